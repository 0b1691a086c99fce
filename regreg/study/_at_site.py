"""The flood that each record gives by itself, and the covariance of those estimates."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from regreg.stats._checks import Array
from regreg.stats.sampling import concurrent_years, frequency_factor, lp3_covariance
from regreg.stats.skew import sample_skew, skew_error_covariance, skew_variance
from regreg.stats.smoothing import smooth_sigma

Period = float | Literal["median"]


@dataclass(frozen=True, eq=False)
class AtSite:
    """Estimates y in logarithms, their sampling covariance Σ, and the statistics behind them."""

    y: Array
    cov: Array
    statistics: dict[str, Array]
    description: str


@dataclass(frozen=True, eq=False)
class Skew:
    """A regional skew, with one value a gauge, and its mean square error."""

    regional: Array
    mse: float
    source: str


def flood_name(period: Period) -> str:
    return "median flood" if period == "median" else f"{period:g}-year flood"


def quantiles(
    logs: pd.DataFrame, X: Array, rho: Array, period: float, *, skewed: bool, skew: Skew | None
) -> AtSite:
    """x̄ + K s by the method of moments.

    Σ takes σ and the skew from the region, so that no site's weight follows its own luck.
    """
    overlap, s = concurrent_years(logs), logs.std().to_numpy()
    n = np.diag(overlap)
    sigma = smooth_sigma(s, _with_constant(X), n)
    statistics = {"mean": logs.mean().to_numpy(), "sd": s}
    if not skewed:
        K = frequency_factor(period)
        cov = lp3_covariance(sigma, rho, overlap, K, 0)
        return AtSite(statistics["mean"] + K * s, cov, statistics, "lognormal")

    station = sample_skew(logs)
    if skew is None:
        G, weight = np.average(station, weights=n), np.ones(len(n))
        description = "each record's own skew"
    else:
        G, weight = skew.regional, skew.mse / (skew.mse + skew_variance(n, skew.regional))
        description = f"skew weighted with {skew.source} (mean square error {skew.mse:g})"
    statistics["skew"] = weight * station + (1 - weight) * G
    y = statistics["mean"] + frequency_factor(period, statistics["skew"]) * s
    cov = lp3_covariance(sigma, rho, overlap, frequency_factor(period, G), G)
    cov += skew_error_covariance(sigma, rho, overlap, period, G, weight=weight)
    return AtSite(y, cov, statistics, f"log-Pearson III with {description}")


def _with_constant(X: Array) -> Array:
    """A formula may go without an intercept, but the regression of the spread may not."""
    joined = np.column_stack([np.ones(len(X)), X])
    basis = np.linalg.qr(X).Q
    return X if np.allclose(basis @ basis.sum(axis=0), 1) else joined
