import subprocess
import sys

import numpy as np

from regreg import data


def test_georgia_records_are_unbroken_and_end_together():
    assert list(data.etowah().index) == list(range(1892, 2005))
    assert list(data.suwanee().index) == list(range(1985, 2005))
    assert (data.etowah()[1892], data.suwanee()[1986]) == (36700, 386)


def test_delaware_has_whole_water_years_and_floods_grow_downstream():
    flows = data.delaware()
    assert list(flows.index) == list(range(1946, 2025))
    assert (flows > 0).all(axis=None)
    by_size = list(flows.median().sort_values().index)
    assert by_size == ["01440000", "01434000", "01438500", "01463500"]


def test_virginia_gauges_keep_their_zeros_and_lie_in_virginia():
    gauges = data.virginia_gauges()
    assert len(set(gauges.site)) == 73
    assert all(len(site) == 8 and site[0] == "0" for site in gauges.site)
    assert np.all((gauges.latitude > 36.5) & (gauges.latitude < 39.5))
    assert np.all((gauges.longitude > -83.7) & (gauges.longitude < -75.2))
    assert np.all(gauges.n_peaks <= gauges.last_year - gauges.first_year + 1)
    assert round(gauges.to_frame().area_km2["03164000"] / 2.58999) == 1141  # square miles


def test_virginia_gauges_load_without_pandas():
    code = "import sys, regreg.data as d; d.virginia_gauges(); assert 'pandas' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)
