"""Time and memory of `regreg.fit` and its table of gauges, on a large simulated network.

Run ``python benchmarks/regional_fit.py SITES [METHOD]``.
"""

import sys
import tracemalloc
from timeit import repeat

import numpy as np
import pandas as pd

import regreg


def main(count: int, method: str) -> None:
    rng = np.random.default_rng(0)
    names = pd.Index([f"S{i}" for i in range(count)], name="site")
    east, north, log_area = rng.uniform(size=(3, count)) * [[1e6], [1e6], [8]]
    sites = pd.DataFrame({"easting": east, "northing": north, "area": np.exp(log_area)}, names)
    weather = 0.3 * rng.standard_normal((40, 1)) + 0.5 * rng.standard_normal((40, count))
    logs = 0.7 * log_area + 0.3 * rng.standard_normal(count) + weather
    peaks = pd.DataFrame(np.exp(logs), pd.RangeIndex(1981, 2021, name="year"), names)
    network = regreg.read_network(peaks.stack().rename("flow").reset_index(), sites)

    def run() -> None:
        fit = regreg.fit(network, "log(area)", method=method)
        fit.compare()
        fit.gauges()

    # Tracing slows a run and the first one pays for imports, so memory has a run of its own.
    seconds = min(repeat(run, number=1, repeat=2))
    tracemalloc.start()
    run()
    peak = tracemalloc.get_traced_memory()[1]
    print(f"{seconds:.2f} s; {peak / 1e6:.0f} MB at most, ", end="")
    print(f"which is {peak / (8 * count**2):.1f} matrices of sites by sites")


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2] if sys.argv[2:] else "gls")
