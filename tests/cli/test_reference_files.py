"""Real files through the command line, against counts and sums taken from their lines."""

import csv
import json
import math
import re
import statistics
from collections import defaultdict

import pytest
from click.testing import CliRunner

from regreg import read_network
from regreg.cli import main


def run(*arguments):
    result = CliRunner().invoke(main, [*map(str, arguments), "--json"], catch_exceptions=False)
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def every_peak(report):
    return {
        name: sorted(site["used"] + site["excluded"], key=lambda peak: peak["year"])
        for name, site in report["sites"].items()
    }


def rdb(text):
    lines = [line.split("\t") for line in text.splitlines() if line.startswith("USGS\t")]
    return lines[0][1], [(int(f[2][:4]) + (f[2][5:7] >= "10"), float(f[4])) for f in lines]


def watstore(text):
    cards = [line for line in text.splitlines() if line.startswith("3")]
    return cards[0][1:9], [(int(c[16:20]) + (c[20:22] >= "10"), float(c[24:31])) for c in cards]


def winfap(text):
    peaks = []
    for date, flow in re.findall(r"(?m)^(\d\d \w{3} \d{4}|\d{4}-.*Z), *([\d.]+)", text):
        autumn = re.search("Oct|Nov|Dec|^....-1[012]-", date) and not re.search(
            "-10-01 0[0-8]", date
        )
        peaks.append((int(re.search(r"\d{4}", date)[0]) - (not autumn), float(flow)))
    return text.splitlines()[1].strip(), peaks


FORMATS = {"usgs_rdb": rdb, "watstore": watstore, "winfap": winfap}


def test_every_format_is_tested(reference):
    assert {folder.name for folder in (reference / "formats").iterdir()} == set(FORMATS)


@pytest.mark.parametrize("kind", FORMATS)
def test_each_file_alone_and_its_folder_give_every_year_and_flow(reference, kind):
    files = sorted((reference / "formats" / kind).iterdir())
    expected = [FORMATS[kind](file.read_text()) for file in files]
    sources = [(file, [one]) for file, one in zip(files, expected, strict=True)]
    for path, sites in [*sources, (files[0].parent, expected)]:
        report = run("peaks", path)
        assert (report["n_sites"], report["n_peaks"]) == (len(sites), sum(len(p) for _, p in sites))
        found = every_peak(report)
        assert {s: [(p["year"], p["flow"]) for p in found[s]] for s in found} == dict(sites)


def test_the_uk_years_left_out_are_those_that_the_files_reject(reference):
    rejections = 0
    for file in (reference / "formats/winfap").iterdir():
        site, peaks = winfap(text := file.read_text())
        spans = re.findall(r"(?m)^(\d{4}),(\d{4})", text)
        expected = [year for year, _ in peaks if any(a <= str(year) <= b for a, b in spans)]
        excluded = run("peaks", file, "--min-years", 2)["sites"][site]["excluded"]
        assert [peak["year"] for peak in excluded] == expected
        rejections += len(expected)
    assert rejections == 4


def table(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def test_watstore_files_agree_with_wregs_table_of_the_same_gauges(reference):
    theirs = {
        (r["site"], int(r["year"])): r["flow"] for r in table(reference / "plains18/peaks.csv")
    }
    ours = every_peak(run("peaks", reference / "formats/watstore"))
    # The table has the flood of 4 October 1930 under its calendar year.
    theirs["06687000", 1931] = theirs.pop(("06687000", 1930))
    pairs = [(p["flow"], float(theirs[site, p["year"]])) for site in ours for p in ours[site]]
    assert len(pairs) == 200 and all(a == b for a, b in pairs)


NETWORKS = {"minnesota39": 39, "plains18": 18, "uk530": 530}


@pytest.mark.parametrize("name", NETWORKS)
def test_networks(reference, name):
    peaks, sites = reference / name / "peaks.csv", reference / name / "sites.csv"
    flows = defaultdict(dict)
    for row in table(peaks):
        flows[row["site"]][int(row["year"])] = float(row["flow"])
    report = run("peaks", peaks)
    assert (report["n_sites"], report["n_peaks"]) == (len(flows), len(table(peaks)))
    found = every_peak(report)
    assert {site: {p["year"]: p["flow"] for p in found[site]} for site in found} == flows

    positive = {
        row["site"]: sum(q > 0 for q in flows[row["site"]].values()) for row in table(sites)
    }
    assert len(positive) == NETWORKS[name]
    network = read_network(peaks, sites, min_years=2)
    assert network.flows.count().to_dict() == positive
    assert sum(positive.values()) + len(network.excluded) == len(table(peaks))
    assert network.distances().shape == (len(positive), len(positive))


def test_extend_pairs_two_uk_files_by_water_year(reference):
    short, long = (reference / "formats/winfap" / name for name in ("8002.AM", "12001.AM"))
    here, there = (dict(winfap(file.read_text())[1]) for file in (short, long))
    logs = [[math.log(flows[year]) for year in here] for flows in (here, there)]
    report = run("extend", short, long, "--method", "move1")
    assert (report["n_concurrent"], report["n_added"]) == (len(here), len(there) - len(here))
    assert report["correlation"] == pytest.approx(statistics.correlation(*logs))
