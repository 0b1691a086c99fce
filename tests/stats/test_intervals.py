import numpy as np
import pytest
from scipy import stats

import regreg
from regreg.stats.intervals import mixture_margin, plausible_model_errors


def region(sites, seed=0):
    rng = np.random.default_rng(seed)
    return rng.standard_normal(sites), np.column_stack([np.ones(sites), rng.normal(size=sites)])


@pytest.mark.parametrize("sites", [4, 8, 60])
@pytest.mark.parametrize("level", [0.5, 0.9, 0.99])
def test_without_sampling_error_the_mixture_is_students_t(sites, level):
    y, X = region(sites)
    values, weights = plausible_model_errors(y, X, np.full(sites, 1e-9))
    expected = (
        stats.t.ppf((1 + level) / 2, sites - 2) * regreg.ols(y, X).model_error_variance ** 0.5
    )
    assert mixture_margin(values, weights, level) == pytest.approx(expected, rel=2e-3)


def test_each_value_sets_the_misfit_to_a_chi_squared_quantile_or_is_zero():
    y, X = region(25)
    cov = 0.5 * np.eye(25) + 0.2
    values, weights = plausible_model_errors(y, X, cov)
    assert values[0] == 0 < values[-1]
    for value, share in zip(values, np.cumsum(weights) - weights / 2, strict=True):
        fit = regreg.gls(y, X, cov, value)
        above = stats.chi2.sf(fit.resid @ np.linalg.solve(fit.error_cov, fit.resid), 23)
        assert above == pytest.approx(share, abs=2e-3) if value else above > share - 2e-3


def test_margin_holds_its_share_of_draws_from_a_lopsided_mixture():
    variances, weights = np.array([[0.0, 1, 400], [2, 2, 2]]), np.array([0.3, 0.5, 0.2])
    rng = np.random.default_rng(1)
    draws = rng.standard_normal(200_000) * rng.choice(variances[0], 200_000, p=weights) ** 0.5
    lopsided, plain = mixture_margin(variances, weights, 0.9)
    assert np.mean(np.abs(draws) < lopsided) == pytest.approx(0.9, abs=0.003)
    assert plain == pytest.approx(stats.norm.ppf(0.95) * 2**0.5)
