"""A command's run in the terminal: its progress bar, and the questions that `--ask` puts."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, cast

from bathtub.cli import terminal
from bathtub.cli.ask_reading import Walk, typed_number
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
    def __init__(self, words: Sequence[str], output: Output) -> None:
        super().__init__(words)
        self.output = output

    def progress(self) -> AbstractContextManager[Progress]:
        return terminal.progress(self.output.lang)

    def interview(
        self, read: Callable[[Keywords], T], section: str, sections: Mapping[str, Keywords]
    ) -> T:
        """The answers are saved in study.toml, and join the recorded command."""
        from bathtub.report.settings_file import settings_file

        t, before = Translator(choose_lang(self.output.lang)), sections[section]
        result, answers = _interview(read, before, t)
        if answers != before:
            self.words += options_of({k: v for k, v in answers.items() if v != before.get(k)})
            folder = Path(self.output.out or "")
            if answers.get("confirm") and section == "log":
                # Spelled out whole, the recipe asks about next month's new codes and nothing else.
                answers = asdict(workings(cast("Log", result)).whole)
            content = settings_file({**sections, section: answers}, t.lang)
            path = write_all(folder, {unused_name(folder, "study.toml"): content})[0]
            print_error(t("Answers saved. Next time, add: --config {path}", path=str(path)))
            self.saved_answers = True
        return result


def _interview(
    read: Callable[[Keywords], T], keywords: Keywords, t: Translator
) -> tuple[T, Keywords]:
    """The result once its questions are answered and its reading walked, and its keywords.

    The file is read again after each answer, since one answer can settle or raise another question.
    The end of the input leaves the rest open.
    """
    put, walk = set[str](), Walk(t)
    while True:
        result, refusal = None, None
        try:
            result = read(keywords)
        except Refusal as raised:
            refusal = raised
        try:
            questions = refusal.questions if refusal else result.questions if result else ()
            answer = _next_answer(questions, put, t) or walk.next_answer(result, refusal, keywords)
        except EOFError:
            answer = None
        if answer is not None:
            keywords = answered(keywords, answer)
        elif result is not None:
            return result, keywords
        else:
            assert refusal is not None
            refusal.questions = ()
            raise refusal


def _next_answer(questions: Sequence[Question], put: set[str], t: Translator) -> Keywords | None:
    for question in questions:
        if question.message() not in put:
            put.add(question.message())
            print_question(question, t.lang)
            count = len(question.choices)
            prompt = t("Type a number from 1 to {n}, or nothing to leave it open:", n=count)
            if (number := typed_number(prompt, count)) is not None:
                return question.choices[number - 1].keywords
    return None
