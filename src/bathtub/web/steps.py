"""The one way through a study: its five steps, and the pages of each."""

from collections.abc import Collection
from dataclasses import dataclass

from bathtub.core.option_specs import N_


@dataclass(frozen=True, slots=True)
class StepPage:
    """A page that a step lists. `inner_paths` are the pages that are reached from it.

    If `follows_asset` is true, a link to the page keeps the machine that the user has chosen.
    """

    path: str
    name: str
    inner_paths: tuple[str, ...] = ()
    follows_asset: bool = True


@dataclass(frozen=True, slots=True)
class Step:
    """A step, which opens on the first of its `pages`. `purpose` says what the user does there."""

    name: str
    purpose: str
    pages: tuple[StepPage, ...]


STEPS = (
    Step(
        N_("1. Read"),
        N_("Check that your file is read as you mean it."),
        (StepPage("/check", N_("Reading of the log")), StepPage("/labels", N_("Labels"))),
    ),
    Step(
        N_("2. Explore"),
        N_("See what fails, where and when."),
        (
            StepPage("/dashboard", N_("Dashboard")),
            StepPage("/study", N_("Study"), ("/component",)),
            StepPage("/stops", N_("Stops"), ("/rows",)),
        ),
    ),
    Step(
        N_("3. Decide"),
        N_("Score the failures with your team."),
        (StepPage("/decide", N_("FMECA"), ("/row", "/worksheet")),),
    ),
    Step(
        N_("4. Plan"),
        N_("Adjust the tasks, then issue the plan."),
        (
            StepPage("/plan", N_("Maintenance plan")),
            StepPage("/present", N_("Present plan"), follows_asset=False),
            StepPage("/changes", N_("Changes"), follows_asset=False),
            StepPage("/issue", N_("Issued plan"), follows_asset=False),
            StepPage("/export", N_("Downloads")),
        ),
    ),
    Step(
        N_("5. Follow"),
        N_("Tick off the work. Each month, add an export and see what changed."),
        (
            StepPage("/due", N_("Work due"), ("/sheets", "/done", "/meters")),
            StepPage("/record", N_("Record a stop")),
            StepPage("/review", N_("Monthly review")),
            StepPage("/add", N_("Add an export"), ("/match",), follows_asset=False),
        ),
    ),
)


@dataclass(frozen=True, slots=True)
class Place:
    """Where a page lies on the way, and what comes after it in its step and after its step."""

    step: Step | None
    pages: tuple[StepPage, ...]  # those of the step's pages that this study has
    page: StepPage | None
    next_page: StepPage | None
    next_step: Step

    @property
    def goes_back(self) -> bool:
        """Whether the next step is one that the user has already been through."""
        return self.step in (None, STEPS[-1])


def place_of(path: str, absent_paths: Collection[str] = ()) -> Place:
    """Return the place of the page at `path`, such as "/plan", in a study that lacks some pages.

    The last step, and a page that is in no step, lead back to exploring: a log is read only once,
    but each new export is worth a look.
    """
    explore = STEPS[1]
    for step, next_step in zip(STEPS, (*STEPS[1:], explore), strict=True):
        pages = tuple(page for page in step.pages if page.path not in absent_paths)
        for page, next_page in zip(pages, (*pages[1:], None), strict=True):
            if path in (page.path, *page.inner_paths):
                return Place(step, pages, page, next_page, next_step)
    return Place(None, (), None, None, explore)
