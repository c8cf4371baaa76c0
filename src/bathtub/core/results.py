"""What all results share: `to_dict()` in strict JSON terms, and a view for notebooks."""

import dataclasses
import datetime as dt
import html
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

Progress = Callable[[int, int], None]
"""Called by long work with the steps done and the steps in all."""

HIDDEN: Mapping[str, bool] = {"hidden": True}
"""Field metadata that keeps a field out of `to_dict()`: `field(metadata=HIDDEN, repr=False)`."""

wording: list[Callable[[Any, str], str]] = []
"""Holds the function that puts a finding, a refusal or a question into words.

That function lives in `report`, which the core may not import, so the package puts it here.
"""
notebook_view: list[Callable[[Any], str]] = []
"""Holds the function that shows a log's reading. The package puts it here, from `report`."""

_NOTEBOOK_ITEMS = 30


class Result:
    """Base of the frozen dataclasses that the library returns."""

    __slots__ = ()

    def to_dict(self) -> dict[str, Any]:
        """The figures as plain JSON values: None stands for NaN and infinity."""
        return {
            field.name.rstrip("_"): plain(getattr(self, field.name))
            for field in dataclasses.fields(self)  # type: ignore[arg-type]
            if not field.metadata.get("hidden")
        }

    def _repr_html_(self) -> str:
        return f"<strong>{type(self).__name__}</strong>{_as_html(self.to_dict())}"


W_co = TypeVar("W_co", covariant=True)


class _Worked(Protocol[W_co]):
    @property
    def _workings(self) -> W_co: ...


def workings(result: _Worked[W_co]) -> W_co:
    """What a result keeps for Bathtub's other packages, and does not promise to programs."""
    return result._workings  # noqa: SLF001


@dataclass(frozen=True, slots=True)
class Source(Result):
    """Where data came from. `name` holds no folder; a frame has no hash."""

    name: str
    sha256: str | None = None
    sheet: str | None = None


@dataclass(frozen=True, slots=True)
class Part(Result):
    """One of the sheets or files read as one. `offset` is added to its row numbers."""

    source: Source
    offset: int
    rows: int
    names_file: bool = dataclasses.field(metadata=HIDDEN, repr=False)

    @property
    def label(self) -> str:
        """What tells it from the other parts."""
        file = self.source.name.rpartition(".")[0] or self.source.name
        names = (file if self.names_file else None, self.source.sheet)
        return " / ".join(name.strip() for name in names if name)


def known(value: float | None) -> float | None:
    """None in place of NaN or infinity."""
    return float(value) if value is not None and math.isfinite(value) else None


def plain(value: Any) -> Any:
    """`value` as strict JSON data."""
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
