"""The parts of the Sphinx extension that need no build."""

from docutils import nodes
from nbformat.v4 import new_code_cell, new_markdown_cell

from book._ext import api, docstrings
from book._ext.chapters import fold_solutions

DOCSTRING = """Weigh |x| by a*b, as ``gls`` does.

    y = X β

Parameters
----------
X : (sites, terms)
    The design,
    with its ones.
y : array
"""


def test_each_run_of_solution_cells_becomes_one_dropdown_named_for_its_exercise():
    solution = {"metadata": {"tags": ["solution"]}}
    cells = [
        new_markdown_cell(":::{admonition} Exercise 4.1: One\n:::"),
        new_markdown_cell("words", **solution),
        new_code_cell("code", **solution),
        new_markdown_cell(":::{admonition} Exercise 4.2: Two\n:::"),
        new_code_cell("more", **solution),
    ]
    sources = [cell.source for cell in fold_solutions(cells)]
    assert "Solution to Exercise 4.1" in sources[1]
    assert sources[2:6] == ["words", "code", "</details>", cells[3].source]
    assert "Solution to Exercise 4.2" in sources[6]
    assert sources[7:] == ["more", "</details>"]


def test_a_docstring_keeps_its_formulas_and_its_layout():
    summary, formula, heading, parameters = docstrings.render(DOCSTRING)
    assert summary.astext() == "Weigh |x| by a*b, as gls does."
    assert isinstance(formula, nodes.literal_block)
    assert (formula.astext(), heading.astext()) == ("y = X β", "Parameters")
    assert [[part.astext() for part in item] for item in parameters] == [
        ["X : (sites, terms)", "The design, with its ones."],
        ["y : array", ""],
    ]


def test_a_name_that_is_handed_on_is_documented_where_it_is_defined():
    homes = api.homes()
    assert homes["regreg.gls"] == "regreg.stats.regression.gls"
    assert [name for name in homes if "._" in name] == []
