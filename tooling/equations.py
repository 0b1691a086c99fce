"""Which of our equations is which of the papers', as listed in book/equations/*.csv."""

import csv
import re
from dataclasses import dataclass
from pathlib import Path

from tooling import BOOK

FOLDER = BOOK / "equations"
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
