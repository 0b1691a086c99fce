"""The examples and links of the README and the pages for contributors."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]


def block(page, language):
    return re.search(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)[1]


def test_the_readme_example_prints_what_the_readme_shows(capsys):
    exec(block("README.md", "python"), {})
    assert capsys.readouterr().out == block("README.md", "text")


def test_the_example_explorer_draws():
    names = {}
    exec(block("CONTRIBUTING.md", "python"), names)
    assert "In 50 years the chance is 39%." in repr(names["RiskExplorer"]())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r'(?:\]\(|src=")([^)"#:]+)[)"#]', page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
