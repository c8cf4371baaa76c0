"""The choices of a life fit."""

from dataclasses import dataclass

from bathtub.core import checks
from bathtub.core.findings import Refusal
from bathtub.life.fitting import bounds, ranks
from bathtub.life.laws import LAWS, SHAPES, Weibull

LAW_NAMES = ("weibull", "weibull3", *(name for name in LAWS if name != "weibull"))
METHODS = ("mle", "rrx", "rry")


@dataclass(frozen=True, slots=True)
class FitOptions:
    """The checked options of a life fit.

    `weibull` gives (β, η[, γ]) instead of fitting them, and `shape` fixes β alone.
    """

    law: str = "weibull"
    method: str | None = None
    ranks: str | None = None
    textbook: bool = False
    weibull: tuple[float, ...] | None = None
    shape: float | None = None
    bounds: str = "lr"
    confidence: float = 0.95

    def __post_init__(self) -> None:
        checks.one_of("--law", self.law, LAW_NAMES)
        checks.one_of("--method", self.fit_method, METHODS)
        checks.one_of("--ranks", self.rank_formula, ranks.FORMULAS)
        checks.one_of("--bounds", self.bounds, bounds.METHODS)
        checks.share("--confidence", self.confidence)
        if self.shape is not None:
            object.__setattr__(self, "shape", float(self.shape))
            checks.within("--shape", checks.positive("--shape", self.shape), *SHAPES)
        if self.weibull is not None:
            if len(self.weibull) not in (2, 3):
                typed = str(self.weibull)
                raise Refusal("bad-form", option="--weibull", value=typed, form="BETA,ETA[,GAMMA]")
            Weibull(*self.weibull)
        fixed_parameters = {"--weibull": self.weibull, "--shape": self.shape}
        clash = [name for name, value in fixed_parameters.items() if value is not None]
        if self.law != "weibull":
            clash.append(f"--law {self.law}")
        if len(clash) > 1:
            raise Refusal("options-clash", options=clash)

    @property
    def fit_method(self) -> str:
        """The method that was asked for, or else the default, which `textbook` changes."""
        return self.method or ("rrx" if self.textbook else "mle")

    @property
    def rank_formula(self) -> str:
        """The formula that was asked for, or else the default, which `textbook` changes."""
        return self.ranks or ("by-size" if self.textbook else "median")
