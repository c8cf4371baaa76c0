"""Time a Weibull regression on 100,000 censored lives, against the peers that agree with it."""

import warnings

import numpy as np
from measure import faster, seconds, timed

import bathtub

SIZE = 100_000


def _lifelines(time, failed, covariates):
    import lifelines
    import pandas as pd

    frame = pd.DataFrame(covariates, columns=list("abc")).assign(time=time, failed=failed)
    return lifelines.WeibullAFTFitter().fit(frame, "time", "failed").params_["lambda_"][list("abc")]


def _surpyval(time, failed, covariates):
    import surpyval

    return -surpyval.WeibullAFT.fit(x=time, Z=covariates, c=(~failed).astype(int)).params[2:]


def _relife(time, failed, covariates):
    from relife.lifetime_models import ParametricAcceleratedFailureTime, Weibull

    model = ParametricAcceleratedFailureTime(Weibull())
    return model.fit(time, list(covariates.T), event=failed).get_params()[:3]


def regression():
    """Time our regression against the fastest peer that finds the same three coefficients."""
    rng = np.random.default_rng(0)
    covariates = rng.normal(size=(SIZE, 3))
    life = 1000 * np.exp(covariates @ [0.5, -0.3, 0.2]) * rng.weibull(2, SIZE)
    limit = rng.uniform(0, 3000, SIZE)
    time, failed = np.minimum(life, limit), life < limit
    values = dict(zip("abc", covariates.T, strict=True))
    ours, fit = timed(lambda: bathtub.fit_regression(time, failed, values), 5)
    expected = [coefficient.value for coefficient in fit.coefficients]
    peer_seconds = {}
    for name, peer in (("lifelines", _lifelines), ("SurPyval", _surpyval), ("relife", _relife)):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                took, theirs = timed(lambda peer=peer: peer(time, failed, covariates), 2)
            except MemoryError:
                print(f"{name} runs out of memory")
                continue
        print(f"  {name}: {seconds(took)}, coefficients {np.asarray(theirs)}")
        if np.allclose(theirs, expected, rtol=1e-3):
            peer_seconds[name] = took
    name = min(peer_seconds, key=peer_seconds.get)
    return [
        faster(
            "a regression on 100,000 censored lives, three covariates",
            ours,
            name,
            peer_seconds[name],
            10,
        )
    ]
