import numpy as np
import pytest

import regreg
from regreg.papers import rosenblatt
from regreg.stats.augmentation import augment, simulate_records


@pytest.mark.parametrize(("rho", "n1", "n2"), [(0, 10, 3), (0.6, 6, 40), (-0.9, 30, 10)])
def test_ratios_are_the_printed_formulas(rho, n1, n2):
    p, e, N = rho**2, 1 - rho**2, n1 + n2
    A = (n1 - 1) * p**2 + (n1 + 4) * p * e + (n1 + 1) / (n1 - 3) * e**2
    B = p**2 + 6 / (n1 - 3) * p * e + 3 / ((n1 - 3) * (n1 - 5)) * e**2
    C = 2 * (n1 - 4) / (n1 - 3) * e
    Q2 = 2 * A + (n2 + 1) * B + (N - 2) * C - (n1 + 1) * (2 * n1 + n2 - 3) / (n1 - 1)
    Q3 = 2 * A + (n2 + 2) * B + (N - 1) * C - (n1 + 1) * (2 * n1 + n2 - 2) / (n1 - 1)
    assert 1 / regreg.information_ratio(rho, n1, n2, "T2") == pytest.approx(
        1 + (n1 - 1) * (n2 - 1) / (2 * (N - 2) ** 2) * Q2
    )
    assert 1 / regreg.information_ratio(rho, n1, n2) == pytest.approx(
        1 + (n1 - 1) * n2 / (2 * (N - 1) ** 2) * Q3
    )
    assert rosenblatt.bias(rho, n1, n2, "T2") == pytest.approx(
        -(n2 - 1) * (n1 - 4) / ((N - 2) * (n1 - 3)) * e
    )


def test_ratio_of_the_mean_matches_simulation():
    y, x = simulate_records(0.8, 12, 30, replicates=40_000, seed=0)
    simulated = y.mean(axis=1).var() / augment(y, x).mean.var()
    assert regreg.information_ratio(0.8, 12, 30, "mean") == pytest.approx(simulated, rel=0.04)


@pytest.mark.parametrize("estimator", ["T2", "T3", "mean"])
@pytest.mark.parametrize(("n1", "n2"), [(6, 2), (7, 4), (10, 3), (15, 5), (20, 10), (180, 180)])
def test_break_even_is_the_last_crossing(n1, n2, estimator):
    grid = np.linspace(0, 1, 2001)
    losing = grid[regreg.information_ratio(grid, n1, n2, estimator) <= 1]
    found = rosenblatt.break_even_correlation(n1, n2, estimator)
    assert found == pytest.approx(losing.max(initial=0), abs=1e-3)


def test_scorecard_explains_its_two_differences():
    rows = list(rosenblatt.checks())
    assert [row.item for row in rows if row.status != "reproduced"] == ["Eq. 4.3", "Table"]
    assert not any(row.unexplained for row in rows)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((1.2, 10, 5), "rho"),
        ((np.nan, 10, 5), "rho"),
        ((0.5, 5, 5), "n1 must be at least"),
        ((0.5, 3, 5, "mean"), "n1 must be at least"),
        ((0.5, 10.5, 5), "whole"),
        ((0.5, 10, -1), "n2"),
        ((0.5, 10, 0, "T2"), "n2"),
        ((0.5, 10, 5, "T4"), "estimator"),
    ],
)
def test_bad_input_is_explained(arguments, message):
    with pytest.raises(ValueError, match=message):
        regreg.information_ratio(*arguments)
