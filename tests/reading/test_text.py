"""However a file is saved, it reads to the same data or raises a question."""

import csv
import io
import pickle
from itertools import zip_longest

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from explorer import InputError, LifeData, read_life_data
from explorer.data.reading import inspect
from explorer.data.reading.plausibility import argues_against
from tests.reading.samples import questions, read, refusal

quick = settings(max_examples=100, derandomize=True, deadline=None)
times = st.builds(lambda n, d: n / 10**d, st.integers(1, 10**7), st.integers(0, 3))
rows = st.lists(st.tuples(times, st.booleans(), st.integers(1, 5000)), min_size=1, max_size=8)
marks = st.sampled_from([(".", ""), (".", ","), (",", ""), (",", "."), (",", "\xa0"), (".", "'")])


def spelled(number, decimal, thousands):
    text = f"{number:,}".removesuffix(".0")
    return text.translate({ord(","): thousands, ord("."): decimal})


def read_or_answer(content, **truth):
    """The data, after true answers to whatever is asked."""
    answers = {}
    while True:
        try:
            return read_life_data(content, **answers)
        except InputError as error:
            if error.field not in truth or error.field in answers:
                raise
            answers[error.field] = truth[error.field]


@quick
@given(
    rows,
    marks,
    st.sampled_from(",;\t|"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from([("Status", "1", "0"), ("Censor", "0", "1"), ("State", "Failed", "Suspended")]),
    st.sampled_from([str, str.upper, str.lower]),
    st.sampled_from(["", "Pump life test\n\n", "Exported: 2024-01-05\nSite 4, line 2; hours\n"]),
    st.permutations(range(3)),
    st.booleans(),
)
def test_any_dialect(rows, marks, separator, encoding, newline, status, case, title, order, gaps):
    table = [["Hours", status[0], "Count"]]
    table += [[spelled(t, *marks), status[2 - f], spelled(n, *marks)] for t, f, n in rows]
    stream = io.StringIO()
    writer = csv.writer(stream, delimiter=separator, lineterminator="\n" * (1 + gaps))
    writer.writerows([case(row[at]) for at in order] for row in table)
    content = (title + stream.getvalue()).replace("\n", newline).encode(encoding)
    time, failed, count = map(np.array, zip(*rows, strict=True))
    expected = LifeData.from_rows(time, np.where(failed, time, np.inf), count, unit="hours")
    # Where commas separate the cells, a time such as 1.234 has a decimal point.
    assume(not (separator == "," and marks[1] == "." and time.max() >= 1000))
    assume(not argues_against(expected.lower, expected.upper, expected.count))
    assert read_or_answer(content, decimal=marks[0]) == expected


@quick
@given(
    rows,
    st.sampled_from([" ", ", ", "\t", "; ", ",", "  "]),
    st.integers(1, 5),
    st.sampled_from(["", "hours\n", "Lives of the pumps\n"]),
)
def test_any_list_of_times(rows, gap, to_a_line, title):
    cells = [spelled(time, ".", "") + "+" * (not failed) for time, failed, _ in rows]
    lines = [gap.join(cells[at : at + to_a_line]) for at in range(0, len(cells), to_a_line)]
    separator = "comma" if gap == "," else "space"
    content = (title + "\n".join(lines)).encode()
    data = read_or_answer(content, decimal="point", layout="list", separator=separator)
    expected = LifeData([t for t, f, _ in rows if f], [t for t, f, _ in rows if not f])
    assert data.replace(unit="").merged() == expected.merged()


@quick
@given(
    st.sampled_from(["Hours,Status", "time,mode", "Life,Xyz", "t,Notes"]),
    st.lists(
        st.sampled_from(["F", "Suspended", "Motor", "Seal", "", "part"]), min_size=2, max_size=4
    ),
    st.sampled_from(["", "abc", "about 5", "n/a", "#REF!", "?", "5x", "tbd"]),
    st.data(),
)
def test_a_row_with_a_bad_time_is_never_dropped(header, others, bad, data):
    at = data.draw(st.integers(0, len(others) - 1))
    lines = [f"{bad if n == at else 10 + n},{other}" for n, other in enumerate(others)]
    assume(lines[at] != ",")
    error = refusal("\n".join([header, *lines]), status="none", cause="none")
    assert f"Row {at + 2}, column" in str(error)


@quick
@given(
    st.lists(times, min_size=1, max_size=4), st.lists(times, max_size=4), st.sampled_from(",;\t")
)
def test_any_ragged_columns(failures, running, gap):
    cells = ([spelled(time, ".", "") for time in column] for column in (failures, running))
    lines = map(gap.join, [("failures", "right censored"), *zip_longest(*cells, fillvalue="")])
    data = read_or_answer("\n".join(lines).encode(), decimal="point", layout="ragged")
    assert data == LifeData(failures, running)


PIECES = [
    *("time", "status", "count", "mode", "lower", "upper", "failures", "suspensions", "x", "y"),
    *("id", "failed", "installed", "failure date", "stress", "Total", "# a", "none", "(h)"),
    *("0", "1", "2", "-1", "15", "2.5", "1,5", "1.234", "7+", "<3", "1e308", "inf", "[1,2]"),
    *("F", "S", "T", "left", "A;B", "*", "", '"', "2024-01-05", "3/4/21", "45000", "1:30:00", "é"),
]
tables = st.builds(
    lambda cells, width, gap: "\n".join(
        gap.join(cells[at : at + width]) for at in range(0, len(cells), width)
    ).encode(),
    st.lists(st.sampled_from(PIECES), max_size=20),
    st.integers(1, 4),
    st.sampled_from(",;\t "),
)


@settings(quick, max_examples=200)
@given(tables | st.binary(max_size=60), st.sampled_from(["life", "paired", "autopsy"]), st.data())
def test_inspect_never_raises_whatever_is_answered(content, kind, data):
    answers = {}
    for _ in range(4):
        reading = inspect(content, kind, answers)
        assert (reading.data is None) == bool(reading.error)
        assert all(len(row) == len(reading.header) for row in reading.preview)
        for question in reading.questions:
            values = [value for value, _ in question.options]
            assert question.kind == "text" or question.value in [None, *values]
            if question.value is None or data.draw(st.integers(0, 4)) == 0:
                answers[question.name] = data.draw(st.sampled_from([*values, "2030-01-01"]))


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Подшипник", "cp1251"),
        ("轴承磨损", "gb18030"),
        ("軸受の摩耗", "cp932"),
        ("łożysko", "cp1250"),
    ],
)
def test_a_code_page_is_asked_about_only_where_it_shows(name, encoding):
    content = f"time,mode\n10,{name}\n".encode(encoding)
    assert refusal(content).field == "encoding"
    assert name in dict(questions(content)["encoding"].options)[encoding]
    assert read_life_data(content, encoding=encoding).cause_names == (name,)
    assert read_life_data(content, cause="none") == LifeData([10])


