import csv
import io

import pandas as pd
import pytest

from regreg.study._output import check_outputs, csv_text, write_files


def test_text_that_looks_like_a_formula_stays_text():
    table = pd.DataFrame({"site": ["=1+1", "007", "-a, b"], "@x": [-1.5, 2.0, None]})
    rows = list(csv.reader(io.StringIO(csv_text(table))))
    assert rows == [["site", "'@x"], ["'=1+1", "-1.5"], ["007", "2"], ["'-a, b", ""]]


def test_a_failure_leaves_every_existing_file_as_it_was(tmp_path):
    first, second = tmp_path / "a.csv", tmp_path / "b.html"
    first.write_text("old")
    with pytest.raises(UnicodeEncodeError):
        write_files({first: "new", second: "\ud800"})
    assert first.read_text() == "old"
    assert list(tmp_path.iterdir()) == [first]


def test_csv_with_accents_is_marked_for_spreadsheets(tmp_path):
    write_files({tmp_path / "a.csv": "Rhône\n", tmp_path / "b.csv": "Tay\n"})
    assert (tmp_path / "a.csv").read_bytes() == "\ufeffRhône\n".encode()
    assert (tmp_path / "b.csv").read_bytes() == b"Tay\n"


@pytest.mark.parametrize(
    ("names", "message"),
    [
        (["peaks.csv"], "also an input"),
        (["a.csv", "a.csv"], "another output"),
        (["absent/a.csv"], "no folder"),
        (["."], "is a folder"),
    ],
)
def test_outputs_that_would_do_harm_are_refused(tmp_path, names, message):
    with pytest.raises(ValueError, match=message):
        check_outputs([tmp_path / name for name in names], [tmp_path / "peaks.csv"])
