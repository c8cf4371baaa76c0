"""Where choices come from beside the command line: a settings file, and the user's answers."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from io import BytesIO
from typing import TYPE_CHECKING, Annotated, TypeVar, cast

from bathtub.commands.calling import Invocation, T, of_output
from bathtub.core.findings import Refusal
from bathtub.core.option_specs import N_, flag, option
from bathtub.core.questions import Keywords, answered
from bathtub.history.log_choices import ReadChoices
from bathtub.tables.table_choices import TableChoices

if TYPE_CHECKING:
    from bathtub.decisions.fmeca.worksheet import Fmeca
    from bathtub.decisions.plan.maintenance_plan import Plan
    from bathtub.history.log import Log
    from bathtub.inputs.settings.read_settings import ReportChoices, Settings
    from bathtub.saved.saved_study import SavedStudy

Choices = TypeVar("Choices", bound=Keywords)

SHEET_KEYS = ("sheet", "encoding", "columns", "block", "correct", "leave_out", "confirm")
"""The keywords of a log that an FMECA worksheet takes too. Other tables take the first three."""


@dataclass(frozen=True)
class Configured:
    """The settings file's keywords. What is typed on the command line wins over them."""

    invocation: Invocation
    config: Annotated[
        str | None, option("--config", "study.toml", N_("Take the choices from a settings file."))
    ] = None
    ask: Annotated[
        bool,
        of_output(
            flag(
                "--ask",
                N_("Go through the reading and its questions, and save the answers in study.toml."),
            )
        ),
    ] = False

    @cached_property
    def saved(self) -> "SavedStudy | None":
        """The study of the web app that stands for the log, if one does."""
        paths = [word for word in self.invocation.words if word.lower().endswith(".bathtub")]
        if not paths:
            return None
        from bathtub.saved.saved_study import open_bundle

        return open_bundle(paths[0])

    @cached_property
    def stored(self) -> "Settings":
        from bathtub.inputs.settings.read_settings import Settings, read_settings

        if self.saved is not None and self.config is None:
            return self.saved.settings
        return Settings() if self.config is None else read_settings(self.config)

    @property
    def report(self) -> "ReportChoices":
        titles = dict(self.stored.report)
        if self.saved is not None and self.saved.contents.logo and "logo" not in titles:
            titles["logo"] = BytesIO(self.saved.file(self.saved.contents.logo))
        return cast("ReportChoices", titles)

    def scored(self) -> "Fmeca | None":
        """A saved study's FMECA, once people have worked on it."""
        return self.saved.fmeca() if self.saved is not None and self.saved.is_scored else None

    def edited(self, plan: "Plan") -> "Plan":
        return plan if self.saved is None else self.saved.plan(plan)

    def study(self, kind: type[Choices], typed: Choices) -> Choices:
        """The keys of the [study] table that `kind` declares."""
        kept = {key: v for key, v in self.stored.study.items() if key in kind.__annotations__}
        return cast(Choices, answered(kept, typed))

    def log(self, paths: Sequence[str], reading: ReadChoices, by: Sequence[str] = ()) -> "Log":
        from bathtub.analysis.fleet import other_columns
        from bathtub.history.read_log import read_log

        def read(choices: Keywords) -> "Log":
            keep = [*choices.get("keep", ()), *other_columns(by)]
            if self.saved is None:
                return read_log(list(paths), **{**choices, "keep": keep})
            if len(paths) > 1:
                raise Refusal("options-clash", options=paths[:2])
            return read_log(self.saved.streams(), **{**choices, "keep": keep})

        return self._read("log", paths, read, answered(self.stored.log, reading))

    def table(
        self, path: str, read: Callable[..., T], sheet: TableChoices, worst: Keywords | None = None
    ) -> T:
        """`read` takes the file and the keywords of a table that is no log.

        Only an FMECA has `worst`, and it has no use for a decimal mark.
        """
        keys = (*SHEET_KEYS, "worst") if worst is not None else (*SHEET_KEYS[:3], "decimal")
        choices = answered({k: v for k, v in self.stored.table.items() if k in keys}, sheet)
        choices = answered(choices, {"worst": worst} if worst else {})
        source = self.invocation.uploads.get(path, path)
        return self._read("table", [path], lambda keywords: read(source, **keywords), choices)

    def _read(
        self, section: str, paths: Sequence[str], read: Callable[[Keywords], T], choices: Keywords
    ) -> T:
        if not self.ask:
            return read(choices)
        if "-" in paths:
            raise Refusal("options-clash", options=("--ask", "-"))
        sections = {**asdict(self.stored), section: choices}
        return self.invocation.interview(read, section, sections)
