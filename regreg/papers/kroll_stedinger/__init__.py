"""Kroll and Stedinger (1998): what the approximations in practical GLS cost."""

from regreg.papers.kroll_stedinger.analytic import efficiency
from regreg.papers.kroll_stedinger.claims import checks

__all__ = ["checks", "efficiency"]
