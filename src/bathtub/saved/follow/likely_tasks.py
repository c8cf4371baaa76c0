"""The tasks of an issued plan that a wording of planned work may mean, the likeliest first."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from bathtub.core.languages import LANGUAGES
from bathtub.decisions.follow.issued_plan import IssuedPlan
from bathtub.decisions.follow.records import key_of
from bathtub.decisions.follow.work_order import machines_of
from bathtub.decisions.plan.maintenance_plan import Task, recurrence_of
from bathtub.saved.follow.matched_ticks import Wording
from bathtub.tables.cells.text import fold, words

# Shorter words are mostly articles. Longer ones are cut, so that "graisser" meets "graissage".
_SHORTEST_WORD, _STEM_LETTERS = 4, 5
# A shared word scores 1 at most. The component says more than any word, and an id says it all.
_COMPONENT_POINTS, _ID_POINTS = 2.0, 100.0


@dataclass(frozen=True, slots=True)
class SameWork:
    """The tasks that are one piece of work, each on its own machines."""

    key: str
    tasks: tuple[Task, ...]
    machines: frozenset[str]
    stems: frozenset[str]

    @property
    def ids(self) -> list[str]:
        return [task.id for task in self.tasks if task.id]


def _stems(text: str) -> set[str]:
    return {word[:_STEM_LETTERS] for word in words(text) if len(word) >= _SHORTEST_WORD}


def same_work_in(issues: Sequence[IssuedPlan]) -> list[SameWork]:
    """Return the work of all the issues, with each task as it was last issued."""
    tasks = {task.id: task for issue in issues for task in issue.plan.tasks}
    groups: dict[str, list[Task]] = {}
    for task in tasks.values():
        wording = task.action or task.instruction()
        key = key_of(task.component, task.mode, task.operation, wording, recurrence_of(task))
        groups.setdefault(key, []).append(task)

    def text(task: Task) -> str:
        instructions = (task.instruction(lang) for lang in LANGUAGES)
        return " ".join(filter(None, (task.component, task.part, task.action, *instructions)))

    return [
        SameWork(
            key,
            tuple(alike),
            frozenset(machine for task in alike for machine in machines_of(task)),
            frozenset(_stems(text(alike[0]))),
        )
        for key, alike in groups.items()
    ]


def likely_work(wording: Wording, work: Sequence[SameWork]) -> list[tuple[float, SameWork]]:
    """Return (its points, the work) for all the work on the wording's machines, the best first.

    A word that many of those tasks share tells them apart less, and scores less.
    """
    possible = [each for each in work if not each.machines.isdisjoint(("", *wording.assets))]
    stems = _stems(wording.text) - _stems(" ".join(wording.assets))
    uses = Counter(stem for each in possible for stem in each.stems & stems)
    components, spaced = set(map(fold, wording.components)), f" {' '.join(words(wording.text))} "

    def points(each: SameWork) -> float:
        codes = (" ".join(words(task.code)) for task in each.tasks if task.code)
        is_named = wording.text in each.ids or any(
            len(code) >= _SHORTEST_WORD and f" {code} " in spaced for code in codes
        )
        has_component = fold(each.tasks[0].component) in components
        shared = sum(1 / uses[stem] for stem in sorted(each.stems & stems))
        return _ID_POINTS * is_named + _COMPONENT_POINTS * has_component + shared

    return sorted(((points(each), each) for each in possible), key=lambda pair: -pair[0])
