"""Tables of peaks as people save them. All the records here are made up."""

import io
from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from regreg import read_peaks

CLEAN = "site,year,flow\n0101,1990,1250.5\n0101,1991,87\n0202,1990,15400\n0202,1992,0.25\n"
PEAKS = [("0101", 1990, 1250.5), ("0101", 1991, 87), ("0202", 1990, 15400), ("0202", 1992, 0.25)]
BODY = CLEAN.partition("\n")[2]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
WIDE = "year,0101,0202\n1990,1250.5,15400\n1991,87,\n1992,,0.25\n"


def rows(peaks):
    return list(peaks[["site", "year", "flow"]].itertuples(index=False, name=None))


def notes(peaks):
    return " ".join(peaks.attrs["notes"])


def test_a_clean_table_gives_four_columns_in_order_of_site_and_year_with_no_note(save):
    header, *lines = CLEAN.splitlines()
    peaks = read_peaks(save("\n".join([header, *reversed(lines)])))
    assert list(peaks) == ["site", "year", "flow", "code"]
    assert (peaks["year"].dtype.kind, peaks["flow"].dtype.kind) == ("i", "f")
    assert (rows(peaks), set(peaks["code"]), notes(peaks)) == (PEAKS, {""}, "")


SAVED = {
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "aligned with spaces": CLEAN.replace(",", "    "),
    "spaces after commas": CLEAN.replace(",", ", "),
    "decimal commas": EUROPEAN,
    "Excel's separator line": "sep=;\n" + EUROPEAN,
    "thousands by commas": CLEAN.replace("1250.5", '"1,250.5"').replace("15400", '"15,400"'),
    "thousands by points": EUROPEAN.replace("1250", "1.250").replace("15400", "15.400"),
    "thousands by spaces": EUROPEAN.replace("1250", "1\xa0250").replace("15400", "15 400"),
    "thousands by apostrophes": CLEAN.replace("15400", "15'400"),
    "exponents": CLEAN.replace("15400", "1.54E+04"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "all quoted": "\n".join('"' + line.replace(",", '","') + '"' for line in CLEAN.splitlines()),
    "capitals": CLEAN.upper(),
    "US names": "Station No.,Water Year,Peak Discharge (cfs)\n" + BODY,
    "UK names": "NRFA ID,WY,AMAX [m3/s]\n" + BODY,
    "programmers' names": "gauge_id,yr,q_cms\n" + BODY,
    "Canadian names": "STATION_NUMBER,YEAR,Max instantaneous flow\n" + BODY,
    "titles": "Annual peaks, upper basin\nExported 2024-05-01\n\n" + CLEAN,
    "comments": "# Provisional\n" + CLEAN + "# End\n",
    "NumPy's header": "# " + CLEAN,
    "blank rows": "\n" + CLEAN.replace("\n", "\n,,\n\n"),
    "units row": "site,year,flow\n,,m³/s\n" + BODY,
    "trailing commas": CLEAN.replace("\n", ",\n"),
    "footer": CLEAN + "Total,,16737.75\nSource: the river authority\n",
    "header repeated": CLEAN.replace("0202,1990", "site,year,flow\n0202,1990"),
    "guarded site numbers": CLEAN.replace("0101", '="0101"').replace("0202", "'0202"),
    "years as floats": CLEAN.replace("1990", "1990.0"),
    "site named once": "site,year,flow\n0101,1990,1250.5\n,1991,87\n0202,1990,15400\n,1992,0.25",
    "wide": WIDE,
    "wide, unnamed years": WIDE.removeprefix("year"),
    "wide, names under numbers": WIDE.replace("\n", "\n,Cedar Creek,Pine River\n", 1),
    "wide, statistics below": WIDE + "Mean,668.75,7700\nStd dev,822.7,10889\n",
    "wide, maxima beside": "year,0101,0202,Max\n1990,1250.5,15400,15400\n1991,87,,87\n1992,,.25,1",
    "a row a gauge": "site,1990,1991,1992\n0101,1250.5,87,\n0202,15400,,0.25\n",
    "a row a gauge, unnamed": ",1990,1991,1992\n0101,1250.5,87,\n0202,15400,,0.25\n",
}


@pytest.mark.parametrize("way", SAVED)
def test_a_file_as_people_save_it_reads_as_the_clean_one(save, way):
    assert rows(read_peaks(save(SAVED[way]))) == PEAKS


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
def test_encodings(save, encoding):
    peaks = read_peaks(save("site,year,flow\nRío Frío,1990,5\n", encoding=encoding))
    assert rows(peaks) == [("Río Frío", 1990, 5)]
    assert ("read as cp1252" in notes(peaks)) == (encoding == "cp1252")


def test_a_code_page_is_guessed_from_whole_words_or_can_be_named(save):
    russian = save("site,year,flow\nСеверная Двина,1990,5\nВолга,1990,9\n", encoding="cp1251")
    assert list(read_peaks(russian)["site"]) == ["Волга", "Северная Двина"]
    polish = save("site,year,flow\nWisła,1990,5\n", encoding="cp1250")
    assert "--encoding" in notes(read_peaks(polish))
    assert list(read_peaks(polish, encoding="cp1250")["site"]) == ["Wisła"]


@pytest.mark.parametrize(
    "spelling",
    [
        "1994-10-21",
        "1994/10/21",
        "19941021",
        "21/10/1994",
        "10/21/1994",
        "21.10.1994",
        "21 Oct 1994",
        "21-OCT-1994",
        "Oct. 21, 1994",
        "Friday, October 21st, 1994",
        "1994-10-21T06:30:00Z",
        "10/21/1994 6:30 PM",
        "34628",  # a spreadsheet's day number
        "1994-10-00",
        "1994-10",
        "Oct 1994",
    ],
)
def test_an_october_flood_belongs_to_the_next_us_water_year(save, spelling):
    path = save(f"site\tdate\tflow\nA\t{spelling}\t5\n")
    assert rows(read_peaks(path)) == [("A", 1995, 5)]
    assert rows(read_peaks(path, water_year="uk")) == [("A", 1994, 5)]


@pytest.mark.parametrize("naming", ["us", "uk", "calendar"])
def test_every_day_of_a_leap_year_falls_in_the_year_that_pandas_gives(naming):
    days = pd.date_range("1996-01-01", "1996-12-31")
    table = pd.DataFrame({"site": days.strftime("%j"), "date": days, "flow": 1.0})
    fiscal = days.to_period("Y-SEP").year
    expected = {"us": fiscal, "uk": fiscal - 1, "calendar": days.year}[naming]
    assert list(read_peaks(table, water_year=naming)["year"]) == list(expected)


def test_dates_with_an_unknown_day_or_month_keep_their_peak(save):
    peaks = read_peaks(save("site,date,flow\nA,1889-00-00,9\nA,1902-11-00,8\nA,1910,7\n"))
    assert rows(peaks) == [("A", 1889, 9), ("A", 1903, 8), ("A", 1910, 7)]
    assert "month is unknown" in notes(peaks)


def test_years_with_months_or_as_spans_become_water_years(save):
    assert rows(read_peaks(save("site,year,month,flow\nA,1994,Nov,5\n"))) == [("A", 1995, 5)]
    span = save("site,water year,flow\nA,1999/00,5\n")
    assert rows(read_peaks(span)) == [("A", 2000, 5)] and "--water-year uk" in notes(
        read_peaks(span)
    )
    assert rows(read_peaks(span, water_year="uk")) == [("A", 1999, 5)]


def test_a_tables_own_years_outrank_its_dates_unless_water_years_are_asked_for(save):
    path = save("site,year,date,flow\nA,1994,1994-10-21,5\n")
    assert rows(read_peaks(path)) == [("A", 1994, 5)] and "--water-year us" in notes(
        read_peaks(path)
    )
    assert rows(read_peaks(path, water_year="us")) == [("A", 1995, 5)]


@pytest.mark.parametrize(
    ("text", "flag", "option", "year", "flow"),
    [
        ("site;year;flow\nA;1990;1.234", "--decimal", {"decimal": ","}, 1990, 1234),
        ("site;year;flow\nA;1990;1,234", "--decimal", {"decimal": ","}, 1990, 1.234),
        ("site,date,flow\nA,03/11/1995,5", "--date-order", {"date_order": "dmy"}, 1996, 5),
        ("site,date,flow\nA,03/11/1995,5", "--date-order", {"date_order": "mdy"}, 1995, 5),
        ("site,date,flow\nA,21-Mar-35,5", "--latest-year", {"latest_year": 2025}, 1935, 5),
        ("site,year,HQ\nA,1990,5", "--column flow", {"columns": {"flow": "hq"}}, 1990, 5),
        (
            "site,year,flow (cfs),flow (cms)\nA,1990,100,2.8",
            "--column flow",
            {"columns": {"flow": "flow (cms)"}},
            1990,
            2.8,
        ),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(save, text, flag, option, year, flow):
    with pytest.raises(ValueError, match=flag):
        read_peaks(save(text))
    assert rows(read_peaks(save(text), **option)) == [("A", year, flow)]


def test_a_comma_before_three_digits_is_thousands_if_small_flows_have_none(save):
    peaks = read_peaks(save("site\tyear\tflow\nA\t1990\t1,200\nA\t1991\t900\n"))
    assert list(peaks["flow"]) == [1200, 900] and "read '1,200' as 1200" in notes(peaks)


def test_one_plain_date_settles_the_order_of_the_others(save):
    peaks = read_peaks(save("site,date,flow\nA,03/11/1995,5\nA,21/03/1998,6\n"))
    assert list(peaks["year"]) == [1996, 1998]


@pytest.mark.parametrize("code", ["", "NA", "n/a", "#N/A", "-", "-999", "-9999.0", "-99", "-1"])
def test_a_missing_value_code_is_no_flow(save, code):
    peaks = read_peaks(save(f"site,year,flow\nA,1990,{code}\nA,1991,5\n"))
    np.testing.assert_array_equal(peaks["flow"], [np.nan, 5])
    assert (repr(code) in notes(peaks)) == bool(code)


def test_a_run_of_nines_is_a_flow_until_it_is_named_as_missing(save):
    path = save("site,year,flow\nA,1990,9999\n")
    assert rows(read_peaks(path)) == [("A", 1990, 9999)]
    assert "--missing 9999" in notes(read_peaks(path))
    assert read_peaks(path, missing=9999)["flow"].isna().all()


def test_bounds_and_words_become_usgs_codes(save):
    text = "site,year,flow,code\nA,1,<5,\nA,2,>900,2\nA,3,7,Historic\nA,4,7,4B\nA,5,7,iced\n"
    peaks = read_peaks(save(text))
    assert list(peaks["code"]) == ["4", "2,8", "7", "4,B", "iced"]
    assert list(peaks["flow"][:2]) == [5, 900] and "'iced'" in notes(peaks)


def test_a_column_of_rejections_is_read_and_one_of_unknown_flags_is_named(save):
    peaks = read_peaks(save("site,year,flow,rejected,Flag\nA,1990,5,TRUE,E\nA,1991,6,FALSE,\n"))
    assert list(peaks["code"]) == ["rejected", ""] and "Flag was not read" in notes(peaks)


def test_site_numbers_are_text_of_any_length(save):
    names = ["007", "01634500", "1E5", "394220106431500", "7", "NA"]
    peaks = read_peaks(save("site,year,flow\n" + "".join(f"{name},1990,5\n" for name in names)))
    assert list(peaks["site"]) == names
    assert "'007', '7' were read as different sites" in notes(peaks)


def test_two_flows_for_one_site_and_year_are_an_error_that_names_both(save):
    with pytest.raises(
        ValueError, match=r"0101 has two flows for 1991: 87 \(.*line 3\) and 88.5 \(.*line 6\)"
    ):
        read_peaks(save(CLEAN + "0101,1991,88.5\n"))
    with pytest.raises(ValueError, match=r"87 \(.*a\.csv.*88 \(.*b\.csv"):
        read_peaks([save(CLEAN, "a.csv"), save("site,year,flow\n0101,1991,88", "b.csv")])


def test_a_repeated_peak_counts_once_and_keeps_every_code(save):
    peaks = read_peaks(save("site,year,flow,code\nA,1990,5,\nA,1990,5,6\nA,1990,,2\n"))
    assert rows(peaks) == [("A", 1990, 5)] and set(peaks["code"][0].split(",")) == {"2", "6"}
    assert "Merged 2 repeated rows" in notes(peaks)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty or holds only comments"),
        ("# No sites found\n#\n", "empty or holds only comments"),
        ("site,year,flow\n", "no peaks under it"),
        ("<!DOCTYPE html><p>Service unavailable", "web page"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "save it as .xlsx or CSV"),
        (b"PK\x03\x04 cut short", "not a readable .xlsx"),
        (b"\x89PNG\x01\x02\x03", "neither text nor"),
        ("site,area\nA,5\n", "no column of years or dates"),
        (CLEAN.replace("87", "about 87"), "line 3: 'about 87' is not a flow"),
        (CLEAN.replace("87", "-87"), "line 3: '-87' is not a flow"),
        (CLEAN.replace("87", "inf"), "line 3: 'inf' is not a flow"),
        (CLEAN.replace("1991", "199"), "line 3: '199' is not a year"),
        (CLEAN.replace("15400", "15,400"), "line 4 has 4 fields"),
        (CLEAN.replace("0101,1991", '"0101,1991'), "line 3: a quotation mark"),
        (CLEAN.replace("0101,1991", ",1991"), "line 3 names no site"),
        (CLEAN.replace("0202", "3.9422E+14"), "rounded the site number"),
        (EUROPEAN.replace("0,25", "0.25"), "Write them all the same way"),
        ("site,date,flow\nA,1995-02-30,5", "line 2: '1995-02-30' is not a date"),
        ("site,date,flow\nA,21/03/1995,5\nA,03/21/1996,5", "day first, but"),
        ("site,date,flow\nA,1889,5\nA,34628,6", "a year, or a spreadsheet's day number"),
        ("year,flow,year,flow\n1990,1,1980,2", "side by side"),
        ("year,A,,B,\n,stage,flow,stage,flow\n1990,1,20,2,30", "after 'A' has numbers"),
        ("Pegel,year,HQ\n1,1990,5\n2,1990,6\n", "--column site"),
    ],
)
def test_a_faulty_file_is_refused_with_its_name_and_the_cause(save, content, message):
    with pytest.raises(ValueError, match=message) as caught:
        read_peaks(save(content))
    assert "peaks.csv" in str(caught.value)


@pytest.mark.parametrize(
    "option",
    [
        {"decimal": ";"},
        {"date_order": "ymd"},
        {"water_year": "US"},
        {"latest_year": 25},
        {"encoding": "klingon"},
        {"columns": {"stage": "h"}},
        {"columns": {"flow": "absent"}},
    ],
)
def test_a_wrong_option_is_named(save, option):
    with pytest.raises(ValueError, match=f"{next(iter(option))}|absent"):
        read_peaks(save(CLEAN), **option)


def test_what_is_not_a_path_or_a_frame_is_refused(tmp_path):
    for source in (5, {"A": [1]}, io.StringIO(CLEAN)):
        with pytest.raises(ValueError, match="must be a path, a DataFrame"):
            read_peaks(source)
    with pytest.raises(FileNotFoundError, match="absent"):
        read_peaks(tmp_path / "absent.csv")


def test_columns_of_a_wide_table_that_are_not_read_are_named(save):
    peaks = read_peaks(save("year,John Day,John Day_cd,Empty,Notes\n1990,5,7,,wet\n"))
    assert rows(peaks) == [("John Day", 1990, 5)]
    assert "not read as gauges: John Day_cd, Empty, Notes" in notes(peaks)


@pytest.mark.parametrize("text", ["Year,Stage (m),Flow\n1990,2,5\n1991,3,6", "1990,5\n1991,6"])
def test_a_table_of_one_gauge_is_named_for_its_file(save, text):
    peaks = read_peaks(save(text, "Cedar.csv"))
    assert (rows(peaks), notes(peaks)) == ([("Cedar", 1990, 5), ("Cedar", 1991, 6)], "")


def test_the_table_is_found_among_the_sheets_of_a_workbook(save):
    dated = [[None, site, datetime(year - 1, 11, 3), flow] for site, year, flow in PEAKS]
    sheets = {
        "About": [["Flood study"], ["Date", datetime(2024, 5, 1)]],
        "Sites": [["Site", "Area"], ["0101", 12]],
        "Data": [["Annual peaks"], [], [None, "Site", "Date", "Flow"], *dated],
    }
    peaks = read_peaks(save(sheets, "study.dat"))
    assert rows(peaks) == PEAKS and "read the sheet 'Data', and not 'About', 'Sites'" in notes(
        peaks
    )


def test_a_sheet_a_gauge_must_be_asked_for(save):
    head = ["Year", "Flow"]
    path = save({"Cedar": [head, [1990, 1.234]], "Pine": [head, [1990, 6]], "Notes": []}, "a.xlsx")
    with pytest.raises(ValueError, match=r"'Cedar', 'Pine' could each be the table.*--sheet"):
        read_peaks(path)
    with pytest.raises(ValueError, match="Its sheets are 'Cedar', 'Pine', 'Notes'"):
        read_peaks(path, sheet="Oak")
    assert rows(read_peaks(path, sheet="*")) == [("Cedar", 1990, 1.234), ("Pine", 1990, 6)]
    assert rows(read_peaks(path, sheet="Pine")) == [("Pine", 1990, 6)]


def test_a_site_number_keeps_the_zeros_that_its_cell_is_formatted_to_show(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "a.xlsx") as writer:
        pd.DataFrame({"site": [1634500], "year": 1990, "flow": 5}).to_excel(writer, index=False)
        writer.sheets["Sheet1"]["A2"].number_format = "00000000"
    assert rows(read_peaks(path)) == [("01634500", 1990, 5)]


FRAMES = {
    "long": lambda table: table,
    "shuffled": lambda table: table.sample(frac=1, random_state=0),
    "indexed": lambda table: table.set_index(["site", "year"]),
    "wide": lambda table: table.pivot(index="year", columns="site", values="flow"),
    "wide, two levels": lambda table: table.pivot(index="year", columns="site"),
    "a row a gauge": lambda table: table.pivot(index="site", columns="year", values="flow"),
    "nullable": lambda table: table.convert_dtypes().astype({"site": "category"}),
    "a Series": lambda table: table.set_index(["site", "year"])["flow"],
    "a Series each": lambda table: [
        part.set_index("year")["flow"].rename(site) for site, part in table.groupby("site")
    ],
    "read again": read_peaks,
}


@pytest.mark.parametrize("shape", FRAMES)
def test_frames(shape):
    table = pd.DataFrame(PEAKS, columns=["site", "year", "flow"])
    assert rows(read_peaks(FRAMES[shape](table))) == PEAKS
    assert rows(table) == PEAKS


@pytest.mark.parametrize("shape", ["long", "shuffled", "indexed", "wide", "a row a gauge"])
@pytest.mark.parametrize("writer", ["to_csv", "to_excel"])
def test_frames_as_pandas_saves_them(tmp_path, shape, writer):
    table = FRAMES[shape](pd.DataFrame(PEAKS, columns=["site", "year", "flow"]))
    getattr(table, writer)(tmp_path / "saved.xlsx")  # the name is no guide to the format
    assert rows(read_peaks(tmp_path / "saved.xlsx")) == PEAKS


def test_a_missing_file_is_bad_input_like_any_other(tmp_path):
    with pytest.raises(ValueError, match="no file or folder"):
        read_peaks(tmp_path / "absent.csv")


def test_a_year_that_is_still_to_come_is_pointed_out(save):
    assert "0202 has a peak in 2992" in notes(read_peaks(save(CLEAN.replace("1992", "2992"))))


@pytest.mark.parametrize(("heading", "mark"), [("Flag", "7"), ("Remarks", "historic")])
def test_codes_under_an_unknown_heading_are_pointed_out(save, heading, mark):
    path = save(f"site,year,flow,{heading}\nA,1890,90,{mark}\nA,1990,5,\n")
    assert f"{heading!r} holds {mark!r}" in notes(read_peaks(path))
    named = read_peaks(path, columns={"code": heading})
    assert (list(named["code"]), notes(named)) == (["7", ""], "")


@pytest.mark.parametrize(
    "other",
    [
        'site,name,AREA\n0101,"MILL CREEK NEAR OLD TOWN, VA",5\n0202,"TYE RIVER, VA",7\n',
        "Fetched on 3 May\nThe gauge moved 40 m upstream in 1991\n5 peaks are missing\n",
    ],
)
def test_a_site_table_or_a_memo_in_the_folder_is_passed_over(save, other):
    save(other, "records/other.txt")
    with pytest.warns(UserWarning, match="Passed over: .*other.txt"):
        assert rows(read_peaks(save(CLEAN, "records/peaks.csv").parent)) == PEAKS


@pytest.mark.parametrize("stage", ["Peak (ft)", "Max (m)", "Peak (m AOD)", "Peak [m]", "peak_ft"])
def test_a_stage_is_never_taken_for_the_flow(save, stage):
    peaks = read_peaks(save(f"site,year,Discharge,{stage}\nA,1990,980,4.2\n"))
    assert rows(peaks) == [("A", 1990, 980)]
    with pytest.raises(ValueError, match="no column of flows"):
        read_peaks(save(f"site,year,{stage}\nA,1990,4.2\n"))


def test_a_stage_is_known_by_a_row_of_units_and_in_a_wide_table(save):
    with pytest.raises(ValueError, match="'Peak' is in ft, so it is a stage"):
        read_peaks(save("site,year,Peak\n,,ft\nA,1990,4.2\n"))
    peaks = read_peaks(save("year,Brook M,Avon (m)\n1990,980,4.2\n"))
    assert rows(peaks) == [("Brook M", 1990, 980)] and "not read as gauges: Avon (m)" in notes(
        peaks
    )


def test_a_maximum_beside_a_flow_needs_a_choice(save):
    path = save("site,year,flow,Maximum\nA,1990,980,1500\n")
    with pytest.raises(ValueError, match="could each be the flow"):
        read_peaks(path)
    assert rows(read_peaks(path, columns={"flow": "flow"})) == [("A", 1990, 980)]


def test_a_unit_after_a_gauge_is_no_part_of_its_name(save):
    peaks = read_peaks(save("year,0101 (cfs),Avon (M3 bridge)\n1990,980,12\n"))
    assert list(peaks["site"]) == ["0101", "Avon (M3 bridge)"] and "mix" not in notes(peaks)


@pytest.mark.parametrize("spare", ["remarks", "code", ""])
def test_thousands_that_spill_into_a_spare_column_are_refused(save, spare):
    text = f"site,year,flow,{spare}\nA,1990,980\nA,1991,1,250\n"
    with pytest.raises(ValueError, match="line 3: is 1,250 one number"):
        read_peaks(save(text))
    assert list(read_peaks(save(text.replace("1,250", '"1,250.0"')))["flow"]) == [980, 1250]
    assert list(read_peaks(save(text.replace("980", "980,")))["flow"]) == [980, 1]
