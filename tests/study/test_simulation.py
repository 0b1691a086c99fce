import numpy as np
import pytest

from regreg.data import virginia_gauges
from regreg.study.simulation import simulate_network


def test_records_have_the_real_gauges_lengths_and_last_years():
    gauges, flows = virginia_gauges(), simulate_network(seed=1).network.flows
    assert list(flows) == list(gauges.site)
    assert list(flows.count()) == list(gauges.n_peaks)
    assert [flows[site].last_valid_index() for site in flows] == list(gauges.last_year)
    assert simulate_network(seed=1, max_years=8, ungauged=0).network.flows.count().eq(8).all()


def test_true_floods_are_exceeded_as_often_as_they_should_be():
    regions = [simulate_network(seed=seed, skew=-0.8, ungauged=0) for seed in range(20)]
    for period in (2, 20):
        over = [r.network.flows.gt(r.flood(period)).sum().sum() for r in regions]
        shares = np.array(over) / virginia_gauges().n_peaks.sum()
        assert abs(shares.mean() - 1 / period) < 4 * shares.std() / 20**0.5


@pytest.mark.parametrize("bad", [{"model_error_sd": -1}, {"max_years": 1}, {"ungauged": 10**6}])
def test_bad_settings_are_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        simulate_network(**bad)
