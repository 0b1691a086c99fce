"""The built pages' links, which need the site but no browser."""

from functools import cache
from html.parser import HTMLParser
from urllib.parse import unquote, urlsplit

import pytest

from book._ext.equations import read_equations
from tooling import SITE
from tooling.notebooks import pages


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.ids, self.links = set(), set()
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        attributes = dict(attrs)
        self.ids.add(attributes.get("id"))
        self.links.add(attributes.get("href") or attributes.get("src") or "")


parse = cache(Page)


@pytest.mark.parametrize("name", pages())
def test_every_link_within_the_site_leads_somewhere(site, name):
    path = SITE / f"{name}.html"
    for link in map(urlsplit, parse(path).links):
        if not link.scheme:
            target = (path.parent / unquote(link.path)).resolve() if link.path else path
            assert target.is_file(), link.geturl()
            assert not link.fragment or unquote(link.fragment) in parse(target).ids, link.geturl()


def test_the_index_links_to_every_equation_and_each_shows_its_papers_number(site):
    links = parse(SITE / "book/appendix/equations.html").links
    for equation in read_equations():
        (link,) = [link for link in links if link.endswith(f"#equation-{equation.label.lower()}")]
        page, anchor = link.split("#")
        html = (SITE / "book/appendix" / page).read_text(encoding="utf-8")
        display = html.partition(f'id="{anchor}"')[2].partition("</div>")[0]
        assert equation.number in display.partition("paper-numbers")[2], equation
