from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.optimize import least_squares
from scipy.special import ndtr

from regreg.stats.correlation import DoubleExponential
from regreg.stats.medians import (
    bootstrap_medians,
    fit_logistic,
    median_correlation,
    median_covariance,
    scale_regression,
)


def growth(F, scale, shape):
    return 1 + scale / shape * (1 - ((1 - F) / F) ** shape)


def line_of_sites(years, seed=0, sites=12):
    km = np.abs(np.subtract.outer(*[np.arange(sites) * 10.0] * 2))
    scores = np.random.default_rng(seed).standard_normal((years, sites))
    return np.exp(scores @ np.linalg.cholesky(np.exp(-km / 40)).T), km


def test_the_fit_has_the_samples_l_moment_ratios_by_their_definition():
    x = np.sort(np.random.default_rng(0).lognormal(3, 0.5, 14))
    l2 = np.mean([b - a for a, b in combinations(x, 2)]) / 2
    l3 = np.mean([c - 2 * b + a for a, b, c in combinations(x, 3)]) / 3
    fit = fit_logistic(np.r_[np.nan, x[::-1], np.nan][:, None])
    polynomials = (lambda F: 1, lambda F: 2 * F - 1, lambda F: 6 * F**2 - 6 * F + 1)
    m1, m2, m3 = (
        quad(lambda F, p=p: p(F) * growth(F, fit.scale[0], fit.shape[0]), 0, 1)[0]
        for p in polynomials
    )
    assert_allclose([m2 / m1, m3 / m2, fit.median[0]], [l2 / x.mean(), l3 / l2, np.median(x)], 1e-6)


def test_a_symmetric_sample_gets_the_plain_logistic():
    fit = fit_logistic([[1], [2], [3]])
    assert_allclose([fit.shape[0], fit.scale[0]], [0, 1 / 3], atol=1e-12)


def test_the_scale_regression_recovers_a_power_law():
    X = np.c_[np.ones(5), np.log([1, 3, 10, 30, 100])]
    assert_allclose(scale_regression(0.3 * np.exp(-0.1 * X[:, 1]), X).params, [np.log(0.3), -0.1])


def test_the_covariance_of_log_medians_matches_simulation_for_partly_shared_records():
    z = np.random.default_rng(1).standard_normal((2, 20_000, 241))
    scores = z[0, :, :201], (0.8 * z[0] + 0.6 * z[1])[:, 80:]
    logs = [
        np.log(growth(ndtr(np.median(s, axis=1)), scale, -0.2))
        for s, scale in zip(scores, (0.2, 0.3), strict=True)
    ]
    formula = median_covariance([0.2, 0.3], median_correlation(0.8), [[201, 121], [121, 161]])
    assert_allclose(np.cov(logs), formula, rtol=0.08)


def test_the_bootstrap_finds_the_arcsine_law():
    flows, km = line_of_sites(400, sites=30)
    result = bootstrap_medians(flows, km, replicates=300, seed=0)
    d = np.array([10, 40, 100])
    assert_allclose(result.curve(d), median_correlation(np.exp(-d / 40)), atol=0.06)


def test_the_bootstrap_matches_a_plain_loop_on_records_with_gaps():
    flows, km = line_of_sites(60, sites=5)
    flows[:12, 1] = flows[50:, 2] = flows[:30, 4] = np.nan
    result = bootstrap_medians(flows, km, replicates=20_000, seed=0)
    assert result.pairs.tolist() == [[0, 1], [0, 2], [0, 3], [1, 3], [2, 3]]
    rng = np.random.default_rng(1)
    for pair, r in zip(result.pairs, result.correlation, strict=True):
        both = np.log(flows[:, pair][~np.isnan(flows[:, pair]).any(axis=1)])
        medians = np.median(both[rng.integers(len(both), size=(20_000, len(both)))], axis=1)
        assert r == pytest.approx(np.corrcoef(medians.T)[0, 1], abs=0.04)


def test_the_bootstrap_thins_pairs_and_skips_a_median_that_never_moves():
    flows, km = line_of_sites(50)
    assert len(bootstrap_medians(flows, km, replicates=20, max_pairs=9, seed=0).pairs) == 9
    flows[1:, 0] = 7
    assert 0 not in bootstrap_medians(flows, km, replicates=20, seed=0).pairs


@pytest.mark.parametrize("seed", range(8))
def test_the_grid_search_fits_as_well_as_scipy(seed):
    rng = np.random.default_rng(seed)
    d = np.arange(2.0, 400, 4)
    true = rng.uniform(0.2, 0.8), rng.uniform(0.003, 0.03), rng.uniform(0.05, 0.4)
    r = DoubleExponential(*true)(d) + rng.normal(0, 0.03, len(d))
    best = least_squares(lambda p: DoubleExponential(*p)(d) - r, true, bounds=(0, [1, 5, 5]))
    ours = DoubleExponential.fit(d, r)
    assert np.sum((ours(d) - r) ** 2) <= 2 * best.cost * 1.001


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fit_logistic([[1], [2]]), "at least 3"),
        (lambda: fit_logistic([[1], [0], [2]]), "positive peaks"),
        (lambda: fit_logistic([[2], [2], [2]]), "never vary"),
        (lambda: fit_logistic([[2], [2], [5]]), "but one are equal"),
        (lambda: fit_logistic([1, 2, 3]), "table"),
        (lambda: scale_regression([1, 0, 2], np.ones((3, 1))), "positive"),
        (lambda: bootstrap_medians(*line_of_sites(30)), "lower min_overlap"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
