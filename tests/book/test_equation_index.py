"""The lists in book/equations, against the papers and the chapters."""

import pkgutil
import re
from collections import Counter

import pytest

from tooling import BOOK
from tooling.equations import paper_numbers, read_equations
from tooling.notebooks import notebooks, read


def numbers(last, prefix=""):
    return [f"{prefix}{number}" for number in range(1, last + 1)]


PRINTED = {
    "S&T": numbers(28) + numbers(16, "A") + numbers(7, "B"),
    "K&S": numbers(36),
    "K&J": numbers(16),
    "Heo": numbers(17),
    "Rosenblatt": numbers(18, "3.") + numbers(5, "4."),
}
HEADER = "paper,number,label,statement,function\n"


@pytest.mark.parametrize("paper", PRINTED)
def test_each_numbered_equation_is_listed_once_and_in_order(paper):
    assert [e.number for e in read_equations() if e.paper == paper] == PRINTED[paper]


def test_there_are_143_and_each_says_what_it_is():
    assert len([equation for equation in read_equations() if equation.statement]) == 143


def test_every_label_is_on_exactly_one_equation():
    labels = Counter(
        label
        for path in notebooks()
        for cell in read(path).cells
        if cell.cell_type == "markdown"
        for label in re.findall(r"\$\$ *\((\S+)\)", cell.source)
    )
    assert [e for e in read_equations() if labels[e.label] != 1] == []


@pytest.mark.parametrize("name", sorted({e.function for e in read_equations()} - {""}))
def test_every_function_exists(name):
    found = pkgutil.resolve_name(name)
    assert name.startswith("regreg.")
    assert callable(found) or isinstance(found, property)


def test_every_list_has_the_header():
    first_lines = {p.read_text("utf-8").splitlines()[0] for p in BOOK.glob("equations/*.csv")}
    assert first_lines == {HEADER.strip()}


def test_numbers_that_share_a_label_are_gathered_by_paper(tmp_path):
    rows = "K&S,1,eq-a,x,\nS&T,A1,eq-a,x,\nS&T,10,eq-a,x,\nS&T,9,eq-a,x,\nHeo,1,eq-b,x,\n"
    (tmp_path / "01.csv").write_text(HEADER + rows)
    assert paper_numbers("eq-a", read_equations(tmp_path)) == {"S&T": "9, 10, A1", "K&S": "1"}


def test_an_unquoted_comma_is_reported_with_its_line(tmp_path):
    (tmp_path / "01.csv").write_text(HEADER + "S&T,1,eq-a,mean, variance,\n")
    with pytest.raises(ValueError, match=r"01\.csv, line 2"):
        read_equations(tmp_path)
