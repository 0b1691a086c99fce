"""The look of the book's figures."""

import matplotlib as mpl
from cycler import cycler

from regreg._palette import COLORS

__all__ = ["COLORS", "use_book_style"]


def use_book_style() -> None:
    """Set Matplotlib's defaults to the book's. The colour cycle avoids the methods' colours."""
    mpl.rcParams.update(
        {
            "figure.figsize": (7.0, 3.6),
            "figure.dpi": 130,
            "figure.constrained_layout.use": True,
            "font.size": 10,
            "axes.titlesize": 10.5,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.prop_cycle": cycler(
                color=[COLORS[name] for name in ("ink", "red", "sky", "purple", "grey")]
            ),
            "legend.frameon": False,
            "legend.fontsize": 9,
            "lines.linewidth": 1.8,
            "lines.markersize": 5,
        }
    )
