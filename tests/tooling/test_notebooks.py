import subprocess
import sys

import pytest
from nbformat.v4 import new_code_cell, new_notebook

from tooling import BOOK, TaskError
from tooling.environment import activated
from tooling.handouts import handouts
from tooling.notebooks import read, refresh, write

PICTURES = """from IPython.display import display
display({"image/png": "AAAA", "text/plain": "<Figure>"}, raw=True)"""
DRAWING = 'display({"text/html": "<svg></svg>"}, raw=True)'


def notebook_of(folder, *sources):
    write(new_notebook(cells=list(map(new_code_cell, sources))), folder / "chapter.ipynb")
    return folder / "chapter.ipynb"


def nbval(path):
    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", path.name]
    return subprocess.run(command, cwd=path.parent, env=activated(), capture_output=True, text=True)


def test_refresh_stores_text_only_and_nbval_then_fails_on_a_changed_number(tmp_path):
    path = notebook_of(tmp_path, "print( round(2**0.5,3) )", PICTURES, DRAWING)
    refresh([path])
    number, figure, drawing = read(path).cells
    assert (number.source, number.outputs[0].text) == ("print(round(2**0.5, 3))", "1.414\n")
    assert figure.outputs[0].data == {"text/plain": "<Figure>"}
    assert drawing.outputs == []

    stored = path.read_text()
    refresh([path])
    assert path.read_text() == stored

    path.write_text(stored.replace("1.414", "1.415"))
    report = nbval(path)
    assert report.returncode == 1
    assert "1 failed, 2 passed" in report.stdout
    assert "1.415" in report.stdout


@pytest.mark.parametrize(
    ("source", "message"),
    [("1 / 0", "ZeroDivisionError"), ('__import__("warnings").warn("Hm")', "standard error")],
)
def test_a_faulty_notebook_is_reported_and_left_as_it_was(tmp_path, source, message):
    path = notebook_of(tmp_path, source)
    before = read(path)
    with pytest.raises(TaskError, match=message):
        refresh([path])
    assert read(path) == before


def test_handouts_never_overwrite_the_chapters(monkeypatch):
    monkeypatch.setattr("tooling.handouts.write", lambda *_: pytest.fail("wrote a file"))
    with pytest.raises(TaskError, match="replace the chapters"):
        handouts(BOOK)
