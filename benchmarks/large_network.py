"""``regreg.gls`` against one Cholesky factorisation of the same matrix.

Run with ``python benchmarks/large_network.py``.
"""

import tracemalloc
from timeit import repeat

import numpy as np
from scipy.linalg import cholesky

import regreg
from regreg.stats.distance import planar_km
from regreg.stats.sampling import nested_overlap, quantile_covariance


def measure(sites: int) -> None:
    """Fit a simulated network with each estimator of the model error."""
    rng = np.random.default_rng(1)
    places = rng.uniform(0, 1e6, (2, sites))
    rho = np.exp(-planar_km(places[0], places[1], places[0], places[1]) / 100)
    cov = quantile_covariance(0.8, rho, nested_overlap(rng.integers(10, 80, sites)), 2.33)
    X = np.column_stack([np.ones(sites), rng.normal(size=(sites, 3))])
    y = X.sum(axis=1) + np.linalg.cholesky(cov) @ rng.normal(size=sites) + rng.normal(0, 0.3, sites)

    once = min(repeat(lambda: cholesky(cov.T, check_finite=False), number=1, repeat=3))
    print(f"{sites} sites: one Cholesky factorisation {once:.4f} s")
    for how in ("moments", "ml", "reml"):

        def fit(how: str = how) -> None:
            regreg.gls(y, X, cov, how).summary()

        seconds = min(repeat(fit, number=1, repeat=3))
        tracemalloc.start()
        fit()
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        print(f"  {how}: {seconds:.3f} s, {seconds / once:.1f} times as long, {peak:.1f} MB")


if __name__ == "__main__":
    for size in (300, 3000):
        measure(size)
