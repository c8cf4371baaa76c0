"""What all results share: a `to_dict()` that gives strict JSON data, and a view for notebooks."""

import dataclasses
import datetime as dt
import html
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

Progress = Callable[[int, int], None]
"""A function that long work calls with (the steps done, the total number of steps)."""

HIDDEN: Mapping[str, bool] = {"hidden": True}
"""Field metadata that keeps a field out of `to_dict()`: `field(metadata=HIDDEN, repr=False)`."""

wording: list[Callable[[Any, str], str]] = []
"""A list of one function, which words a finding, a refusal or a question in a given language.

That function is in `report`, which the core may not import. So `bathtub/__init__.py` adds it here.
"""
notebook_view: list[Callable[[Any], str]] = []
"""A list of one function, which returns a log's reading as HTML. It is filled like `wording`."""

# A notebook shows only the start of a longer list, so that a result fits on the screen.
_NOTEBOOK_ITEMS = 30


class Result:
    """Base of the frozen dataclasses that the library returns."""

    __slots__ = ()

    def to_dict(self) -> dict[str, Any]:
        """Return the figures as plain JSON values. None stands for NaN and infinity."""
        return {
            field.name.rstrip("_"): plain(getattr(self, field.name))
            for field in dataclasses.fields(self)  # type: ignore[arg-type]
            if not field.metadata.get("hidden")
        }

    def _repr_html_(self) -> str:
        return f"<strong>{type(self).__name__}</strong>{_as_html(self.to_dict())}"


W_co = TypeVar("W_co", covariant=True)


class _HasWorkings(Protocol[W_co]):
    @property
    def _workings(self) -> W_co: ...


def workings(result: _HasWorkings[W_co]) -> W_co:
    """Return the inner data of a result, which is for Bathtub's own packages and is not public."""
    return result._workings  # noqa: SLF001


@dataclass(frozen=True, slots=True)
class Source(Result):
    """The file that data came from, named without its folder. A data frame has no `sha256`."""

    name: str
    sha256: str | None = None
    sheet: str | None = None


@dataclass(frozen=True, slots=True)
class Part(Result):
    """One of several sheets or files that were joined into one table.

    A row's number in the joined table is its number in this part, plus `offset`. `names_file` is
    true if the part's label includes the name of its file.
    """

    source: Source
    offset: int
    rows: int
    names_file: bool = dataclasses.field(metadata=HIDDEN, repr=False)

    @property
    def label(self) -> str:
        """The name that tells this part from the other parts: its file, its sheet, or both."""
        file = self.source.name.rpartition(".")[0] or self.source.name
        names = (file if self.names_file else None, self.source.sheet)
        return " / ".join(name.strip() for name in names if name)


def known(value: float | None) -> float | None:
    """Return the value as a float, or None if it is None, NaN or infinite."""
    return float(value) if value is not None and math.isfinite(value) else None


def plain(value: Any) -> Any:
    """Return `value` as strict JSON data, with None for NaN and ISO text for a date."""
    if isinstance(value, float):
        return known(value)
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Result):
        return value.to_dict()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, dt.date):
        return value.isoformat()
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    raise TypeError(f"{type(value).__name__} has no JSON form")


def _as_html(value: Any) -> str:
    """Return JSON data as HTML for a notebook, with a table for each dictionary."""
    if isinstance(value, dict):
        rows = "".join(
            f"<tr><th>{html.escape(key)}</th><td>{_as_html(item)}</td></tr>"
            for key, item in value.items()
        )
        return f"<table>{rows}</table>"
    if isinstance(value, list):
        more = ["…"] if len(value) > _NOTEBOOK_ITEMS else []
        return " ".join([*map(_as_html, value[:_NOTEBOOK_ITEMS]), *more])
    return f"{value:.6g}" if isinstance(value, float) else html.escape(str(value))
