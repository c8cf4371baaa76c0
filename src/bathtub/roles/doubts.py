"""From doubts to questions: try each answer, and ask only where the figures move."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from bathtub.core.findings import Refusal
from bathtub.core.questions import Choice, Figures, Keywords, Outcome, Question
from bathtub.core.results import workings
from bathtub.roles.engine import Reading

MOST_QUESTIONS = 4
MATERIAL = 0.05
"""The least relative change in a figure that is worth a question."""
_MOST_SHOWN = 3

Trial = Callable[[Keywords], Figures]
"""The main figures of the input, read again with these keywords added."""


@dataclass(frozen=True, slots=True)
class Doubt:
    """A question that may not need asking. The first of `answers` is the one that was used.

    Each answer is a short name, which the wording puts into words, and its keywords. Without a
    `weight`, the question weighs as much as the figures move.
    """

    about: str
    answers: Sequence[tuple[str, Keywords]]
    values: Mapping[str, Any] = field(default_factory=dict)
    material: float = MATERIAL
    weight: float | None = None


def column_doubts(reading: Reading) -> list[Doubt]:
    """One for each role on which a close reading differs."""
    doubts = []
    for role, rivals in reading.rivals.items():
        headers = [reading.header(role), *(rival.header if rival else "" for rival in rivals)]
        doubts.append(column_doubt(role, headers))
    return doubts


def column_doubt(role: str, headers: Sequence[str], always: bool = False) -> Doubt:
    """With `always`, it becomes a question even if no answer moves the figures."""
    answers = [(header, {"columns": {role: header}}) for header in headers]
    return Doubt("column", answers, {"role": role}, material=0.0 if always else MATERIAL)


def ask(doubts: Iterable[Doubt], figures: Figures, trial: Trial) -> tuple[Question, ...]:
    """The weightiest doubts as questions. `figures` are those of the reading that was used."""
    weighed: list[tuple[float, Question]] = []
    outcomes: list[Figures] = []
    for doubt in doubts:
        (name, keywords), *others = doubt.answers
        choices = [Choice(keywords, Outcome(doubt.about, name, figures))]
        for choice in _tried(doubt, others, trial):
            # Swapping two columns is a doubt about both roles, and one question settles it.
            repeated = doubt.about == "column" and workings(choice).figures in outcomes
            if _change(figures, workings(choice).figures) >= doubt.material and not repeated:
                choices.append(choice)
        if len(choices) > 1:
            outcomes += [
                workings(choice).figures for choice in choices[1:] if doubt.about == "column"
            ]
            weight = doubt.weight or max(
                _change(figures, workings(choice).figures) for choice in choices
            )
            weighed.append((weight, _question(doubt, choices)))
    weighed.sort(key=lambda entry: -entry[0])
    return tuple(question for _, question in weighed[:MOST_QUESTIONS])


def with_remedies(refusal: Refusal, trial: Trial) -> Refusal:
    """The refusal, asking those of its `doubts` that have an answer which lifts it."""
    questions = []
    for doubt in refusal.values.get("doubts", ())[:MOST_QUESTIONS]:
        if choices := _tried(doubt, doubt.answers, trial):
            questions.append(_question(doubt, choices))
    refusal.questions = tuple(questions)
    return refusal


def _tried(doubt: Doubt, answers: Sequence[tuple[str, Keywords]], trial: Trial) -> list[Choice]:
    choices = []
    for name, keywords in answers:
        try:
            choices.append(Choice(keywords, Outcome(doubt.about, name, trial(keywords))))
        except Refusal:
            continue  # An answer under which the file cannot be read is no choice.
    return choices


def _question(doubt: Doubt, choices: Sequence[Choice]) -> Question:
    """Each choice shows the first few figures on which the choices differ."""
    first = workings(choices[0]).figures
    moved = [
        name
        for name in first
        if any(_relative(first[name], workings(other).figures[name]) >= 0.005 for other in choices)
    ]
    names = (moved or [*first])[:_MOST_SHOWN]
    shown = []
    for choice in choices:
        outcome = workings(choice)
        figures = {name: outcome.figures[name] for name in names}
        shown.append(Choice(choice.keywords, replace(outcome, figures=figures)))
    return Question(doubt.about, tuple(shown), doubt.values)


def _change(before: Figures, after: Figures) -> float:
    return max(_relative(before[name], after[name]) for name in before)


def _relative(before: float | None, after: float | None) -> float:
    """From 0 for no change to 1, which is also a figure that appears or disappears."""
    if before is None or after is None:
        return float(before is not after)
    return abs(after - before) / max(abs(before), abs(after)) if after != before else 0.0
