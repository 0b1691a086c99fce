import csv
import io
from pathlib import Path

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


def test_an_input_under_a_second_name_is_refused(tmp_path):
    (tmp_path / "peaks.csv").write_text("records")
    (tmp_path / "other.csv").hardlink_to(tmp_path / "peaks.csv")
    with pytest.raises(ValueError, match="also an input"):
        check_outputs([tmp_path / "other.csv"], [tmp_path / "peaks.csv"])


@pytest.mark.parametrize("locked", ["b.csv", ".tmp"])
def test_a_locked_file_or_folder_is_named_and_nothing_is_replaced(tmp_path, monkeypatch, locked):
    paths, real_open = [tmp_path / "a.csv", tmp_path / "b.csv"], Path.open
    for path in paths:
        path.write_text("old")

    def guarded(path, mode="r", *rest, **options):
        if path.name.endswith(locked) and "r" not in mode:
            raise PermissionError(13, "Permission denied", str(path))
        return real_open(path, mode, *rest, **options)

    monkeypatch.setattr(Path, "open", guarded)
    with pytest.raises(ValueError, match=r"Cannot write .*[ab]\.csv: Permission denied"):
        write_files(dict.fromkeys(paths, "new"))
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old", "old"]
