"""A chapter in JupyterLab, and in JupyterLite from the link on its page."""

import os
import shutil

import pytest
from playwright.sync_api import expect

from tooling import BOOK, notebooks
from tooling.browser import PATIENCE_MS
from tooling.explorers import jupyterlab, run_all_cells

CHAPTER = "04-least-squares"
# Every chapter runs in JupyterLite, but trying them all takes several minutes.
IN_LITE = (
    [path.stem for path in sorted(BOOK.glob("*.ipynb"))]
    if os.environ.get("REGREG_ALL_CHAPTERS")
    else [CHAPTER]
)


def printed(cell):
    return "".join("".join(out["text"]) for out in cell["outputs"] if out.get("name") == "stdout")


def assert_ran_as_stored(cells, chapter):
    stored = [c for c in notebooks.read(BOOK / f"{chapter}.ipynb").cells if c.cell_type == "code"]
    outputs = [output for cell in cells for output in cell["outputs"]]
    assert [(o["ename"], o["evalue"]) for o in outputs if o["output_type"] == "error"] == []
    for ran, original in zip(cells, stored, strict=False):
        if "skip-execution" not in notebooks.tags(original):
            assert ran["execution_count"], original.source
            assert printed(ran) == printed(original)
    assert len(cells) >= len(stored)


def scroll_to(page, text):
    """JupyterLab draws only the cells in view. Bring in the first whose JSON holds this text."""
    page.evaluate(
        """text => {
            const notebook = jupyterapp.shell.currentWidget.content;
            const holds = (cell) => JSON.stringify(cell).includes(text);
            return notebook.scrollToItem(notebook.model.toJSON().cells.findIndex(holds));
        }""",
        text,
    )


def assert_myst_renders_and_a_slider_redraws(page):
    scroll_to(page, "{admonition} Exercise")
    exercise = page.locator(".jp-MarkdownCell .myst aside", has_text="Exercise").first
    assert ":::" not in exercise.inner_text()

    scroll_to(page, '"live"')
    explorer = page.locator(".regreg-explorer.jupyter-widgets").first
    readout = explorer.locator(".regreg-readout")
    before = readout.inner_text()
    explorer.locator(".noUi-handle").first.press("ArrowRight")
    expect(readout).not_to_have_text(before, use_inner_text=True, timeout=PATIENCE_MS)


def test_a_chapter_in_jupyterlab(visit, tmp_path):
    notebook = shutil.copy(BOOK / f"{CHAPTER}.ipynb", tmp_path / "chapter.ipynb")
    with jupyterlab(notebook) as address:
        visit.page.goto(address)
        assert_ran_as_stored(run_all_cells(visit.page), CHAPTER)
        assert_myst_renders_and_a_slider_redraws(visit.page)


@pytest.mark.parametrize("chapter", IN_LITE)
def test_a_whole_chapter_in_jupyterlite(visit, site, chapter):
    visit.open(f"{site}book/{chapter}.html")
    link = visit.page.get_by_role("link", name="Edit in your browser")
    visit.page.goto(link.evaluate("link => link.href"))
    assert_ran_as_stored(run_all_cells(visit.page), chapter)
    if chapter == CHAPTER:
        assert_myst_renders_and_a_slider_redraws(visit.page)
