"""Figures of a regional study. Each takes a result of `regreg.fit` and returns its Axes."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from regreg._palette import COLORS
from regreg.study.results import RegionalFit

__all__ = [
    "correlation_with_distance",
    "leverage_and_influence",
    "observed_and_predicted",
    "record_overlap",
    "residual_map",
    "residuals",
]


def residual_map(fit: RegionalFit, ax: Axes | None = None) -> Axes:
    """The gauges, coloured by residual and sized by record length. Patches suggest correlation."""
    places, gauges = fit.network.coordinates(), fit._diagnostics
    ax = _axes(fit, ax)
    if "latitude" in places:
        east, north = places["longitude"], places["latitude"]
        ax.set(xlabel="longitude as given (degrees)", ylabel="latitude (degrees)")
        ax.set_aspect(1 / max(np.cos(np.radians(north.mean())), 0.1), "datalim")
    else:
        east, north = places["easting"] / 1000, places["northing"] / 1000
        ax.set(xlabel="easting (km)", ylabel="northing (km)")
        ax.set_aspect(1, "datalim")
    limit = gauges["residual"].abs().quantile(0.95)  # or one outlier would bleach the rest
    dots = ax.scatter(
        east,
        north,
        _sizes(gauges),
        gauges["residual"],
        cmap="RdBu",
        vmin=-limit,
        vmax=limit,
        edgecolors=COLORS["grey"],
        linewidths=0.4,
    )
    ax.figure.colorbar(dots, ax=ax, extend="both", label=f"residual ({fit._log_name} units)")
    return ax


def record_overlap(fit: RegionalFit, ax: Axes | None = None) -> Axes:
    """The years used at each gauge, a row a gauge, in order of first year."""
    ax = _axes(fit, ax)
    used = fit.network.flows.notna()
    used = used[used.idxmax().sort_values(kind="stable").index]
    extent = used.index[0] - 0.5, used.index[-1] + 0.5, used.shape[1] + 0.5, 0.5
    ax.imshow(used.T.astype(float), "Greys", aspect="auto", vmin=0, vmax=1.4, extent=extent)
    ax.set(xlabel="year", ylabel="gauges, by first year")
    ax.locator_params(integer=True)
    return ax


def correlation_with_distance(fit: RegionalFit, ax: Axes | None = None) -> Axes:
    """The correlation of each pair of records against their distance, and the curve used."""
    ax = _axes(fit, ax)
    pairs = fit._correlation.pairs
    if pairs.empty:
        raise ValueError("No two gauges have both a position and 10 years in common.")
    shown = pairs.iloc[:: len(pairs) // 5000 + 1]
    alpha = float(np.clip(15 / len(shown) ** 0.5, 0.15, 0.8))
    ax.scatter(
        shown["distance"],
        shown["correlation"],
        8,
        COLORS["grey"],
        alpha=alpha,
        linewidths=0,
        label="pairs of gauges" if len(shown) == len(pairs) else f"{len(shown):,} of the pairs",
    )
    distance = np.linspace(0, pairs["distance"].max(), 300)
    ax.plot(distance, fit._correlation.curve(distance), color=COLORS["red"], label="curve used")
    ax.axhline(0, color=COLORS["ink"], linewidth=0.6)
    ax.set(xlabel="distance (km)", ylabel="correlation")
    ax.legend(loc="upper right", markerscale=2)
    return ax


def observed_and_predicted(fit: RegionalFit, ax: Axes | None = None) -> Axes:
    """Each record's flood against the one predicted for it with that gauge left out."""
    ax, gauges = _axes(fit, ax), fit._diagnostics
    ax.scatter(gauges["left_out"], gauges["at_site"], _sizes(gauges), **_dots(fit))
    both = gauges[["left_out", "at_site"]]
    ends = [both.min(axis=None), both.max(axis=None)]
    ax.plot(ends, ends, "--", color=COLORS["ink"], linewidth=1)
    ax.set(xlabel=f"{fit._flood_name} predicted without the gauge", ylabel="from its record")
    _flow_scale(ax, "xy")
    return ax


def residuals(fit: RegionalFit, ax: Axes | None = None) -> Axes:
    """Residuals against the equation's flood. A bend or a funnel calls for another formula."""
    ax, gauges = _axes(fit, ax), fit._diagnostics
    ax.scatter(gauges["regression"], gauges["residual"], _sizes(gauges), **_dots(fit))
    ax.axhline(0, linestyle="--", color=COLORS["ink"], linewidth=1)
    ax.set(
        xlabel=f"{fit._flood_name} from the equation", ylabel=f"residual ({fit._log_name} units)"
    )
    _flow_scale(ax, "x")
    return ax


def leverage_and_influence(fit: RegionalFit, ax: Axes | None = None) -> Axes:
    """Leverage against influence, with WREG's two flags and the most influential gauges named."""
    ax, gauges = _axes(fit, ax), fit._diagnostics
    ax.scatter(gauges["leverage"], gauges["influence"], _sizes(gauges), **_dots(fit))
    ax.axvline(fit._limits[0], linestyle="--", color=COLORS["grey"], linewidth=1)
    ax.axhline(fit._limits[1], linestyle="--", color=COLORS["grey"], linewidth=1)
    ax.set(xlabel="leverage", ylabel="influence")
    ax.margins(0.1)
    spans = np.ptp([ax.get_xlim(), ax.get_ylim()], axis=1)
    named: list[np.ndarray] = []
    for site, gauge in gauges[gauges["high_influence"]].nlargest(3, "influence").iterrows():
        place = gauge[["leverage", "influence"]].to_numpy(dtype=float)
        if all((np.abs(place - other) / spans > (0.25, 0.07)).any() for other in named):
            named.append(place)
            label: dict = {"ha": "center", "fontsize": 8, "parse_math": False}
            label["bbox"] = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 0.5}
            ax.annotate(site[:20], tuple(place), (0, 6), textcoords="offset points", **label)
    return ax


def _axes(fit: RegionalFit, ax: Axes | None) -> Axes:
    if not isinstance(fit, RegionalFit):
        raise ValueError(
            "Give one result of regreg.fit; from several, choose one, as in fits[100]."
        )
    return plt.subplots(layout="constrained")[1] if ax is None else ax


def _sizes(gauges: pd.DataFrame) -> pd.Series:
    """Marker areas that grow with record length, and shrink in a crowded network."""
    largest = np.clip(600 / len(gauges) ** 0.5, 6, 70)
    return largest * (0.15 + 0.85 * gauges["years"] / gauges["years"].max())


def _dots(fit: RegionalFit) -> dict:
    return {"color": COLORS.get(fit.method.upper(), COLORS["purple"]), "alpha": 0.7, "lw": 0}


def _flow_scale(ax: Axes, which: str) -> None:
    """Logarithmic axes, labelled in plain numbers."""
    for name in which:
        ax.set(**{f"{name}scale": "log"})
        axis = getattr(ax, f"{name}axis")
        low, high = axis.get_view_interval()
        axis.set_major_locator(LogLocator(subs=(1,) if high > 300 * low else (1, 2, 5)))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
        axis.set_minor_formatter(NullFormatter())
