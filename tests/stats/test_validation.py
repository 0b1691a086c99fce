import numpy as np
import pytest

from regreg.stats.least_squares import generalized_fit
from regreg.stats.validation import cooks_distance, leave_one_out


@pytest.mark.parametrize("donors", [False, True])
def test_shortcut_equals_refitting_without_each_site(donors):
    rng = np.random.default_rng(1)
    y, X, place = rng.normal(size=12), rng.normal(size=(12, 3)), rng.uniform(size=12)
    model = np.exp(-3 * np.abs(place[:, None] - place))
    total = model + np.cov(rng.normal(size=(12, 20)))
    full, expected, moves = generalized_fit(y, X, total), [], []
    for i, rest in enumerate(~np.eye(12, dtype=bool)):
        cov = total[rest][:, rest]
        params = generalized_fit(y[rest], X[rest], cov).params
        transfer = model[i, rest] @ np.linalg.solve(cov, y[rest] - X[rest] @ params)
        expected.append(X[i] @ params + donors * transfer)
        moves.append((params - full.params) @ np.linalg.solve(full.cov, params - full.params) / 3)
    np.testing.assert_allclose(cooks_distance(y, X, total), moves)
    np.testing.assert_allclose(leave_one_out(y, X, total, model if donors else None), expected)


def test_the_only_site_of_its_category_has_no_prediction():
    X = np.column_stack([np.ones(4), [0, 0, 0, 1]])
    predicted = leave_one_out(np.array([1.0, 2, 6, 9]), X, np.eye(4))
    np.testing.assert_allclose(predicted, [4, 3.5, 1.5, np.nan])
