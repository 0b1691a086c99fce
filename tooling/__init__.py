"""The work behind tasks.py. None of it ships with the regreg package."""

from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BOOK = ROOT / "book"
BUILD = ROOT / "_build"
SITE = BUILD / "html"
CACHE = ROOT / ".cache"


class TaskError(Exception):
    """A task cannot go on. The message is shown without a traceback."""
