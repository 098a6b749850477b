"""Workbooks, DataFrames, and the limits on size."""

import io
import subprocess
import sys
import zipfile
from datetime import date, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest

from explorer import LifeData, read_autopsy_data, read_life_data, read_paired_data
from explorer.data.reading import MAX_BYTES, inspect, limits
from tests.reading.samples import ods, questions, refusal, saved, xls, xlsx

each_format = pytest.mark.parametrize("write", [xlsx, xls, ods])


@each_format
def test_the_only_sheet_with_data_is_read(write):
    rows = [["Pumps"], [], [None, "Hours", "Status"], [None, 1.234, "F"], [None, "20", "S"]]
    data = read_life_data(write({"Cover": [["Life test"], ["Rev", 2]], "Data": rows, "Empty": []}))
    assert data == LifeData([1.234], [20], unit="hours")
    assert "Read the sheet 'Data'." in data.notes


@each_format
def test_dates(write):
    rows = [["Installed", "Failed"], [date(2024, 1, 1), date(2024, 3, 1)], [date(2024, 12, 1)]]
    data = read_life_data(write({"Fleet": rows}), cutoff="2024-12-31")
    assert data == LifeData([60], [30], unit="days")


@each_format
def test_an_error_cell_is_not_an_empty_row(write):
    error = refusal(write({"Data": [[], [None, "Hours"], [None, 5], [None, "#N/A"], [None, 7]]}))
    assert "Row 4, column 'Hours': '#N/A'" in str(error)


def test_a_formula_without_a_result_is_not_an_empty_row():
    assert "Row 3" in str(refusal(xlsx({"Data": [["Hours"], [5], ["=A2*2"], [7]]})))


def test_several_sheets_are_asked_about():
    content = xlsx({"Line 1": [["t"], [1], [2]], "Line 2": [["t"], [3], [4]]})
    assert refusal(content).field == "sheet"
    assert refusal(content, sheet="Line 3").field == "sheet"
    assert questions(content, sheet="Line 3")["sheet"].value is None
    assert read_life_data(content, sheet="line 2") == LifeData([3, 4])


def test_durations_and_booleans():
    rows = [["Run time", "Failed"], [timedelta(hours=30.5), True], [timedelta(hours=3), False]]
    assert read_life_data(xlsx({"Data": rows})) == LifeData([30.5], [3], unit="hours")


def test_dataframes():
    frame = pd.DataFrame({"time": [1.234, 2e-7], "failed": [True, False], "mode": ["Seal", None]})
    expected = LifeData.from_rows([1.234, 2e-7], [1.234, np.inf], causes=["Seal", None])
    for same in (frame, frame.convert_dtypes(), frame.set_index("time")):
        assert read_life_data(same) == expected
    assert read_life_data(pd.Series([3, 4])) == LifeData([3, 4])
    assert read_life_data(pd.DataFrame([[3, "F"], [4, "S"]])) == LifeData([3], [4])
    assert "Row 2, column 'time'" in str(refusal(pd.DataFrame({"time": [1, np.nan, 3]})))


def test_dataframes_of_dates_pairs_and_sets():
    days = {"installed": ["2024-01-01", "2024-01-05"], "failure date": ["2024-01-03", None]}
    frame = pd.DataFrame(days).apply(pd.to_datetime)
    assert read_life_data(frame, cutoff=date(2024, 1, 10)) == LifeData([2], [5], unit="days")
    assert read_paired_data(pd.DataFrame({"x": [1.5], "y": [2.5]})).y.tolist() == [2.5]
    frame = pd.DataFrame({"time": [1, 2], "failed": [{"A", "B"}, None]})
    assert read_autopsy_data(frame).failed == ({"A", "B"}, None)


def test_text_needs_no_heavy_library():
    heavy = "{'pandas', 'python_calamine', 'xlrd', 'charset_normalizer', 'numba'}"
    code = (
        f"import sys, explorer; explorer.read_life_data(b'1 2+'); print({heavy} & {{*sys.modules}})"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_too_many_bytes(tmp_path):
    assert "limit of 50 MB" in inspect(bytes(MAX_BYTES + 1)).error
    with open(tmp_path / "big.csv", "wb") as file:
        file.truncate(MAX_BYTES + 1)
    assert "limit of 50 MB" in str(refusal(tmp_path / "big.csv"))


def test_too_many_rows_columns_units_and_names():
    assert "rows; the limit is 2,000,000" in str(refusal("1\n" * (limits.MAX_ROWS + 5)))
    assert "columns; the limit" in str(refusal("time" + ",a" * 1001 + "\n1" + ",b" * 1001))
    assert "Row 3, column 'count'" in str(refusal("time,count\n1,1e12\n2,1"))
    assert "limit of 2,000,000" in str(refusal("x,y,count\n1,2,1e9", read_paired_data))
    modes = "time,status,mode\n" + "".join(f"1,F,m{n}\n" for n in range(1001))
    assert "different names" in str(refusal(modes))


def test_a_workbook_that_unpacks_too_far(monkeypatch):
    stream = io.BytesIO(xlsx({"Data": [["t"], [1]]}))
    with zipfile.ZipFile(stream, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/media/padding", bytes(2_000_000))
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1_000_000)
    assert "unpacks to more" in str(refusal(stream.getvalue()))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the memory limit")
def test_a_stray_cell_in_the_far_corner_does_not_end_the_process():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    assert "stray cells" in str(refusal(saved(book)))
