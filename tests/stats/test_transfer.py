from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import regreg
from regreg.papers.kjeldsen_jones.virginia import simulate_region
from regreg.stats import validation
from regreg.stats.correlation import DoubleExponential
from regreg.stats.likelihood import likelihood_gls
from regreg.stats.transfer import blend, leave_one_out, transfer

REGION = simulate_region(40, 0.12, replicates=20_000, seed=1)
X, KM = REGION.X, REGION.distances


def true_fit(gauges=slice(None), X=X):
    """A fit to some of the gauges that is told the true error model."""
    cov, km = REGION.sampling_cov[gauges][:, gauges], KM[gauges][:, gauges]
    return replace(
        likelihood_gls(REGION.y[0, gauges], X[gauges], cov, km, exponentials=1),
        model_error_variance=0.12,
        correlation=DoubleExponential(1, 1 / 40, 1),
        _error_cov=0.12 * np.exp(-km / 40) + cov,
    )


@pytest.mark.parametrize("donors", [0, 1, 5, None])
def test_prediction_variance_and_coverage_match_simulation(donors):
    result = transfer(true_fit(slice(60)), X[60:], KM[60:, :60], donors=donors)
    errors = REGION.y[:, :60] @ result.weights.T - REGION.truth[:, 60:]
    assert_allclose(np.mean(errors**2, axis=0), result.variance, rtol=0.04)
    low, high = result.interval(0.9)
    assert np.mean(np.abs(errors) < (high - low) / 2) == pytest.approx(0.9, abs=0.01)


def test_all_donors_solve_the_kriging_equations():
    fit = true_fit(slice(60))
    system = np.block([[fit.error_cov, fit.X], [fit.X.T, np.zeros((3, 3))]])
    weights = np.linalg.solve(system, np.r_[REGION.model_cov[:60, 60:], X[60:].T])[:60].T
    assert_allclose(transfer(fit, X[60:], KM[60:, :60]).weights, weights, atol=1e-10)


def test_far_from_every_gauge_only_the_regression_is_left():
    fit = true_fit()
    far = transfer(fit, X[0], np.full(73, 1e4))
    assert_allclose(
        [far.estimate, far.variance], [fit.predict(X[0]), fit.prediction_variance(X[0])]
    )


def test_the_blend_has_its_stated_variance_and_beats_each_record():
    result = blend(true_fit())
    errors = REGION.y @ result.weights.T - REGION.truth
    assert_allclose(np.mean(errors**2, axis=0), result.variance, rtol=0.04)
    assert (result.variance < np.diag(REGION.sampling_cov)).all()


@pytest.mark.parametrize("use_donors", [False, True])
def test_leave_one_out_matches_refitting_and_simulation(use_donors):
    fit = true_fit()
    fast = leave_one_out(fit, use_donors=use_donors)
    for i in (0, 30, 72):
        rest = np.arange(73) != i
        slow = transfer(true_fit(rest), X[i], KM[i, rest], donors=None if use_donors else 0)
        assert_allclose([fast.estimate[i], fast.variance[i]], np.r_[slow.estimate, slow.variance])
    model = fit.model_cov if use_donors else None
    assert_allclose(fast.estimate, validation.leave_one_out(fit.y, X, fit.error_cov, model))
    errors = REGION.y - REGION.y @ fast.weights.T
    assert_allclose(np.mean(errors**2, axis=0), fast.error_variance, rtol=0.04)


def test_a_gauge_that_a_coefficient_depends_on_cannot_be_left_out():
    result = leave_one_out(true_fit(X=np.c_[X, np.arange(73) == 4]))
    assert np.flatnonzero(np.isnan(result.estimate)).tolist() == [4]
    assert 0 < result.rmse < 1 and 0.7 < result.coverage() <= 1


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="1 by 73"):
        transfer(true_fit(), X[0], [1, 2])
    with pytest.raises(ValueError, match="donors"):
        transfer(true_fit(), X[0], KM[0], donors=-1)
    with pytest.raises(ValueError, match="recursive_gls or likelihood_gls"):
        blend(regreg.ols(REGION.y[0], X))
