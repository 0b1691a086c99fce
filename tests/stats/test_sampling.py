import numpy as np
import pytest
from numpy.testing import assert_allclose

from regreg.stats import sampling

SIGMA = np.array([0.5, 1.0, 0.8])
RHO = np.array([[1, 0.7, 0.3], [0.7, 1, 0.5], [0.3, 0.5, 1]])
TRIALS = 20_000


def assert_covariance(samples, expected, first_order=0.0):
    """Within four standard errors, and the stated share for a first-order formula."""
    spread = samples - samples.mean(axis=0)
    terms = spread[:, :, None] * spread[:, None, :]
    allowed = 4 * terms.std(axis=0) / len(terms) ** 0.5 + first_order * np.abs(expected)
    assert (np.abs(terms.mean(axis=0) - expected) <= allowed).all()


@pytest.fixture(scope="module")
def staggered():
    """The first and last records share no year, and the middle one has a gap."""
    flows = np.random.default_rng(0).multivariate_normal([0, 0, 0], RHO, (TRIALS, 100)) * SIGMA
    flows[:, 50:, 0] = flows[:, :60, 2] = flows[:, :20, 1] = flows[:, 70:75, 1] = np.nan
    overlap = sampling.concurrent_years(flows[0])
    return np.nanmean(flows, axis=1), np.nanstd(flows, axis=1, ddof=1), overlap


def test_overlap(staggered):
    assert staggered[2].tolist() == [[50, 30, 0], [30, 75, 35], [0, 35, 40]]


def test_covariances_match_simulation(staggered):
    mean, s, overlap = staggered
    assert_covariance(mean, sampling.mean_covariance(SIGMA, RHO, overlap))
    assert_covariance(s, sampling.sd_covariance(SIGMA, RHO, overlap), 1 / 40)
    assert_covariance(mean + 2 * s, sampling.quantile_covariance(SIGMA, RHO, overlap, 2), 1 / 40)


def test_exact_variance_holds_for_three_years_where_first_order_fails():
    x = np.random.default_rng(1).normal(size=(200_000, 3))
    s = x.std(axis=1, ddof=1)
    estimates = (x.mean(axis=1) + 2.3 * s)[:, None]
    assert_covariance(estimates, sampling.quantile_covariance(1, 0, [[3]], 2.3, exact=True))
    assert sampling.quantile_variance(1, 3, 2.3) < 0.9 * estimates.var()
    assert s.mean() == pytest.approx(sampling.sd_bias_factor(3), abs=0.004)


def test_kurtosis_matches_simulation():
    x = np.random.default_rng(2).uniform(-(3**0.5), 3**0.5, (TRIALS, 200))
    estimates = (x.mean(axis=1) + 2 * x.std(axis=1, ddof=1))[:, None]
    assert_covariance(estimates, sampling.quantile_covariance(1, 0, [[200]], 2, kurtosis=1.8), 0.01)


def test_pearson_variance_matches_simulation():
    skew, shape = 0.8, 4 / 0.8**2
    x = np.random.default_rng(3).gamma(shape, shape**-0.5, (TRIALS, 200))
    K = sampling.frequency_factor(100, skew)
    assert np.mean(x > shape**0.5 + K) == pytest.approx(0.01, rel=0.02)
    estimates = (x.mean(axis=1) + K * x.std(axis=1, ddof=1))[:, None]
    assert_covariance(estimates, sampling.lp3_covariance(1, 0, [[200]], K, skew), 0.01)


def test_batches_equal_single_calls():
    overlap, sigmas, rhos = sampling.nested_overlap([9, 5, 7]), [SIGMA, 2 * SIGMA], [0.2, 0.6]
    batch = sampling.quantile_covariance(sigmas, np.reshape(rhos, (2, 1, 1)), overlap, 2)
    for matrix, sigma, rho in zip(batch, sigmas, rhos, strict=True):
        assert_allclose(matrix, sampling.lp3_covariance(sigma, rho, overlap, 2, 0))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sampling.mean_covariance(1, 1.2, [[5]]), "rho must be between -1 and 1"),
        (lambda: sampling.nested_overlap([10, 1]), r"record_lengths\[1\] is 1"),
        (lambda: sampling.nested_overlap([10, 2.5]), "whole numbers"),
        (lambda: sampling.mean_covariance(1, 0, [[5, 6], [6, 9]]), "more than site 0's record"),
        (lambda: sampling.mean_covariance([1, 2], 0, [[5]]), "sigma has 2 entries"),
        (lambda: sampling.normal_quantile(1), "more than 1 year"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(ValueError, match=message):
        call()
