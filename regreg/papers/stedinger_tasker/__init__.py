"""Stedinger and Tasker (1985): ordinary, weighted and generalized least squares compared."""

from regreg.papers.stedinger_tasker._claims import checks
from regreg.papers.stedinger_tasker.comparison import compare_estimators

__all__ = ["checks", "compare_estimators"]