def test_western_text_and_stray_bytes():
    assert read_life_data("time,mode\n1,Verschleiß".encode("cp1252")).cause_names == ("Verschleiß",)
    mixed = "time,mode\n1,Fuite côté\n".encode() + "2,Usé".encode("cp1252")
    assert read_life_data(mixed).cause_names == ("Fuite côté", "Usé")


def test_names_are_cleaned_but_stay_text():
    data = read("time,mode\n1,\x1b[31mUse\u0301\x1b[0m\x00\n2,Usé\n3,<b>=1</b>")
    assert data.cause_names == ("<b>=1</b>", "Usé")


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\ntime;status\n1234,5;F\n20;S",
        "```csv\ntime,status\n1234.5,F\n20,S\n```",
        "time,status\n１２３４．５,Ｆ\n2e1,s.",
        "\tTime\tMode\t\tEvent\n\t1234.5\t?\t\tFailure\n\t20\tCensored\tCensored",
        "Unit data,\ntime,status\n1234.5,F\n# restarted\n20,S\n,\n,",
        "Samples:,2\nOperator,Kim\n\ntime,status\n1234.5,F\n20,S",
        'time,status,note\n1234.5,F,"leak,\nthen seized"\n20,S,5" pipe',
        "time\n1 234,5\n20+",
        "time\n1234,5\n20+",
        "1234,5 20+",
    ],
)
def test_untidy_files(text):
    assert read(text) == LifeData([1234.5], [20])


def test_data_above_a_header_is_not_skipped_unasked():
    text = "5,F\ntime,status\n6,S\n7,F"
    assert refusal(text).field == "header"
    assert read(text, header=2) == LifeData.from_rows([6, 7], [np.inf, 7])


@pytest.mark.parametrize(
    "content", [b"%PDF-1.7", b"<html><table>", b'{"time": [1]}', bytes(range(256)), b"PK\x03\x04no"]
)
def test_other_kinds_of_file(content):
    assert "Save" in str(refusal(content))


def test_a_page_can_flip_the_codes_and_forgets_stale_answers():
    content = b"Hours,Status\n10,1\n20,0\n30,1"
    reading = inspect(content, answers={"time": "gone", "sheet": "x", "codes": "a=b"})
    assert reading.summary == "2 failed, 1 running, in hours"
    assert (reading.header, reading.preview[0]) == (("Hours", "Status"), ("10", "1"))
    codes = questions(content)["codes"]
    (flipped,) = (value for value, _ in codes.options if value != codes.value)
    assert inspect(content, answers={"codes": flipped}).data.n_failures == 1
    assert read_life_data(content, codes=flipped).n_failures == 1


def test_a_page_is_not_told_of_keyword_options():
    reading = inspect(b"time,status\n1,1\n2,2")
    assert "option" not in reading.error
    assert "Meaning of the codes" in reading.error
    assert reading.preview == (("1", "1"), ("2", "2"))


def test_a_question_survives_a_trip_between_processes():
    error = refusal("time,status\n1,1\n2,2")
    copy = pickle.loads(pickle.dumps(error))
    assert (str(copy), copy.field) == (str(error), "codes")


def test_paths_and_open_files(tmp_path):
    path = tmp_path / "life (copy).CSV"
    path.write_text("5 6+")
    for source in (path, str(path), io.StringIO("5 6+"), io.BytesIO(b"5 6+")):
        assert read_life_data(source) == LifeData([5], [6])
    for source in (tmp_path / "absent.csv", tmp_path, "5\n6", 5):
        with pytest.raises(InputError, match=r"Cannot open|Give a path"):
            read_life_data(source)
