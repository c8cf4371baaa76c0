"""The methods behind the figures, with their formulas."""

from collections.abc import Sequence

from bathtub.core.results import workings
from bathtub.life.life_fit import LifeFit
from bathtub.report.document import Block, Formula, Paragraph
from bathtub.report.language import Translator

_LAW_FORMULAS = {
    "weibull": (
        r"R(t) = \exp\left[-\left(\frac{t-\gamma}{\eta}\right)^{\beta}\right] \qquad \lambda(t) = "
        r"\frac{\beta}{\eta}\left(\frac{t-\gamma}{\eta}\right)^{\beta-1}",
        r"\mathrm{MTBF} = \gamma + A\eta \qquad A = \Gamma\left(1+\frac{1}{\beta}\right) \qquad B "
        r"= \sqrt{\Gamma\left(1+\frac{2}{\beta}\right)-A^{2}}",
        r"t_{R} = \gamma + \eta\left(-\ln R\right)^{1/\beta} \qquad \sigma = B\eta",
    ),
    "exponential": (r"R(t) = e^{-\lambda t} \qquad \mathrm{MTBF} = \frac{1}{\lambda}",),
    "lognormal": (r"R(t) = 1 - \Phi\left(\frac{\ln t - \mu}{\sigma}\right)",),
    "normal": (r"R(t) = 1 - \Phi\left(\frac{t - \mu}{\sigma}\right)",),
}
_RANK_FORMULAS = {
    "median": r"F_{i} = \frac{i - 0.3}{N + 0.4}",
    "mean": r"F_{i} = \frac{i}{N + 1}",
    "classes": r"F_{i} = \frac{i}{N + 1}",
    "raw": r"F_{i} = \frac{i}{N}",
}


def times(t: Translator) -> list[Block]:
    """Explain TBF, TTR and the observed MTBF."""
    text = t(
        "TBF is running time between failures, and TTR is hands-on repair time. Stops that touch "
        "or overlap are one stop, and planned stops are not failures. Where times come from "
        "dates, the time after the last failure is a suspension, and a failure that opens the "
        "window is left out of the rate. With n failures in a running time T, the observed MTBF "
        "has chi-square bounds."
    )
    return [
        Paragraph(text, t("Times.")),
        Formula(r"\mathrm{MTBF} = \frac{T}{n} \qquad \lambda = \frac{1}{\mathrm{MTBF}}"),
    ]


def pareto(limits: Sequence[float], t: Translator) -> list[Block]:
    """Explain the ABC zones and the jack-knife chart. Zones A and B end at the two `limits`."""
    text = t(
        "Zones A and B end where the cumulative share is nearest to {a:%} and {b:%}. The lines of "
        "the jack-knife chart mark the mean number of failures and the mean stop.",
        a=limits[0],
        b=limits[1],
    )
    return [Paragraph(text, t("Priorities."))]


def trend(t: Translator, power_law: bool) -> list[Block]:
    """Explain the trend tests, and also the power law if `power_law` is true."""
    text = t(
        "A life law holds only if failures show no trend, so the trend is tested first, two-sided "
        "at 5 %. Laplace's statistic U compares the ages at failure with an even spread. With ten "
        "or more times between failures, the Lewis-Robinson test decides: it divides U by the "
        "coefficient of variation of those times."
    )
    blocks: list[Block] = [
        Paragraph(text, t("Trend.")),
        Formula(r"U = \frac{\sum_{i=1}^{n} t_{i} - nT/2}{T\sqrt{n/12}}"),
    ]
    if power_law:
        blocks += [
            Paragraph(
                t(
                    "The power law gives the number of failures expected by age t. A shape under "
                    "1 means improvement, and above 1 deterioration."
                )
            ),
            Formula(
                r"N(t) = \lambda t^{\beta} \qquad \beta = \frac{n}{\sum_{i=1}^{n} "
                r"\ln\left(T/t_{i}\right)} \qquad \mathrm{MTBF}(T) = \frac{1}{\lambda\beta "
                r"T^{\beta-1}}"
            ),
        ]
    return blocks


