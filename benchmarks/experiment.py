"""Experiment 1 in regreg against a loop of statsmodels and brentq, and how it scales.

Run with ``python benchmarks/experiment.py``.
"""

import subprocess
import sys
import time
from timeit import repeat
from typing import Any

import numpy as np
import statsmodels.api as sm
from scipy.optimize import brentq

import regreg
from regreg.papers.stedinger_tasker.population import Population
from regreg.stats.correlation import pooled_correlation

LENGTHS = np.repeat([50, 20, 10], 10)
RHO, SIGMA_EPS, REPLICATES = 0.6, 0.3, 1000


def moment_fit(y: np.ndarray, X: np.ndarray, sampling: np.ndarray) -> Any:
    """Solve eq. 14 the usual way, for a sampling covariance or its diagonal."""
    identity = np.eye(len(y)) if sampling.ndim == 2 else 1

    def fit(gamma2: float) -> Any:
        return sm.GLS(y, X, sigma=sampling + gamma2 * identity).fit()

    dof = len(y) - X.shape[1]
    if (at_zero := fit(0)).ssr <= dof:
        return at_zero
    return fit(brentq(lambda gamma2: fit(gamma2).ssr - dof, 0, y.var(ddof=2), xtol=1e-10))


def loop() -> np.ndarray:
    """The same experiment on the same flows, one replicate at a time."""
    population, n = Population(SIGMA_EPS), LENGTHS
    regions, z = population.simulate(n, RHO, REPLICATES, seed=1), population.z
    params = []
    for flows, X in zip(regions.flows, regions.X, strict=True):
        s = np.nanstd(flows, axis=0, ddof=1)
        y = np.nanmean(flows, axis=0) + z * s
        sigma = np.maximum(sm.OLS(s, X).fit().fittedvalues, 0.05 * s.mean())
        for _ in range(2):
            line = X @ moment_fit(s / sigma, X / sigma[:, None], 1 / (2 * n)).params
            sigma = np.maximum(line, 0.05 * s.mean())
        rho = np.where(np.eye(len(n)), 1, np.clip(pooled_correlation(flows), 0, 0.99))
        cov = rho * np.outer(sigma, sigma) / np.maximum.outer(n, n) * (1 + rho * z**2 / 2)
        fits = sm.OLS(y, X).fit(), moment_fit(y, X, np.diag(cov)), moment_fit(y, X, cov)
        params.append([fit.params for fit in fits])
    return np.array(params)


def side_by_side() -> None:
    """Time both, after checking that they agree."""
    start = time.perf_counter()
    expected = loop()
    slow = time.perf_counter() - start
    result = regreg.compare_estimators(LENGTHS, RHO, SIGMA_EPS, seed=1)
    found = np.stack([method.params for method in result.values()], axis=1)
    np.testing.assert_allclose(found, expected, rtol=1e-6)
    runs = repeat(lambda: regreg.compare_estimators(LENGTHS, RHO, SIGMA_EPS), number=1, repeat=21)
    fast = np.median(runs)
    print(f"loop {slow:.2f} s, regreg {1000 * fast:.1f} ms: {slow / fast:.0f} times faster")


def scaling() -> None:
    """Time and peak memory, each in a fresh process. Linux only."""
    for copies, replicates in [(1, 1000), (1, 10_000), (10, 1000), (1, 1_000_000)]:
        code = f"""
import re, time, regreg
run = regreg.compare_estimators
run([5] * 5, 0, 0, replicates=2)
start = time.perf_counter()
run({LENGTHS.tolist() * copies}, {RHO}, {SIGMA_EPS}, replicates={replicates})
seconds = time.perf_counter() - start
peak = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1000
print(f"{30 * copies} sites, {replicates:,} replicates: {{seconds:.3f}} s, {{peak:.0f}} MB")
"""
        subprocess.run([sys.executable, "-c", code], check=True)


if __name__ == "__main__":
    side_by_side()
    if sys.platform == "linux":
        scaling()
