"""Our Benjamini-Hochberg procedure, by hand and against SciPy's."""

import numpy as np
import pytest
from scipy import stats

from bathtub.evidence.group_evidence import discoveries


@pytest.mark.parametrize("count", [1, 2, 7, 200, 5000])
@pytest.mark.parametrize("power", [1, 3, 12])
def test_it_agrees_with_scipy(count, power):
    p = np.random.default_rng(count).random(count) ** power
    p = np.append(p, p[: count // 3])  # Some are tied.
    assert (discoveries(p) == (stats.false_discovery_control(p) <= 0.05)).all()


@pytest.mark.parametrize(
    ("p", "passing"),
    [
        # Four tests have the limits 0.0125, 0.025, 0.0375 and 0.05. The second smallest is on its
        # limit, and takes the smallest with it. NaN is no test.
        ([0.025, 0.9, np.nan, 0.02, 0.04], [0, 3]),
        ([0.026, 0.9, np.nan, 0.02, 0.04], []),
        ([np.nan], []),
        ([], []),
    ],
)
def test_the_largest_p_value_within_its_limit_takes_the_smaller_ones_with_it(p, passing):
    assert np.flatnonzero(discoveries(np.array(p))).tolist() == passing
