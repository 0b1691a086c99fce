"""Student copies of the chapters, made from the same notebooks as the site."""

from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

from tooling import BOOK, TaskError
from tooling.copies import readers_copy
from tooling.notebooks import exercise_number, read, tags, write


def student_copy(path: Path) -> NotebookNode:
    """A chapter without solutions or outputs, and with a cell to work in after each exercise."""
    notebook = read(path)
    kept = [cell for cell in notebook.cells if "solution" not in tags(cell)]
    notebook.cells = []
    for cell in kept:
        notebook.cells.append(cell)
        if number := exercise_number(cell):
            notebook.cells.append(new_code_cell(f"# Your work on Exercise {number}"))
    return readers_copy(notebook)


def handouts(out: Path) -> None:
    """Write a student copy of every chapter into `out`."""
    if out.resolve() == BOOK:
        raise TaskError("Handouts written there would replace the chapters. Choose another --out.")
    chapters = sorted(BOOK.glob("*.ipynb"))
    for path in chapters:
        write(student_copy(path), out / path.name)
    print(f"Wrote {len(chapters)} notebooks to {out}")
