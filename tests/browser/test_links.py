"""The built pages' links, which need the site but no browser."""

import re
from functools import cache
from html.parser import HTMLParser
from urllib.parse import unquote, urlsplit

import pytest

from tooling import SITE
from tooling.copies import numbers
from tooling.equations import read_equations
from tooling.notebooks import notebooks, page_name, pages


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


def test_readers_copies_number_equations_and_figures_as_the_site_does(site):
    equation = r'id="equation-([\w-]+)">\s*<span class="eqno">\(([\d.]+)\)'
    figure = r'<figure[^>]* id="([\w-]+)".*?caption-number">Figure ([\d.]+)'
    shown = {}
    for path in notebooks():
        html = (SITE / f"{page_name(path)}.html").read_text(encoding="utf-8")
        shown |= dict(re.findall(equation, html) + re.findall(figure, html, flags=re.DOTALL))
    assert shown == {label.lower(): number for label, number in numbers().items()}
