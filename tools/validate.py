"""Measure the bounds and the tests on simulated samples, and print the table of docs/validation.md.

python tools/validate.py
"""

import math
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import numpy as np

from bathtub import Refusal, Weibull, fit_many
from bathtub.life.fit_law import fit_lives
from bathtub.life.fit_options import FitOptions
from bathtub.life.samples import one_sample

SAMPLES = 40_000  # simulated for each row of the table
BOOTSTRAPPED = 4000  # Only this many of them get the full fit, whose bootstrap is slow.
RESAMPLES = 399  # in each bootstrap
FEWEST_FAILURES = 3  # A study fits no law to fewer failures.
CENSORING = ("none", "half, at one time", "half, at random")


def measure(case):
    """Return the table's row for one case: (the size of a sample, its kind of censoring).

    The lives are exponential, with β = η = 1. That tests every Weibull law, because any other is a
    power of an exponential life, times a scale.
    """
    size, censoring = case
    rng = np.random.default_rng([size, CENSORING.index(censoring)])
    life = rng.exponential(size=(SAMPLES, size))
    # The age of suspension, for each kind of censoring. The median life is ln 2.
    limit = (np.inf, math.log(2), rng.exponential(size=life.shape))[CENSORING.index(censoring)]
    time, failed = np.minimum(life, limit), life <= limit
    can_be_fitted = failed.sum(axis=1) >= FEWEST_FAILURES
    time, failed = time[can_be_fitted], failed[can_be_fitted]
    fits = fit_many(time, failed)
    b10 = Weibull(1, 1).quantile(0.1)
    b10_covered, shown_covered, rejected = [], [], []
    for seed, (times, statuses) in enumerate(zip(time[:BOOTSTRAPPED], failed, strict=False)):
        try:
            fit = fit_lives(one_sample(times, statuses), FitOptions(), RESAMPLES, seed)
        except Refusal:
            continue
        low, high = fit.intervals["b10"]
        b10_covered.append((low or 0) < b10 < (high or math.inf))
        shown = fit.calibrated_intervals or fit.intervals
        truths = {"beta": 1, "eta": 1, "b10": b10}
        shown_covered.append(
            [(shown[name][0] or 0) < truths[name] < (shown[name][1] or math.inf) for name in truths]
        )
        rejected.append(fit.gof.rejected)
    columns = (
        (fits.beta_low < 1) & (fits.beta_high > 1),
        (fits.eta_low < 1) & (fits.eta_high > 1),
        b10_covered,
        *np.transpose(shown_covered),
        rejected,
        fits.phase == "wear_out",
        fits.phase == "infant",
    )
    cells = " | ".join(f"{100 * np.mean(outcomes):.1f}" for outcomes in columns)
    return f"| {size} | {censoring} | {cells} |"


if __name__ == "__main__":
    print("| N | censored | β covered | η covered | B10 covered | β, as shown ", end="")
    print("| η, as shown | B10, as shown | true law rejected | false wear-out | false infant |")
    print("|---" * 11 + "|")
    with ProcessPoolExecutor() as pool:
        print(*pool.map(measure, [(3, "none"), *product((5, 10, 20, 50), CENSORING)]), sep="\n")
