"""Join the options typed with those of a settings file or a saved study, and with the answers."""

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
"""The keywords of a log that also apply to an FMECA worksheet."""
_OTHER_TABLE_KEYS = ("sheet", "encoding", "columns", "decimal")


@dataclass(frozen=True)
class Configured:
    """A command's stored settings. An option typed on the command line overrides a stored one."""

    invocation: Invocation
    config: Annotated[
        str | None, option("--config", "study.toml", N_("Take the options from a settings file."))
    ] = None
    ask: Annotated[
        bool,
        of_output(
            flag(
                "--ask",
                N_(
                    "Ask how the file should be read, step by step, and save your answers in "
                    "study.toml."
                ),
            )
        ),
    ] = False

    @cached_property
    def saved(self) -> "SavedStudy | None":
        """The web app's saved study, if a .bathtub file was given in place of a log."""
        paths = [word for word in self.invocation.words if word.lower().endswith(".bathtub")]
        if not paths:
            return None
        from bathtub.saved.saved_study import open_bundle

        return open_bundle(paths[0])

    @cached_property
    def stored(self) -> "Settings":
        """The settings from --config, or else from the saved study, or else empty ones."""
        from bathtub.inputs.settings.read_settings import Settings, read_settings

        if self.saved is not None and self.config is None:
            return self.saved.settings
        return Settings() if self.config is None else read_settings(self.config)

    @property
    def report(self) -> "ReportChoices":
        """The report's language and title block, with the saved study's logo if none is set."""
        titles = dict(self.stored.report)
        if self.saved is not None and self.saved.contents.logo and "logo" not in titles:
            titles["logo"] = BytesIO(self.saved.file(self.saved.contents.logo))
        return cast("ReportChoices", titles)

    def scored(self) -> "Fmeca | None":
        """Return the saved study's FMECA if people have scored it, or else None."""
        return self.saved.fmeca() if self.saved is not None and self.saved.is_scored else None

    def edited(self, plan: "Plan") -> "Plan":
        """Return the plan with the edits that people made in the saved study, if there is one."""
        return plan if self.saved is None else self.saved.plan(plan)

    def study(self, kind: type[Choices], typed: Choices) -> Choices:
        """Return the stored [study] keywords that `kind` declares, overridden by those typed."""
        stored_choices = {
            key: value for key, value in self.stored.study.items() if key in kind.__annotations__
        }
        return cast(Choices, answered(stored_choices, typed))

    def log(self, paths: Sequence[str], reading: ReadChoices, by: Sequence[str] = ()) -> "Log":
        """Read a log, or the log of the saved study. Also keep the columns that `by` groups by."""
        from bathtub.analysis.fleet import other_columns
        from bathtub.history.read_log import read_log

        def read(choices: Keywords) -> "Log":
            keep = [*choices.get("keep", ()), *other_columns(by)]
            if self.saved is None:
                return read_log(list(paths), **{**choices, "keep": keep})
            if len(paths) > 1:
                raise Refusal("options-clash", options=paths[:2])
            return self.saved.log_read_by({**choices, "keep": keep})

        return self._read("log", paths, read, answered(self.stored.log, reading))

    def table(
        self, path: str, read: Callable[..., T], sheet: TableChoices, worst: Keywords | None = None
    ) -> T:
        """Read a table that is not a log, by calling `read(file, **keywords)`.

        `sheet` holds the keywords typed, which override the stored ones. `worst` is None unless
        the table is an FMECA worksheet, for which it holds the values of --worst.
        """
        keys = _OTHER_TABLE_KEYS if worst is None else (*SHEET_KEYS, "worst")
        stored_choices = {key: value for key, value in self.stored.table.items() if key in keys}
        choices = answered(stored_choices, sheet)
        choices = answered(choices, {"worst": worst} if worst else {})
        source = self.invocation.uploads.get(path, path)
        return self._read("table", [path], lambda keywords: read(source, **keywords), choices)

    def _read(
        self, section: str, paths: Sequence[str], read: Callable[[Keywords], T], choices: Keywords
    ) -> T:
        """Return `read(choices)`. Under --ask, also ask, and save the answers in `section`."""
        if not self.ask:
            return read(choices)
        if "-" in paths:  # Standard input cannot give both the file and the answers.
            raise Refusal("options-clash", options=("--ask", "-"))
        sections = {**asdict(self.stored), section: choices}
        return self.invocation.interview(read, section, sections)
