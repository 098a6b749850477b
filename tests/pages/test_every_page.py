"""What holds for every page, without a browser."""

import json
import os
import re

import nbformat
import numpy as np
import pytest

from explorer import apps
from explorer.charts import Band, Contours, Line, Points, Steps
from explorer.widgets import export
from explorer.widgets.controls import Choice, Pick, Slider, Toggle
from explorer.widgets.session import Session
from tests.support import ROOT

RANDOM_WALKS, WALK_LENGTH = 3, 6
# The only refusals that the controls can reach: a stated prior that the model cannot have.
IMPOSSIBLE_PRIOR = "No beta law|range must rise|model has no shape"


@pytest.fixture(params=apps.PAGES)
def page(request):
    return apps.load(request.param)


def assert_sound(session):
    """A frame with a full view, and no NaN or blank chart in it."""
    frame, _ = session.frame()
    where = frame["link"]
    if any(re.search(IMPOSSIBLE_PRIOR, error) for error in frame["errors"].values()):
        return frame
    assert not frame["errors"], where
    json.dumps(frame, allow_nan=False)
    assert not re.search(r"\b(nan|NaN|inf)\b", session.view.text()), where
    assert session.view.headline and (session.view.charts or session.view.tables), where
    for key, layout in session.layouts.items():
        for mark in layout.chart.marks:
            if isinstance(mark, Line | Steps | Points | Band | Contours):
                columns = [getattr(mark, name, 0) for name in ("x", "y", "z", "low", "high")]
                assert not any(np.isnan(column).any() for column in columns), (key, where)
        shares = [layout.shares(shape) for shape in layout.shapes]
        inside = sum(((abs(x - 0.5) <= 0.501) & (abs(y - 0.5) <= 0.501)).sum() for x, y in shares)
        assert inside, (key, where)
    return frame


def positions(control, state):
    if isinstance(control, Slider):
        return [state.get("low", control.low), state.get("high", control.high)]
    if isinstance(control, Pick):
        return [option for option, _ in state["options"] if option != state["value"]][-2:]
    if isinstance(control, Choice):
        return [option for option in control.options if option != state["value"]]
    return [not state["value"]] if isinstance(control, Toggle) else []


def test_every_control_at_both_ends(page):
    """Including the controls that appear only after another has moved.

    Each is moved on the first tab that shows it. FULL_SWEEP=1 moves it on every tab.
    """
    swept = set()
    for tab in page.tabs:
        paths = [[{"tab": tab}]]
        if os.environ.get("FULL_SWEEP"):
            swept.clear()
        for path in paths:
            session = Session(page)
            for change in path:
                session.change(change)
            for name, state in assert_sound(session)["controls"].items():
                if name not in swept:
                    swept.add(name)
                    paths += [[*path, {name: v}] for v in positions(page.controls[name], state)]


@pytest.mark.parametrize("seed", range(RANDOM_WALKS))
def test_controls_in_random_combinations(page, seed):
    rng = np.random.default_rng(seed)
    session = Session(page)
    session.pin(True)
    for _ in range(WALK_LENGTH):
        session.change({"tab": str(rng.choice(list(page.tabs)))})
        for _ in range(3):
            settings, spans = page.resolve(session.values, None)
            shown = [
                c
                for g, c in page.in_use(settings, None)
                if g.on_tab(settings.tab) and c.on_tab(settings.tab)
            ]
            control = rng.choice(shown)
            state = {"value": settings[control.name]}
            if isinstance(control, Pick):
                state["options"] = spans[control.name].labels.items()
            elif span := spans.get(control.name):
                state |= {"low": span.low, "high": span.high}
            if options := positions(control, state):
                session.change({control.name: options[rng.integers(len(options))]})
        assert_sound(session)


def test_exercises_set_the_page_and_compute_their_answers(page):
    assert 3 <= len(page.exercises) <= 5
    for exercise in page.exercises:
        session = Session(page)
        session.try_exercise(exercise)
        assert_sound(session)
        assert re.search(r"\d", exercise.answer(page.settings(**exercise.settings)))


def test_a_link_and_a_scenario_restore_the_page(page):
    session = Session(page, page.exercises[0].settings)
    frame, buffer = session.frame()
    linked, opened = Session(page), Session(page)
    linked.open_link(frame["link"])
    opened.open_scenario(session.scenario())
    for other in (linked, opened):
        assert other.values == session.values
        assert other.frame()[1] == buffer


def test_the_script_prints_the_pages_numbers(page, capsys):
    session = Session(page, page.exercises[0].settings)
    session.frame()
    exec(export.script(page, session.values, None), {})
    assert session.view.text() in capsys.readouterr().out


def test_the_notebook_runs_and_is_stored_without_outputs(page):
    notebook = nbformat.read(ROOT / "notebooks" / f"{page.about.slug}.ipynb", 4)
    nbformat.validate(notebook)
    assert notebook.metadata.title == page.about.title
    names = {}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            assert not cell.outputs
            exec(cell.source, names)
    assert names["app"].declaration["slug"] == page.about.slug
    names["app"].close()
