import re

import numpy as np
import pytest

from regreg.explorers.borrowing import BorrowingExplorer


def test_the_typical_errors_are_those_that_simulated_regions_show():
    explorer, scores = BorrowingExplorer(), []
    for region in range(400):
        lines = explorer.draw(years=20, sigma_eps=0.25, rho=0.6, region=region).readout
        typical, found = np.array([re.findall(r"([+-]?\d+)%", line) for line in lines], float).T
        scores.append(np.log1p(found / 100) ** 2 / np.log1p((typical / 100) ** 2))
    # A mean of 400 squared standard normals has a standard error of 0.07.
    assert np.mean(scores, axis=0) == pytest.approx([1, 1, 1], abs=0.25)
