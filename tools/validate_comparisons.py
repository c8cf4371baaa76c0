"""Measure the coverage of the intervals that come after a fit, for docs/validation.md.

python tools/validate_comparisons.py
"""

from concurrent.futures import ProcessPoolExecutor

import numpy as np

from bathtub import Refusal, fit_regression
from bathtub.life.comparing.compare_groups import compare_groups
from bathtub.life.fit_law import fit_lives
from bathtub.life.fit_options import FitOptions
from bathtub.life.prediction import forecast_failures
from bathtub.life.samples import one_sample
from bathtub.repairable.events import events_of
from bathtub.repairable.kijima import fit_repairs

SAMPLES = 1000  # simulated for each cell of the table


def covers(bounds, truth):
    """Return whether the bounds contain the true value. A bound of None is infinite."""
    low, high = bounds
    return (-np.inf if low is None else low) <= truth <= (np.inf if high is None else high)


def groups(rng, size):
    """Compare two groups that have the same law. A third of the lives are suspended at random."""
    life, limit = rng.weibull(2, 2 * size), 2**0.5 * rng.weibull(2, 2 * size)
    lives = one_sample(np.minimum(life, limit), life < limit).by_code(np.arange(2 * size) % 2)
    comparison = compare_groups(lives, "AB", FitOptions())
    if not comparison.ratios:
        raise Refusal("no-estimate")
    return {
        "ratio of lives": covers(comparison.ratios[0].bounds, 1),
        "like groups not called different": comparison.verdict != "different",
    }


def regression(rng, size):
    """Fit a life test at three temperatures, stopped at the median life of the coolest units."""
    temperatures = np.resize([120.0, 150, 180], size)

    def eta(celsius):
        """Return the Arrhenius scale for an activation energy of 0.6 eV. It is 1 at 120 °C."""
        return np.exp(0.6 / 8.617333262e-5 * (1 / (celsius + 273.15) - 1 / 393.15))

    life = eta(temperatures) * rng.weibull(2, size)
    end = np.log(2) ** 0.5  # the median of a Weibull law with β = 2 and η = 1
    fit = fit_regression(
        np.minimum(life, end),
        life < end,
        {"T": temperatures},
        stress={"T": "arrhenius"},
        use={"T": 90},
    )
    return {
        "activation energy": covers(fit.coefficients[0].bounds, 0.6),
        "β of a regression": covers(fit.intervals["beta"], 2),
        "B10 in use": covers(fit.intervals["b10"], eta(90) * (-np.log(0.9)) ** 0.5),
        "median in use": covers(fit.intervals["median"], eta(90) * end),
        "true shape kept as common": not fit.common_shape or fit.common_shape.p_value >= 0.05,
    }


def forecast(rng, failures):
    """Forecast the failures of a fleet of mixed ages, in which one unit in fifty has failed.

    The forecast looks ahead by half the age of the oldest unit.
    """
    age = rng.uniform(0, 0.247, 50 * failures)
    life = rng.weibull(2, len(age))
    fitted = fit_lives(
        one_sample(np.minimum(life, age), life < age), FitOptions(bounds="fisher"), 0
    )
    predicted = forecast_failures(fitted, 0.12, steps=1)
    actual = ((life > age) & (life < age + 0.12)).sum()
    return {"failures to come": predicted.low <= actual <= predicted.high}


def repairs(rng, size):
    """Fit both Kijima models to four machines, each simulated with β = 2.5 and q = 0.4."""
    covered = {}
    for model in ("kijima1", "kijima2"):
        virtual_age, runs = np.zeros(4), []
        for _ in range(size // 4):
            runs.append((virtual_age**2.5 + rng.exponential(size=4)) ** 0.4 - virtual_age)
            # A Kijima I repair acts on the last run only, and a Kijima II repair on the whole age.
            earlier_age = virtual_age if model == "kijima1" else 0.4 * virtual_age
            virtual_age = earlier_age + 0.4 * runs[-1]
        events = events_of(np.cumsum(runs, axis=0).ravel(), np.resize(range(4), size), None)
        covered[f"q, {model}"] = covers(fit_repairs(events, model, 0.95).q_bounds, 0.4)
    return covered


# Each trial, with its small, medium and large size. A trial simulates one sample, and returns
# {a row of the table: whether Bathtub was right}.
CASES = {
    groups: (8, 20, 50),
    regression: (15, 30, 90),
    forecast: (5, 15, 50),
    repairs: (12, 32, 100),
}


def measure(case):
    """Run a case, (trial, size), many times. Return the share of right answers for each row."""
    trial, size = case
    rng = np.random.default_rng(size)
    outcomes = []
    while len(outcomes) < SAMPLES:
        try:
            outcomes.append(trial(rng, size))
        except Refusal:
            continue
    return {name: np.mean([outcome[name] for outcome in outcomes]) for name in outcomes[0]}


if __name__ == "__main__":
    print("| 95 % interval or test | N | small | medium | large |\n" + "|---" * 5 + "|")
    with ProcessPoolExecutor() as pool:
        for trial, sizes in CASES.items():
            shares = list(pool.map(measure, [(trial, size) for size in sizes]))
            for name in shares[0]:
                cells = " | ".join(f"{100 * column[name]:.1f}" for column in shares)
                print(f"| {name} | {', '.join(map(str, sizes))} | {cells} |", flush=True)
