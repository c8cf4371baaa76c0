"""Running a command in a terminal: the progress bar, and the questions of `--ask`."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, cast

from bathtub.cli import terminal
from bathtub.cli.ask_reading import ReadingQuestions, typed_number
from bathtub.cli.output import Output, unused_name, write_all
from bathtub.cli.terminal import print_error, print_question
from bathtub.commands.calling import Invocation, T
from bathtub.core.findings import Refusal
from bathtub.core.questions import Keywords, Question, answered, options_of
from bathtub.core.results import Progress, workings
from bathtub.report.language import Translator, choose_lang

if TYPE_CHECKING:
    from bathtub.history.log import Log


class InTerminal(Invocation):
    """A run of a command that can show a progress bar and ask the user questions."""

    def __init__(self, words: Sequence[str], output: Output) -> None:
        super().__init__(words)
        self.output = output

    def progress(self) -> AbstractContextManager[Progress]:
        return terminal.progress(self.output.lang)

    def interview(
        self, read: Callable[[Keywords], T], section: str, sections: Mapping[str, Keywords]
    ) -> T:
        """Read a file, ask the user the open questions, and return the result.

        The answers are saved in study.toml, and added to the recorded command.
        """
        from bathtub.report.settings_file import settings_file

        t = Translator(choose_lang(self.output.lang))
        stated = sections[section]
        result, answers = _read_and_ask(read, stated, t)
        if answers != stated:
            changed = {key: value for key, value in answers.items() if value != stated.get(key)}
            self.words += options_of(changed)
            folder = Path(self.output.out or "")
            if answers.get("confirm") and section == "log":
                # With the whole recipe saved, a later export raises questions only on new codes.
                answers = asdict(workings(cast("Log", result)).whole)
            content = settings_file({**sections, section: answers}, t.lang)
            path = write_all(folder, {unused_name(folder, "study.toml"): content})[0]
            print_error(t("Answers saved. Next time, add: --config {path}", path=str(path)))
            self.saved_answers = True
        return result


def _read_and_ask(
    read: Callable[[Keywords], T], keywords: Keywords, t: Translator
) -> tuple[T, Keywords]:
    """Ask the open questions, then confirm the reading. Return (the result, the final keywords).

    The file is read again after each answer, since one answer can settle or raise another question.
    If the input ends, the remaining questions stay open.
    """
    asked: set[str] = set()
    reading_questions = ReadingQuestions(t)
    while True:
        result, refusal = None, None
        try:
            result = read(keywords)
        except Refusal as raised:
            refusal = raised
        outcome = refusal or result
        try:
            answer = _next_answer(outcome.questions if outcome else (), asked, t)
            if not answer:
                answer = reading_questions.next_answer(result, refusal, keywords)
        except EOFError:
            answer = None
        if answer is not None:
            keywords = answered(keywords, answer)
        elif result is not None:
            return result, keywords
        else:
            assert refusal is not None
            refusal.questions = ()  # The user has seen them, so they are not printed again.
            raise refusal


def _next_answer(questions: Sequence[Question], asked: set[str], t: Translator) -> Keywords | None:
    """Ask each new question until one is answered. Return that answer's keywords, or None.

    `asked` holds the text of the questions already asked, and is updated.
    """
    for question in questions:
        if question.message() not in asked:
            asked.add(question.message())
            print_question(question, t.lang)
            count = len(question.choices)
            prompt = t("Type a number from 1 to {n}, or press Enter to skip the question:", n=count)
            if (number := typed_number(prompt, count)) is not None:
                return question.choices[number - 1].keywords
    return None
