from dataclasses import astuple
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from regreg.stats.correlation import (
    DoubleExponential,
    TaskerStedinger,
    pairwise_correlation,
    pooled_correlation,
)
from regreg.stats.distance import great_circle_km, planar_km


def flows(gaps):
    rng = np.random.default_rng(0)
    x = 8 + rng.normal(size=(30, 5)) + rng.normal(size=(30, 1))
    return np.where(rng.random(x.shape) < gaps, np.nan, x)


def test_pooled_correlation_of_full_records_is_the_mean_of_pearsons():
    x = flows(0)
    assert pooled_correlation(x) == pytest.approx(np.corrcoef(x.T)[np.triu_indices(5, 1)].mean())


def test_pooled_correlation_equals_the_sum_over_pairs():
    x = pd.DataFrame(flows(0.3))
    scores, f = (x - x.mean()) / x.std(), x.count() / (x.count() - 1)
    products = [scores[i] * scores[j] * (f[i] * f[j]) ** 0.5 for i, j in combinations(x, 2)]
    assert pooled_correlation(x) == pytest.approx(pd.concat(products).mean())


def test_records_that_never_overlap_have_no_correlation():
    x = flows(0)[:, :2]
    x[:15, 0] = x[15:, 1] = np.nan
    assert np.isnan(pairwise_correlation(x)[0, 1])
    with pytest.raises(ValueError, match="share a year"):
        pooled_correlation(x)


def test_pairwise_correlation_matches_pandas():
    x = flows(0.4)
    assert_allclose(pairwise_correlation(x, min_overlap=10), pd.DataFrame(x).corr(min_periods=10))


@pytest.mark.parametrize(
    "curve", [TaskerStedinger(0.98, 0.004), DoubleExponential(0.3, 0.004, 0.06)]
)
def test_a_curve_is_recovered_from_its_own_points(curve):
    d = np.linspace(2, 500, 80)
    assert_allclose(astuple(type(curve).fit(d, curve(d))), astuple(curve), rtol=1e-3)
    assert curve(0) == 1


def test_distances():
    quarter = np.pi / 2 * 6371
    assert_allclose(great_circle_km([0], [0], [90, 0, 0], [0, 90, 0]), [[quarter, quarter, 0]])
    assert_allclose(planar_km([0], [0], [3000], [4000]), [[5]])
