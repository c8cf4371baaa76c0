"""From doubts to questions: try each answer, and ask only where the figures move."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from bathtub.core.findings import Refusal
from bathtub.core.questions import Choice, Figures, Keywords, Outcome, Question
from bathtub.core.results import workings
from bathtub.roles.engine import Reading

# A judgement: people answer a few questions, and skip a long list.
MOST_QUESTIONS = 4
MATERIAL = 0.05
"""The least relative change in a figure that is worth a question."""
# Each answer shows at most three figures. A change under 0.5 % would be lost in their rounding.
_MOST_SHOWN, _VISIBLE_CHANGE = 3, 0.005

Trial = Callable[[Keywords], Figures]
"""A function that reads the input again with more keywords, and returns its main figures."""


@dataclass(frozen=True, slots=True)
class Doubt:
    """A question that may not need asking. The first of `answers` is the one that was used.

    Each answer is a short name, which the report puts into words, and the keywords that choose it.
    `material` is the least relative change in a figure for which an answer is offered. `weight`
    ranks the question among the others. By default it is the largest such change.
    """

    about: str
    answers: Sequence[tuple[str, Keywords]]
    values: Mapping[str, Any] = field(default_factory=dict)
    material: float = MATERIAL
    weight: float | None = None


def column_doubts(reading: Reading) -> list[Doubt]:
    """Return a doubt for each role that has another column in a reading with a close score."""
    doubts = []
    for role, rivals in reading.rivals.items():
        headers = [reading.header(role), *(rival.header if rival else "" for rival in rivals)]
        doubts.append(column_doubt(role, headers))
    return doubts


def column_doubt(role: str, headers: Sequence[str], always: bool = False) -> Doubt:
    """Return the doubt about which of `headers` has a role.

    With `always`, the doubt becomes a question even if no answer moves the figures.
    """
    answers = [(header, {"columns": {role: header}}) for header in headers]
    return Doubt("column", answers, {"role": role}, material=0.0 if always else MATERIAL)


def ask(doubts: Iterable[Doubt], figures: Figures, trial: Trial) -> tuple[Question, ...]:
    """Return questions for the doubts that move the figures most.

    `figures` are those of the reading that was used.
    """
    weighed: list[tuple[float, Question]] = []
    offered_figures: list[Figures] = []
    for doubt in doubts:
        (name, keywords), *other_answers = doubt.answers
        alternatives = [
            choice
            for choice in _readable_choices(doubt, other_answers, trial)
            if _largest_change(figures, workings(choice).figures) >= doubt.material
        ]
        if doubt.about == "column":
            # Swapping two columns is a doubt about both roles, and one question settles it.
            alternatives = [
                choice for choice in alternatives if workings(choice).figures not in offered_figures
            ]
            offered_figures += [workings(choice).figures for choice in alternatives]
        if alternatives:
            choices = [Choice(keywords, Outcome(doubt.about, name, figures)), *alternatives]
            changes = (_largest_change(figures, workings(choice).figures) for choice in choices)
            weighed.append((doubt.weight or max(changes), _question(doubt, choices)))
    weighed.sort(key=lambda entry: -entry[0])
    return tuple(question for _, question in weighed[:MOST_QUESTIONS])


def with_remedies(refusal: Refusal, trial: Trial) -> Refusal:
    """Return the refusal, with a question for each of its doubts that an answer would solve."""
    questions = []
    for doubt in refusal.values.get("doubts", ())[:MOST_QUESTIONS]:
        if choices := _readable_choices(doubt, doubt.answers, trial):
            questions.append(_question(doubt, choices))
    refusal.questions = tuple(questions)
    return refusal


def _readable_choices(
    doubt: Doubt, answers: Sequence[tuple[str, Keywords]], trial: Trial
) -> list[Choice]:
    """Return a choice, with its figures, for each answer under which the file can be read."""
    choices = []
    for name, keywords in answers:
        try:
            choices.append(Choice(keywords, Outcome(doubt.about, name, trial(keywords))))
        except Refusal:
            continue  # An answer under which the file cannot be read is no choice.
    return choices


def _question(doubt: Doubt, choices: Sequence[Choice]) -> Question:
    """Return the question, in which each choice shows the first few figures that differ."""
    first = workings(choices[0]).figures
    moved = [
        name
        for name in first
        if any(
            _relative_change(first[name], workings(other).figures[name]) >= _VISIBLE_CHANGE
            for other in choices
        )
    ]
    names = (moved or [*first])[:_MOST_SHOWN]
    shown = []
    for choice in choices:
        outcome = workings(choice)
        figures = {name: outcome.figures[name] for name in names}
        shown.append(Choice(choice.keywords, replace(outcome, figures=figures)))
    return Question(doubt.about, tuple(shown), doubt.values)


def _largest_change(before: Figures, after: Figures) -> float:
    return max(_relative_change(before[name], after[name]) for name in before)


def _relative_change(before: float | None, after: float | None) -> float:
    """Return the change as a share of the larger figure, or 1 if only one figure exists."""
    if before is None or after is None:
        return float(before is not after)
    return abs(after - before) / max(abs(before), abs(after)) if after != before else 0.0
