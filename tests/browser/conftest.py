import os

import pytest

from tooling import SITE
from tooling.browser import ADVICE, chromium, find_chromium, visiting
from tooling.server import Handler, serving

SUB_PATH = "/someone/regreg"


class UnderSubPath(Handler):
    """Serves as GitHub Pages does a project's site: a link to the root finds nothing."""

    def translate_path(self, path):
        inside = path.startswith(SUB_PATH + "/")
        return super().translate_path(path.removeprefix(SUB_PATH) if inside else "/nothing")


def give_up(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="module")
def browser():
    if find_chromium() is None:
        give_up(ADVICE)
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def site():
    """The address of the built site. Every test reaches it under a sub-path."""
    if not (SITE / "index.html").exists():
        give_up("The site is not built. Run `python tasks.py book --no-serve`.")
    with serving(SITE, handler=UnderSubPath) as address:
        yield f"{address.rstrip('/')}{SUB_PATH}/"


@pytest.fixture
def visit(browser):
    with visiting(browser) as visit:
        yield visit
    assert visit.outside_requests == []
