"""The array functions work by position, so pandas labels must agree or be followed."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import regreg

SITES = list("ABCDEFGHIJ")
BACK = SITES[::-1]
rng = np.random.default_rng(0)
X = pd.DataFrame(rng.normal(size=(10, 2)), SITES, ["area", "rain"]).assign(const=1.0)
y = X.sum(axis=1) + rng.normal(size=10)
variances = pd.Series(rng.uniform(0.1, 1, 10), SITES)
cov = pd.DataFrame(np.diag(variances), SITES, SITES)
km = pd.DataFrame(np.abs(np.subtract.outer(range(10), range(10))), SITES, SITES)


@pytest.mark.parametrize(
    ("method", "arguments", "culprit"),
    [
        (regreg.wls, [variances[BACK]], "sampling_var have different row"),
        (regreg.gls, [cov.loc[BACK, BACK]], "sampling_cov have different row"),
        (regreg.gls, [cov[BACK]], "sampling_cov have different column"),
        (regreg.recursive_gls, [cov, km.loc[BACK, BACK]], "distances have different row"),
    ],
)
def test_sites_in_another_order_are_refused(method, arguments, culprit):
    with pytest.raises(ValueError, match=culprit):
        method(y, X, *arguments)


def test_terms_are_matched_by_name():
    fit = regreg.gls(y, X, cov)
    shuffled = X[["const", "rain", "area"]]
    for new in (shuffled.iloc[0], shuffled.iloc[0].to_dict()):
        assert_allclose(fit.predict(new), fit.fittedvalues[:1])
    assert_allclose(fit.predict(dict(shuffled.items()) | {"const": 1}), fit.fittedvalues)
    with pytest.raises(ValueError, match="X_new has the terms one, rain, area"):
        fit.predict(shuffled.rename(columns={"const": "one"}))
