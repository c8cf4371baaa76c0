"""Options and files that several commands share. The options of a study are declared elsewhere."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, fields
from functools import partial
from typing import TYPE_CHECKING, Annotated

from bathtub.core import option_specs
from bathtub.core.findings import Refusal
from bathtub.core.option_specs import N_, option
from bathtub.core.results import workings
from bathtub.inputs.settings.fit_choices import GivenWeibull

if TYPE_CHECKING:
    from bathtub.history.log import Log
    from bathtub.life.laws import Law

LogArgument = Annotated[
    tuple[str, ...],
    option_specs.argument(
        "LOG", N_("The log: one or more files or a folder, or - for standard input."), many=True
    ),
]
FmecaSheet = Annotated[str | None, option("--fmeca", "SHEET", N_("Your own FMECA worksheet."))]
Mtbf = Annotated[
    float | None,
    option(
        "--mtbf",
        "TIME",
        N_("A constant failure rate, given by its MTBF."),
        option_specs.positive,
        label=N_("MTBF"),
    ),
]
Age = Annotated[
    float | None,
    option(
        "--age",
        "TIME",
        N_("The age already reached."),
        option_specs.not_negative,
        label=N_("Current age"),
    ),
]
At = Annotated[
    float | None,
    option(
        "--at",
        "TIME",
        N_("The length of the mission or of the coming period."),
        option_specs.not_negative,
        label=N_("Mission or coming period"),
    ),
]


def wordings_file(log: "Log") -> dict[str, Callable[[str], bytes]]:
    """Return wordings.xlsx for `Delivery.files`, or nothing if no free text was interpreted."""
    if workings(log).text is None:
        return {}
    from bathtub.report.workbooks.wordings_workbook import wordings_workbook

    return {"wordings.xlsx": partial(wordings_workbook, log)}


@dataclass(frozen=True)
class LawChoice:
    """The options that give a calculator its life law. The user must give exactly one."""

    weibull: GivenWeibull = None
    mtbf: Mtbf = None
    lognormal: Annotated[
        tuple[float, ...] | None,
        option(
            "--lognormal",
            "MU,SIGMA",
            N_("A lognormal law."),
            option_specs.numbers("MU,SIGMA", 2, 2),
        ),
    ] = None
    normal: Annotated[
        tuple[float, ...] | None,
        option("--normal", "MU,SIGMA", N_("A normal law."), option_specs.numbers("MU,SIGMA", 2, 2)),
    ] = None

    def law(self) -> "Law":
        """Return the law that was given. Refuse if there is none, or more than one."""
        from bathtub.life.laws import LAWS, Exponential

        chosen = {name: value for name, value in asdict(self).items() if value is not None}
        if len(chosen) != 1:
            raise Refusal("one-option-of", options=[f"--{field.name}" for field in fields(self)])
        name, parameters = chosen.popitem()
        return Exponential(1 / parameters) if name == "mtbf" else LAWS[name](*parameters)
