"""Kjeldsen and Jones (2007): a regression for the median flood with correlated model errors."""

from regreg.papers.kjeldsen_jones._claims import checks, stored_uk_checks
from regreg.papers.kjeldsen_jones._uk import stored_uk_results, uk_results

__all__ = ["checks", "stored_uk_checks", "stored_uk_results", "uk_results"]