def life(fits: Sequence[LifeFit], t: Translator) -> list[Block]:
    """Explain the laws and the ranks that these fits use."""
    if not fits:
        return []
    text = t(
        "The phase of the bathtub curve comes from a two-sided test of β = 1 at 5 %, corrected "
        "for small samples. The goodness of fit is judged by simulating samples from the fitted "
        "law, and refitting each by the same method."
    )
    # The formulas of "weibull" include the location γ, so they serve for "weibull3" too.
    laws = dict.fromkeys(workings(fit).name.removesuffix("3") for fit in fits)
    blocks: list[Block] = [
        Paragraph(text, t("Life law.")),
        *(Formula(latex) for law in laws for latex in _LAW_FORMULAS[law]),
    ]
    blocks.append(Formula(r"F(t) = 1 - R(t) \qquad f(t) = \lambda(t) R(t)"))
    if rank_formulas := dict.fromkeys(_RANK_FORMULAS[fit.ranks] for fit in fits if fit.ranks):
        blocks.append(
            Paragraph(
                t(
                    "On probability paper, the failure of rank i among N lives is placed as "
                    "follows. Suspensions adjust the ranks by Johnson's method."
                )
            )
        )
        blocks += [Formula(t.with_decimal_mark(latex)) for latex in rank_formulas]
    return blocks


def availability(t: Translator) -> list[Block]:
    """Explain maintainability and the kinds of availability."""
    text = t(
        "Observed availability counts every stop, planned ones too. Inherent availability counts "
        "only repair time, with the model's MTBF if there is one. Operational availability adds "
        "the mean waiting time W to the repair time, with the observed MTBF."
    )
    symbol = t("Availability")[0]  # A in English, and D for disponibilité in French.
    return [
        Paragraph(text, t("Maintainability and availability.")),
        Formula(
            r"\mu = \frac{1}{\mathrm{MTTR}} \qquad M(t) = 1 - e^{-\mu t} \qquad g(t) = \mu "
            r"e^{-\mu t}"
        ),
        Formula(
            symbol
            + r"_{i} = \frac{\mathrm{MTBF}}{\mathrm{MTBF} + \mathrm{MTTR}} \qquad "
            + symbol
            + r"_{o} = \frac{\mathrm{MTBF}}{\mathrm{MTBF} + \mathrm{MTTR} + W}"
        ),
        Formula(
            symbol + r"(t) = \frac{\mu}{\lambda + \mu} + "
            r"\frac{\lambda}{\lambda + \mu} e^{-(\lambda + \mu) t}"
        ),
    ]


def replacement(t: Translator) -> list[Block]:
    """Explain how the best replacement age is found."""
    text = t(
        "Replacing on a schedule helps only if the part wears out. The best age T minimises the "
        "cost per unit of running time. If the saving is under 1 %, the advice is to run to "
        "failure."
    )
    return [
        Paragraph(text, t("Replacement.")),
        Formula(r"C(T) = \frac{c_{p} R(T) + c_{f} F(T)}{\int_{0}^{T} R(t) dt}"),
    ]


def remaining(t: Translator) -> list[Block]:
    """Explain the remaining life of a unit that has reached a given age."""
    text = t("A unit that has reached age a has the reliability and the mean remaining life below.")
    return [
        Paragraph(text, t("Method.")),
        Formula(
            r"R(t | a) = \frac{R(a + t)}{R(a)} \qquad m(a) = \frac{1}{R(a)} \int_{a}^{\infty} "
            r"R(t) dt"
        ),
    ]


def advice(t: Translator) -> list[Block]:
    """Explain how the forecast and the plan are made."""
    forecast = t(
        "Recent months weigh more, and each machine's forecast also uses the failures of similar "
        "machines. The bounds come from a negative binomial law. The weights and the width of the "
        "bounds are tuned by testing forecasts on earlier periods of the log."
    )
    plan = t(
        "A part is replaced on a schedule if the chance that it wears out is over 80 % and the "
        "expected saving is over 5 %. That chance also uses the times to first failure, the "
        "machines that never failed, and similar machines. Inspection intervals come from the "
        "usual time between a fault's first sign and the failure, not from the MTBF."
    )
    return [Paragraph(forecast, t("Forecast.")), Paragraph(plan, t("Plan."))]
