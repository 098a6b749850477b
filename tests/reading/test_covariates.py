"""Columns with no other role are kept, and never stop the reading."""

import numpy as np
import pandas as pd
import pytest

from explorer import LifeData, read_life_data
from explorer.data.reading import inspect
from tests.reading.samples import questions, read, refusal


def kept(text, **options):
    return read(text, **options).to_dict().get("covariates", {})


def beside(heading, cells, separator=";"):
    rows = [f"{10 * n}{separator}{cell}" for n, cell in enumerate(cells, 1)]
    return "\n".join([f"Hours{separator}{heading}", *rows])


@pytest.mark.parametrize(
    ("text", "options", "celsius"),
    [
        ("Hours,Status,Celsius\n10,F,40\n0,S,60\n20,S,80", {}, [40, 80]),
        ("Hours,Celsius\n0,60\n10,40\n20,80", {"zero": "drop"}, [40, 80]),
        ("Lower,Upper,Celsius\n5,10,40\n20,,80", {}, [40, 80]),
        ("Hours,Failures,Suspensions,Celsius\n10,1,3,40\n20,0,2,80", {}, [40, 40, 80]),
        ("Failures,Suspensions,Celsius\n,20,80\n10,,40", {}, [40, 80]),
        ("In service,Failure date,Celsius\n2024-01-01,2024-02-01,40", {}, [40]),
        ("Hours\tEvent\tCelsius\n10\tFailed\t\t40\n20\tCensored\t80", {}, [40, 80]),
    ],
)
def test_each_layout_keeps_its_rows_aligned(text, options, celsius):
    assert kept(text, **options) == {"Celsius": celsius}


@pytest.mark.parametrize(
    ("heading", "cells", "values"),
    [
        ("Supplier", ["Acme", "Borg", "acme", "Acme"], ["Acme", "Borg", "Acme", "Acme"]),
        ("Method", ["New", "Old", "New"], None),
        ("Design", ["1", "2", "1"], [1, 2, 1]),
        ("Vendor", ["A", "", "N/A", "B"], ["A", "", "", "B"]),
        ("Coating", ["None", "Zinc", "None"], None),
        ("Region", ["NA", "EU", "NA"], None),
        ("Lot", ["007", "7", "12"], None),
        ("Firmware", ["1.1", "1.10", "1.1"], None),
        ("Volts", ["1,5", "#N/A", "", "12"], [1.5, None, None, 12]),
        ("Volts", ["12", "inf", "12"], None),
        ("Celsius", ["-40", "8O", "85"], None),
        ("Frequency (Hz)", ["50", "60", "50"], [50, 60, 50]),
        ("Weight (kg)", ["5.5", "6.25", "7"], [5.5, 6.25, 7]),
    ],
)
def test_numbers_or_text(heading, cells, values):
    data = read(beside(heading, cells))
    assert data.n_failures == len(cells)
    assert data.to_dict()["covariates"] == {heading: values or cells}
    assert f"kept to describe the units: '{heading}'" in " ".join(data.notes)


def test_a_mistyped_stress_is_pointed_out():
    notes = " ".join(read(beside("Celsius", ["40", "8O", "85"])).notes)
    assert "Row 3, column 'Celsius': '8O' is not a number" in notes


def test_an_unclear_decimal_mark_is_not_guessed():
    text = beside("Volts", ["950", "1.250"])
    assert kept(text) == {"Volts": ["950", "1.250"]}
    assert questions(text)["decimal"].value == "none"
    assert kept(text, decimal="comma") == {"Volts": [950, 1250]}
    assert inspect(text.encode(), "life", {"decimal": "point"}).data.covariates["Volts"][1] == 1.25
    assert kept(text + "\n30,5;1.500") == {"Volts": [950, 1250, 1500]}


@pytest.mark.parametrize(
    ("heading", "cells", "reason"),
    [
        ("Serial", ["1041", "1077", "1090"], "names single rows"),
        ("Tag", ["pa", "pb", "pc"], "names single rows"),
        ("Remarks", ["", "seen at night", ""], "free text"),
        ("Supplier", ["", "", ""], "empty"),
    ],
)
def test_what_is_not_kept_is_said(heading, cells, reason):
    data = read(beside(heading, cells))
    assert data.is_plain
    assert f"not used: '{heading}' ({reason})" in " ".join(data.notes)


def test_unrelated_lists_keep_nothing():
    assert kept("Failures,Suspensions,Celsius\n10,20,40\n30,,80") == {}


def test_a_status_under_an_unknown_heading_is_still_asked_about():
    assert refusal(beside("Befund", ["kaputt", "heil", "kaputt"])).field == "status"


def test_a_state_of_a_country_is_no_status():
    assert kept("Hours,Status,State\n10,1,TX\n20,0,CA\n30,1,TX") == {"State": ["TX", "CA", "TX"]}


def test_subsets_that_tell_survivors_apart_are_groups():
    text = "State,Time,Subset ID\nF,10,A\nS,20,A\nF,30,B\nS,40,B"
    assert read(text).causes is None
    assert kept(text) == {"Subset ID": list("AABB")}
    assert questions(text)["cause"].value == "none"
    assert read(text, cause="Subset ID").cause_names == ("A", "B")
    modes = read("State,Time,Subset ID\nF,10,A\nS,20,\nF,30,B\nS,40,")
    assert (modes.cause_names, modes.covariates) == (("A", "B"), {})


def test_subsets_without_survivors_say_how_to_make_them_groups():
    text = "State,Time,Subset ID\nF,10,A\nF,20,A\nF,30,B"
    assert "set the option cause to 'none'" in " ".join(read(text).notes)
    assert kept(text, cause="none") == {"Subset ID": list("AAB")}


def test_a_guessed_encoding_gets_a_note():
    data = read_life_data("time,supplier\n10,Подшипник\n".encode("cp1251"))
    assert "may be garbled" in " ".join(data.notes)


def test_a_data_frame():
    frame = pd.DataFrame({"hours": [10, 20], "volts": [1.234, np.nan], "lot": ["a", None]})
    expected = LifeData([10, 20], unit="hours")
    assert read_life_data(frame) == expected.replace(covariates=frame[["volts", "lot"]])
