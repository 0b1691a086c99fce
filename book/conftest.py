"""nbval compares everything that a notebook stores, and notebooks store no pictures."""

import pytest

from tooling.notebooks import quieten_kernels

quieten_kernels()


def pytest_collectstart(collector: pytest.Collector) -> None:
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("image/svg+xml",)  # nbval already passes over PNG
