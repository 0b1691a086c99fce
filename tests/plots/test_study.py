import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import regreg
from regreg.plots import study
from regreg.plots.report import html_report
from regreg.study.simulation import simulate_network


@pytest.fixture(scope="module")
def fit():
    return regreg.fit(simulate_network(seed=3).network, "log(area_km2)")


@pytest.mark.parametrize(
    ("plot", "columns"),
    [
        (study.residual_map, ["longitude", "latitude"]),
        (study.observed_and_predicted, ["left_out", "at_site"]),
        (study.residuals, ["regression", "residual"]),
        (study.leverage_and_influence, ["leverage", "influence"]),
    ],
)
def test_each_gauge_is_drawn_where_its_table_puts_it(fit, plot, columns):
    ax = plot(fit, Figure().subplots())
    assert_allclose(ax.collections[0].get_offsets(), fit.gauges().join(fit.network.sites)[columns])
    assert ax.get_xlabel()
    assert ax.get_ylabel()


def test_every_peak_and_every_well_overlapped_pair_is_drawn(fit):
    assert study.record_overlap(fit, Figure().subplots()).images[0].get_array().sum() == fit.n_peaks
    r = np.log(fit.network.flows).corr(min_periods=10).to_numpy()[np.triu_indices(73, 1)]
    drawn = study.correlation_with_distance(fit, Figure().subplots()).collections[0].get_offsets()
    assert_allclose(drawn[:, 1], r[~np.isnan(r)])


def test_something_other_than_a_fit_is_refused(fit):
    with pytest.raises(ValueError, match=r"regreg\.fit"):
        study.residuals(fit.network)
    with pytest.raises(ValueError, match=r"regreg\.fit"):
        html_report(fit.regression)
