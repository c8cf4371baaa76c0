"""One line of a plan's list of spares."""

from dataclasses import dataclass, field

from bathtub.core.results import HIDDEN, Result


@dataclass(frozen=True, slots=True)
class SparePart(Result):
    """A year's `stock` of one part: for the demand forecast, plus the plan's `planned` exchanges.

    `expected_failures` is the quantity forecast outside those exchanges, and `service` is the
    chance that the stock is enough. `part` and `reference` are as the log writes them. `component`
    is the component on which most of these parts went, or else the part itself. `asset` is the one
    machine or family that uses the part, and None if there are several.

    `used` is the quantity that the log shows on the machines still in the plant, in so many `jobs`.
    `used_last_year` is the quantity in the log's last twelve months, and None for a shorter log.
    `counted_from` is "column", or "wordings" if the log has no column of parts. `action` is then
    the commonest wording of the replacement.

    If the log shows no part in use, a line only names a part that the plan looks after. It has the
    failures expected and the planned exchanges, and its `stock` and `service` are None. All
    four are None if an exchange was edited in the workbook, which does not hold the log.
    """

    asset: str | None
    component: str
    expected_failures: float | None
    planned: int | None
    stock: int | None
    service: float | None
    action: str | None = None
    part: str | None = None
    reference: str | None = None
    used: float | None = None
    used_last_year: float | None = None
    jobs: int | None = None
    counted_from: str | None = None
    _exchanges: tuple[str, ...] = field(default=(), metadata=HIDDEN, repr=False, compare=False)


def exchanges_using(part: SparePart) -> tuple[str, ...]:
    """Return the `id` of each exchange of the plan that takes this part."""
    return part._exchanges  # noqa: SLF001
