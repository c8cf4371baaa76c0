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

SAMPLES = 40_000
TESTED = 4000
RESAMPLES = 399
CENSORING = ("none", "half, at one time", "half, at random")


def measure(case):
    """Lives are exponential: any other Weibull is only a power of time away."""
    size, censoring = case
    rng = np.random.default_rng([size, CENSORING.index(censoring)])
    life = rng.exponential(size=(SAMPLES, size))
    limit = (np.inf, math.log(2), rng.exponential(size=life.shape))[CENSORING.index(censoring)]
    time, failed = np.minimum(life, limit), life <= limit
    # A study fits nothing to fewer than three failures.
    time, failed = (values[failed.sum(axis=1) >= 3] for values in (time, failed))
    fits = fit_many(time, failed)
    b10, covered, rejected, calibrated = Weibull(1, 1).quantile(0.1), [], [], []
    for seed, (times, statuses) in enumerate(zip(time[:TESTED], failed, strict=False)):
        try:
            one = fit_lives(one_sample(times, statuses), FitOptions(), RESAMPLES, seed)
        except Refusal:
            continue
        low, high = one.intervals["b10"]
        covered.append((low or 0) < b10 < (high or math.inf))
        shown = one.calibrated_intervals or one.intervals
        truths = {"beta": 1, "eta": 1, "b10": b10}
        calibrated.append(
            [(shown[k][0] or 0) < truths[k] < (shown[k][1] or math.inf) for k in truths]
        )
        rejected.append(one.gof.rejected)
    shares = (
        (fits.beta_low < 1) & (fits.beta_high > 1),
        (fits.eta_low < 1) & (fits.eta_high > 1),
        covered,
        *np.transpose(calibrated),
        rejected,
        fits.phase == "wear_out",
        fits.phase == "infant",
    )
    return (
        f"| {size} | {censoring} | " + " | ".join(f"{100 * np.mean(s):.1f}" for s in shares) + " |"
    )


if __name__ == "__main__":
    print("| N | censored | β covered | η covered | B10 covered | β, as shown ", end="")
    print("| η, as shown | B10, as shown | true law rejected | false wear-out | false infant |")
    print("|---" * 11 + "|")
    with ProcessPoolExecutor() as pool:
        print(*pool.map(measure, [(3, "none"), *product((5, 10, 20, 50), CENSORING)]), sep="\n")
