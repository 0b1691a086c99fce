"""The estimators against their definitions, and every closed form against simulation."""

import numpy as np
import pytest
import statsmodels.api as sm

from regreg.stats import augmentation_error as exact
from regreg.stats.augmentation import augment, move1, move3, simulate_records

CASES = [(0.0, 14, 6, 1), (0.7, 15, 25, 1), (-0.9, 25, 10, 1), (0.5, 20, 12, 3), (0.9, 24, 20, 5)]


def assert_expectation(draws, expected):
    assert abs(draws.mean() - expected) < 4 * draws.std() / len(draws) ** 0.5


@pytest.mark.parametrize(("rho", "n1", "n2", "m"), CASES)
def test_closed_forms_match_simulation(rho, n1, n2, m):
    rng = np.random.default_rng(0)
    y, x = simulate_records(rho, n1, n2, m=m, replicates=100_000 // m, seed=rng)
    fit, case = augment(y, x), (rho, n1, n2)
    assert_expectation(fit.mean, 0)
    assert_expectation(fit.mean**2, exact.variance_of_mean(*case, m=m))
    assert_expectation(fit.variance, 1)
    assert_expectation((fit.variance - 1) ** 2, exact.variance_of_variance(*case, m=m))
    for added, estimate in ((0, fit.t1), (n2 - 1, fit.t2), (n2, fit.t3)):
        assert_expectation(1 - estimate, exact.variance_shortfall(rho, n1, added, m=m))
        assert_expectation((estimate - 1) ** 2, exact.synthetic_mse(rho, n1, added, m=m))

    noisy = np.hstack([y, fit.with_noise(seed=rng)])
    np.testing.assert_allclose(noisy.mean(axis=1), fit.mean, atol=1e-12)
    variance = noisy.var(axis=1, ddof=1)
    assert_expectation(variance - fit.variance, 0)
    assert_expectation((variance - 1) ** 2, exact.noisy_variance_of_variance(*case, m=m))


@pytest.mark.parametrize("case", [(0.0, 16, 6), (0.6, 15, 25), (0.9, 25, 40), (-0.5, 20, 10)])
def test_move1_errors_match_simulation(case):
    y, x = simulate_records(*case, replicates=60_000, seed=0)
    record = np.hstack([y, move1(y, x).values])
    of_mean, of_variance = exact.move1_errors(*case)
    assert_expectation(record.mean(axis=1) ** 2, of_mean)
    assert_expectation((record.var(axis=1, ddof=1) - 1) ** 2, of_variance)


def test_estimates_follow_their_definitions():
    rng = np.random.default_rng(0)
    x = rng.normal(5, 2, (30, 3)) @ rng.normal(size=(3, 3))
    y = x[:12, 0] + rng.normal(size=12)
    reference = sm.OLS(y, sm.add_constant(x[:12])).fit()
    synthetic = reference.predict(sm.add_constant(x[12:]))
    fit, record = augment(y, x), np.append(y, synthetic)
    np.testing.assert_allclose(fit.slopes, reference.params[1:])
    np.testing.assert_allclose(fit.synthetic, synthetic)
    np.testing.assert_allclose(
        [fit.correlation**2, fit.mean, fit.t1, fit.t2, fit.t3],
        [
            reference.rsquared,
            record.mean(),
            y.var(ddof=1),
            (12 * y.var() + 18 * synthetic.var()) / 28,
            record.var(ddof=1),
        ],
    )


def test_a_batch_equals_its_members_and_mixing_neighbours_changes_nothing():
    y, x = simulate_records(0.8, 12, 9, m=3, replicates=6, seed=0)
    batch = augment(y.reshape(2, 3, 12), x.reshape(2, 3, 21, 3))
    mixed = 100 + x @ np.random.default_rng(0).normal(size=(3, 3))
    singles = [augment(*pair) for pair in zip(y, mixed, strict=True)]
    for name in ("mean", "variance", "correlation", "t2"):
        np.testing.assert_allclose(
            getattr(batch, name).ravel(), [getattr(s, name) for s in singles]
        )


def test_move3_carries_the_augmented_moments():
    y, x = simulate_records(0.95, 30, 60, replicates=20, seed=0)
    fit, record = augment(y, x), np.hstack([y, move3(y, x, 40).values])
    np.testing.assert_allclose(record.mean(axis=1), fit.mean)
    np.testing.assert_allclose(record.var(axis=1, ddof=1), fit.variance)


Y, X = np.sin(np.arange(10.0)), np.cos(np.arange(15.0))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: augment(Y, X[:10]), "x has 10 years and y has 10"),
        (lambda: augment(Y[:3], X), "at least 4"),
        (lambda: augment(Y * np.nan, X), r"y\[0\] is missing"),
        (lambda: augment(0 * Y + 0.1, X), "y is the same"),
        (lambda: augment(Y, 0 * X + 0.1), "a neighbour in x is the same"),
        (lambda: augment(Y, np.c_[X, 2 * X + 1]), "collinear"),
        (lambda: augment(np.stack([Y, Y]), X), "shape"),
        (lambda: move1(Y, np.c_[X, X**2]), "one neighbour"),
        (lambda: move3(Y, X, 6), "only 5 years"),
        (lambda: exact.noise_factor(11, 20, m=5), r"2m \+ 2 = 12"),
        (lambda: exact.noise_factor(11, 1), "2 added years"),
        (lambda: exact.variance_of_variance(0.5, 9, 20, m=5), "infinite"),
        (lambda: exact.variance_of_mean(1.1, 9, 20), "rho"),
    ],
)
def test_bad_input_is_explained(call, message):
    with pytest.raises(ValueError, match=message):
        call()
