"""Links and scenario files that users have kept, and the version that new ones get."""

import json
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest

import explorer as ex
from explorer import apps
from explorer.widgets.stored import Scenario, read_link, read_scenario, write_scenario
from tests.support import ROOT

FIXTURES = ROOT / "tests" / "fixtures"
PAGE = apps.load("competing-risks")
PLAIN = ex.LifeData([3], [5])


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("scenarios/*.json")), ids=lambda p: p.stem)
def test_a_released_scenario_opens_whole(path):
    saved = json.loads(path.read_text())
    page = apps.load(saved["page"])
    opened = read_scenario(page, path.read_bytes())
    # Settings that the page has gained since are at their defaults.
    whole = saved | {"settings": page.checked() | saved["settings"]}
    assert json.loads(write_scenario(page, opened)) == whole
    assert apps.view(saved["page"], opened.values, opened.data).headline


@pytest.mark.parametrize("link", (FIXTURES / "scenarios" / "links.txt").read_text().split())
def test_a_released_link_opens_whole(link):
    address = urlsplit(link)
    slug = address.path.split("/")[-1].removesuffix(".ipynb")
    values, problems = read_link(apps.load(slug), address.query)
    assert not problems
    assert {"v", *values} == dict(parse_qsl(address.query, keep_blank_values=True)).keys()
    assert apps.view(slug, values).headline


def test_format_2_opens():
    data = read_scenario(PAGE, (FIXTURES / "scenario-format-2.json").read_bytes()).data
    assert data.entry.tolist() == [0, 100, 200, 500]
    assert data.truncation.tolist() == [np.inf, 400, np.inf, np.inf]
    np.testing.assert_equal(data.covariates["celsius"], [60, 85, np.nan, 60])
    assert data.covariates["supplier"].tolist() == ["A", "B", "A", ""]


@pytest.mark.parametrize(
    "column", [{"entry": [1, 0]}, {"truncation": [4, np.inf]}, {"covariates": {"lot": ["a", "b"]}}]
)
def test_a_further_column_needs_format_2(column):
    data = PLAIN.replace(**column)
    content = write_scenario(PAGE, Scenario({}, data))
    assert json.loads(content)["version"] == 2
    assert read_scenario(PAGE, content).data == data
    with pytest.raises(ex.InputError, match=f"version 1 but has the column '{next(iter(column))}'"):
        read_scenario(PAGE, json.dumps(json.loads(content) | {"version": 1}).encode())


@pytest.mark.parametrize("data", [None, PLAIN, PLAIN.replace(entry=[0, 0], covariates={})])
def test_anything_else_stays_format_1(data):
    assert json.loads(write_scenario(PAGE, Scenario({}, data)))["version"] == 1
