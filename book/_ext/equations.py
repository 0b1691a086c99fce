"""The papers' equation numbers, from book/equations/*.csv: beside ours, and as an index."""

import csv
import re
from dataclasses import dataclass
from html import escape
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.ext.mathjax import html_visit_displaymath
from sphinx.util.docutils import SphinxDirective
from sphinx.writers.html5 import HTML5Translator

from . import api
from .chapters import depend_on_package

FOLDER = Path(__file__).parent.parent / "equations"
PAPERS = {
    "Rosenblatt": "Rosenblatt (1959)",
    "Heo": "Heo",
    "S&T": "Stedinger and Tasker (1985)",
    "K&S": "Kroll and Stedinger (1998)",
    "K&J": "Kjeldsen and Jones (2007)",
}


@dataclass(frozen=True)
class Equation:
    """A numbered equation of a paper, the label of ours, and the function that computes it."""

    paper: str
    number: str
    label: str
    statement: str
    function: str

    @property
    def order(self) -> tuple[str, list[int]]:
        """Sorts 2 before 10, and the appendices after the text."""
        appendix = self.number.rstrip("0123456789.")
        return appendix, [int(part) for part in re.findall(r"\d+", self.number)]


def read_equations(folder: Path = FOLDER) -> list[Equation]:
    """Every row of every chapter's list, in each paper's order."""
    equations = []
    for path in sorted(folder.glob("*.csv")):
        rows = list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))
        for line, row in enumerate(rows[1:], start=2):
            if row and (len(row) != 5 or row[0] not in PAPERS):
                raise ValueError(
                    f"{path.name}, line {line}: expected paper,number,label,statement,function "
                    f"with paper one of {', '.join(PAPERS)}. Quote a statement that has a comma."
                )
            if row:
                equations.append(Equation(*(text.strip() for text in row)))
    return sorted(equations, key=lambda equation: equation.order)


def paper_numbers(label: str, equations: list[Equation]) -> dict[str, str]:
    """For one of our labels, each paper's numbers: {"S&T": "7, 8", "K&S": "1"}."""
    found = {
        paper: [e.number for e in equations if e.label == label and e.paper == paper]
        for paper in PAPERS
    }
    return {paper: ", ".join(numbers) for paper, numbers in found.items() if numbers}


def _annotate(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    equations = read_equations()
    for node in doctree.findall(nodes.math_block):
        node["papers"] = paper_numbers(node.get("label"), equations)


def _visit_math(translator: HTML5Translator, node: nodes.math_block) -> None:
    try:
        html_visit_displaymath(translator, node)
    finally:  # Sphinx's visitor closes its <div> and then raises SkipNode
        if papers := node.get("papers"):
            spans = [
                f'<span title="{PAPERS[paper]}, eq. {numbers}">{escape(paper)} {numbers}</span>'
                for paper, numbers in papers.items()
            ]
            translator.body.insert(-1, f'<span class="paper-numbers">{" ".join(spans)}</span>')


class EquationIndex(SphinxDirective):
    """A table of one paper's equations: `{equation-index} S&T`."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        depend_on_package(self.env.app)
        home = api.homes()
        equations = [e for e in read_equations() if e.paper == self.arguments[0]]
        lines = ["| Paper | What it says | Here | Computed by |", "|---|---|---|---|"]
        lines += [f"| {e.number} | | {{eq}}`{e.label}` | |" for e in equations]
        table = self.parse_text_to_nodes("\n".join(lines))[0]
        # Statements are plain text, so they go in after the Markdown has been parsed.
        for equation, row in zip(equations, list(table.findall(nodes.row))[1:], strict=True):
            _, statement, _, function = row.findall(nodes.paragraph)
            statement += nodes.Text(equation.statement)
            owner = equation.function.rpartition(".")[0]  # a class, if this is one of its methods
            if target := home.get(equation.function) or home.get(owner):
                function += api.link(equation.function, target, "api.html")
            elif equation.function:
                function += nodes.literal("", equation.function)
        return [nodes.container("", table, classes=["equation-index"])]


def _depend_on_lists(app: Sphinx, doctree: nodes.document) -> None:
    name = Path(app.env.docname).name
    for path in FOLDER.glob("*.csv"):
        if name == "equations" or name.startswith(path.stem):
            app.env.note_dependency(str(path))


def setup(app: Sphinx) -> None:
    app.add_node(nodes.math_block, override=True, html=(_visit_math, None))
    app.add_directive("equation-index", EquationIndex)
    app.connect("doctree-read", _depend_on_lists)
    app.connect("doctree-resolved", _annotate)
