"""Time the fits, the bootstrap and the simulation against other libraries, and compare results."""

import warnings

import numpy as np
from measure import Line, faster, seconds, timed

import bathtub

PEER_FITS = 100  # The peers are slow, so they fit only this many samples, and their time is scaled.
LARGEST_GAP = 1e-3  # A peer whose parameters differ from ours by more has not solved the same fit.


def _relife(time, failed):
    from relife.lifetime_models import Weibull

    shape, rate = Weibull().fit(time, event=failed).get_params()
    return shape, 1 / rate


def _surpyval(time, failed):
    import surpyval

    return surpyval.Weibull.fit(time, (~failed).astype(int)).params[::-1]


def _reliability(time, failed):
    from reliability.Fitters import Fit_Weibull_2P

    suspended = time[~failed] if (~failed).any() else None
    fit = Fit_Weibull_2P(time[failed], suspended, show_probability_plot=False, print_results=False)
    return fit.beta, fit.alpha


def _lifelines(time, failed):
    from lifelines import WeibullFitter

    fit = WeibullFitter().fit(time, failed)
    return fit.rho_, fit.lambda_


def _scipy(time, failed):
    from scipy import stats

    shape, _, scale = stats.weibull_min.fit(
        stats.CensoredData.right_censored(time, ~failed), floc=0
    )
    return shape, scale


# Each function fits a Weibull law with one library, and returns (shape, scale).
PEERS = {
    "relife": _relife,
    "SurPyval": _surpyval,
    "reliability": _reliability,
    "lifelines": _lifelines,
    "SciPy": _scipy,
}


def _lives(shape):
    """Return (times, failed) for Weibull(1.7, 1000) lives, of which one in five is suspended.

    `shape` is that of the arrays: (samples, lives in each sample).
    """
    rng = np.random.default_rng(7)
    life, limit = 1000 * rng.weibull(1.7, shape), 1000 * 4 ** (1 / 1.7) * rng.weibull(1.7, shape)
    return np.minimum(life, limit), life <= limit


def _fastest_peer(time, failed, fits, repeats):
    """Return (name, seconds for one fit) of the fastest peer that agrees with our `fits`."""
    costs = {}
    for name, peer in PEERS.items():
        try:
            with warnings.catch_warnings(action="ignore"):
                peer(time[0][:30], failed[0][:30])  # The first call pays for the imports.
                cost, parameters = timed(lambda peer=peer: list(map(peer, time, failed)), repeats)
        except Exception as error:
            print(f"  {name} cannot: {type(error).__name__}")
            continue
        ours = np.column_stack([fits.beta, fits.eta])[: len(time)]
        gap = np.median(np.abs(np.array(parameters) / ours - 1))
        print(f"  {name}: {seconds(cost / len(time))} a fit, median gap to ours {gap:.1e}")
        if gap < LARGEST_GAP:
            costs[name] = cost / len(time)
    return min(costs.items(), key=lambda item: item[1])


def small_fits():
    """Time many Weibull fits of small samples."""
    time, failed = _lives((10_000, 30))
    ours, fits = timed(lambda: bathtub.fit_many(time, failed, bounds="fisher"), 7)
    name, theirs = _fastest_peer(time[:PEER_FITS], failed[:PEER_FITS], fits, 2)
    work = "10,000 Weibull fits of 30 times, 20 % suspended, Fisher bounds"
    return [faster(work, ours, f"{name}, from {PEER_FITS} fits", theirs * len(time), 500)]


def large_fit():
    """Time one Weibull fit of a million lives."""
    time, failed = _lives((1, 1_000_000))
    ours, fits = timed(lambda: bathtub.fit_many(time, failed, bounds="fisher"), 7)
    return [
        faster(
            "one censored fit of a million times", ours, *_fastest_peer(time, failed, fits, 1), 5
        )
    ]


def bootstrap():
    """Time one resample of the bootstrap test of fit, against SciPy."""
    from importlib.resources import files

    from scipy import stats

    path = files("bathtub") / "examples" / "turbine_generator.csv"
    times = np.loadtxt(str(path), delimiter=",", skiprows=1)[:, 1]
    ours, fit = timed(lambda: bathtub.fit(times), 7)
    options = {"known_params": {"loc": 0}, "statistic": "ad", "n_mc_samples": 999, "rng": 1}
    theirs, test = timed(lambda: stats.goodness_of_fit(stats.weibull_min, times, **options), 1)
    assert abs(test.statistic / fit.gof.ad.statistic - 1) < 1e-3
    # Both p-values come from random resamples, so they agree only roughly.
    assert abs(test.pvalue - fit.gof.ad.p_value) < 0.012
    work = "bootstrap goodness of fit, N = 37, a resample"
    return [
        faster(work, ours / fit.gof.resamples, "`scipy.stats.goodness_of_fit`", theirs / 999, 200)
    ]


def simulation():
    """Time the simulation of a repairable system, against RePyability."""
    import surpyval
    from repyability import RepairableRBD

    laws = {"life": bathtub.Weibull(1.5, 1000), "repair": bathtub.Lognormal(2, 0.5)}
    a, b, c, d, e = (bathtub.Block(name, **laws) for name in "abcde")
    system = bathtub.series(bathtub.parallel(a, b), c, bathtub.parallel(d, e))
    ours, study = timed(lambda: bathtub.evaluate_system(system, at=8760, simulate=10_000), 5)
    unit = {
        "reliability": surpyval.Weibull.from_params([1000, 1.5]),
        "repairability": surpyval.LogNormal.from_params([2, 0.5]),
    }
    edges = [tuple(edge) for edge in ["sa", "sb", "ac", "bc", "cd", "ce", "dt", "et"]]
    diagram = RepairableRBD(edges, dict.fromkeys("abcde", unit))
    theirs, peer_result = timed(lambda: diagram.availability(8760, mc_samples=10_000, seed=0), 2)
    available = float(peer_result.system_uptime) / 10_000 / 8760
    low, high = study.simulation.availability_interval
    print(f"  availability: ours {study.simulation.availability:.6f}, theirs {available:.6f}")
    assert abs(available - study.simulation.availability) < 1.5 * (high - low)
    return [
        faster("10,000 runs of 8,760 h, five repairable blocks", ours, "RePyability", theirs, 10)
    ]


def diagrams():
    """Time the exact evaluation of large block diagrams. There is no peer: it must feel instant."""
    unit = bathtub.Block("unit", bathtub.Weibull(1.5, 1e5), mttr=5)
    rails = [[bathtub.Block(f"{side}{number}", mtbf=1e4) for number in range(20)] for side in "ab"]
    links = [link for rail in rails for link in zip(["in", *rail], [*rail, "out"], strict=True)]
    systems = {
        "2,000 blocks in series": bathtub.series(unit, copies=2000),
        "60 out of 100": bathtub.parallel(unit, copies=100, at_least=60),
        "a ladder of 40 blocks": bathtub.network([*links, *zip(*rails, strict=True)]),
    }
    costs = {
        name: timed(lambda system=system: bathtub.evaluate_system(system, at=1000))[0]
        for name, system in systems.items()
    }
    return [
        Line(name, seconds(cost), "", "", "", "under 1 s", cost < 1) for name, cost in costs.items()
    ]
