"""Kroll and Stedinger (1998): what the approximations in practical GLS cost."""

from regreg.papers.kroll_stedinger._claims import checks
from regreg.papers.kroll_stedinger.analytic import efficiency

__all__ = ["checks", "efficiency"]
