"""Which peaks are used, and that none goes unlisted."""

import pandas as pd
import pytest

from regreg.study.policy import screen_peaks

LEFT_OUT = [
    ("7", "historic"),
    ("6", "regulated"),
    ("C", "urbanised"),
    ("3", "dam-break"),
    ("4", "censored"),
    ("8", "censored"),
    ("O", "opportunistic"),
    ("rejected", "rejected"),
    ("added", "added"),
]
USED = [
    ("5", "possibly-regulated"),
    ("2", "estimated"),
    ("1", "daily-mean"),
    ("A", "uncertain-year"),
]


def record(flow=50.0, code="", site="A"):
    """Five plain years, and 2000 as given."""
    years = [*range(1990, 1995), 2000]
    flows, codes = [10, 20, 30, 40, 45, flow], [""] * 5 + [code]
    return pd.DataFrame({"site": site, "year": years, "flow": flows, "code": codes})


def reasons(screened):
    return screened.excluded["reason"].tolist()


@pytest.mark.parametrize(("code", "kind"), LEFT_OUT)
def test_kinds_left_out_are_listed_and_can_be_kept(code, kind):
    screened = screen_peaks(record(code=code))
    assert screened.excluded.to_numpy().tolist() == [["A", 2000, 50, code, kind]]
    assert list(screened.record()) == [10, 20, 30, 40, 45] and f"--keep {kind}" in screened.notes[0]
    assert screen_peaks(record(code=code), keep=kind).record()[2000] == 50


@pytest.mark.parametrize(("code", "kind"), USED)
def test_kinds_used_are_noted_and_can_be_dropped(code, kind):
    screened = screen_peaks(record(code=code))
    assert screened.record()[2000] == 50 and kind in screened.notes[0]
    assert reasons(screen_peaks(record(code=code), drop=[kind])) == [kind]


def test_a_peak_of_two_kinds_needs_both_to_be_kept():
    assert reasons(screen_peaks(record(code="6,7"))) == ["historic, regulated"]
    assert reasons(screen_peaks(record(code="6,7"), keep="historic")) == ["regulated"]


def test_a_peak_with_no_flow_is_listed_even_if_its_kind_is_kept():
    assert reasons(screen_peaks(record(None, "7"))) == ["historic"]
    assert reasons(screen_peaks(record(None, "7"), keep="historic")) == ["no flow"]
    assert reasons(screen_peaks(record(-999))) == ["no flow"]


def test_the_three_policies_for_zeros():
    peaks = [record(0), record(site="B")]
    years = screen_peaks(peaks)
    assert reasons(years) == ["zero flow"] and "overstates" in years.notes[0]
    site = screen_peaks(peaks, zeros="drop-site")
    assert list(site.flows) == ["B"] and reasons(site) == ["site has zero flows"] * 5 + [
        "zero flow"
    ]
    with pytest.raises(ValueError, match="Site A has a zero flow in 2000"):
        screen_peaks(peaks, zeros="refuse")


def test_record_length_is_counted_after_screening():
    screened = screen_peaks([record(code="7"), record(site="B")], min_years=6)
    assert list(screened.flows) == ["B"]
    assert reasons(screened) == ["fewer than 6 years"] * 5 + ["historic"]
    with pytest.raises(ValueError, match=r"Site A has no peaks to use.*--min-years"):
        screened.record("A")


def test_gaps_are_rows_of_nan():
    flows = screen_peaks(record()).flows["A"]
    assert list(flows.index[flows.isna()]) == [1995, 1996, 1997, 1998, 1999]


def test_a_record_is_chosen_by_site_with_or_without_its_zeros():
    screened = screen_peaks([record(1, site="0101"), record(2, site="0202")])
    assert (screened.record("0101")[2000], screened.record("202")[2000]) == (1, 2)
    for site in (None, "303"):
        with pytest.raises(ValueError, match="the peaks are from 0101, 0202"):
            screened.record(site)


@pytest.mark.parametrize(
    ("policy", "message"),
    [
        ({"keep": "old"}, "'historic'"),
        ({"keep": "historic", "drop": "historic"}, "both keep and drop"),
        ({"zeros": "keep"}, "'drop-years'"),
        ({"min_years": 1}, "2 or more"),
        ({"min_years": 5.5}, "whole number"),
    ],
)
def test_a_wrong_policy_says_what_would_work(policy, message):
    with pytest.raises(ValueError, match=message):
        screen_peaks(record(), **policy)
