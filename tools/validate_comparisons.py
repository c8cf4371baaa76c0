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

SAMPLES = 1000


def holds(bounds, truth):
    low, high = bounds
    return (-np.inf if low is None else low) <= truth <= (np.inf if high is None else high)


def groups(rng, size):
    """Two like groups, a third of whose lives are suspended at random."""
    life, limit = rng.weibull(2, 2 * size), 2**0.5 * rng.weibull(2, 2 * size)
    lives = one_sample(np.minimum(life, limit), life < limit).by_code(np.arange(2 * size) % 2)
    found = compare_groups(lives, "AB", FitOptions())
    if not found.ratios:
        raise Refusal("no-estimate")
    return {
        "ratio of lives": holds(found.ratios[0].bounds, 1),
        "like groups not called different": found.verdict != "different",
    }


def regression(rng, size):
    """Three temperatures, and a test that stops when half of the coolest have failed."""
    heat = np.resize([120.0, 150, 180], size)

    def eta(celsius):
        return np.exp(0.6 / 8.617333262e-5 * (1 / (celsius + 273.15) - 1 / 393.15))

    life, end = eta(heat) * rng.weibull(2, size), np.log(2) ** 0.5
    found = fit_regression(
        np.minimum(life, end), life < end, {"T": heat}, stress={"T": "arrhenius"}, use={"T": 90}
    )
    return {
        "activation energy": holds(found.coefficients[0].bounds, 0.6),
        "β of a regression": holds(found.intervals["beta"], 2),
        "B10 in use": holds(found.intervals["b10"], eta(90) * (-np.log(0.9)) ** 0.5),
        "median in use": holds(found.intervals["median"], eta(90) * end),
        "true shape kept as common": not found.common_shape or found.common_shape.p_value >= 0.05,
    }


def forecast(rng, failures):
    """A fleet of mixed ages, one unit in fifty failed, runs half its oldest age more."""
    age = rng.uniform(0, 0.247, 50 * failures)
    life = rng.weibull(2, len(age))
    fitted = fit_lives(
        one_sample(np.minimum(life, age), life < age), FitOptions(bounds="fisher"), 0
    )
    found = forecast_failures(fitted, 0.12, steps=1)
    return {
        "failures to come": found.low <= ((life > age) & (life < age + 0.12)).sum() <= found.high
    }


def repairs(rng, size):
    """Four units, β = 2.5 and q = 0.4."""
    found = {}
    for model in ("kijima1", "kijima2"):
        virtual, runs = np.zeros(4), []
        for _ in range(size // 4):
            runs.append((virtual**2.5 + rng.exponential(size=4)) ** 0.4 - virtual)
            virtual = (virtual if model == "kijima1" else 0.4 * virtual) + 0.4 * runs[-1]
        events = events_of(np.cumsum(runs, axis=0).ravel(), np.resize(range(4), size), None)
        found[f"q, {model}"] = holds(fit_repairs(events, model, 0.95).q_bounds, 0.4)
    return found


CASES = {
    groups: (8, 20, 50),
    regression: (15, 30, 90),
    forecast: (5, 15, 50),
    repairs: (12, 32, 100),
}


def measure(case):
    trial, size = case
    rng, seen = np.random.default_rng(size), []
    while len(seen) < SAMPLES:
        try:
            seen.append(trial(rng, size))
        except Refusal:
            continue
    return {name: np.mean([own[name] for own in seen]) for name in seen[0]}


if __name__ == "__main__":
    print("| 95 % interval or test | N | small | medium | large |\n" + "|---" * 5 + "|")
    with ProcessPoolExecutor() as pool:
        for trial, sizes in CASES.items():
            shares = list(pool.map(measure, [(trial, size) for size in sizes]))
            for name in shares[0]:
                cells = " | ".join(f"{100 * own[name]:.1f}" for own in shares)
                print(f"| {name} | {', '.join(map(str, sizes))} | {cells} |", flush=True)
