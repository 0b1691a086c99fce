"""MyST rewritten as plain Markdown, in the copies that readers take away."""

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from tooling.copies import Translator, readers_copy


@pytest.fixture(scope="module")
def plain():
    return Translator()


@pytest.mark.parametrize(
    ("myst", "markdown"),
    [
        ("{cite:t}`stedinger1985` show", "Stedinger and Tasker (1985) show"),
        ("{cite:p}`kroll1998,heo`", "(Kroll and Stedinger, 1998; Heo, n.d.)"),
        ("by {eq}`eq-04-site`, in {numref}`fig-04-region`", "by (4.1), in Figure 4.1"),
        (
            "$$\na\n+ b\n$$ (eq-04-site)",
            r"\begin{equation*} a + b \tag{4.1; S\&T 7} \end{equation*}",
        ),
        ("[symbols](appendix/notation.md), [5](05-a.ipynb)", "symbols, [5](05-a.ipynb)"),
        (
            ":::{admonition} Why\n:class: note\nSince\n\n$$\nx\n$$\n:::\n\nNext",
            "> **Why**\n>\n> Since\n>\n> \\begin{equation*} x \\end{equation*}\n\nNext",
        ),
    ],
)
def test_markup(plain, myst, markdown):
    assert plain(myst) == markdown


def test_the_copy_shows_what_the_site_shows_and_runs_from_top_to_bottom():
    figure = {"figure": {"name": "fig-04-region", "caption": "Thirty gauges."}}
    cells = [
        new_code_cell("plot()", metadata={"tags": ["hide-input"], "mystnb": figure}),
        new_code_cell("assert True", metadata={"tags": ["remove-cell"]}),
        new_code_cell("download()", metadata={"tags": ["skip-execution"]}),
        new_markdown_cell("Because.", metadata={"tags": ["solution"]}),
    ]
    copied = readers_copy(new_notebook(cells=cells)).cells
    assert [(cell.cell_type, cell.source) for cell in copied] == [
        ("code", "plot()"),
        ("markdown", "*Figure 4.1.* Thirty gauges."),
        ("markdown", "```python\ndownload()\n```"),
        ("markdown", "**Solution**"),
        ("markdown", "Because."),
    ]
    assert copied[0].metadata.jupyter.source_hidden
