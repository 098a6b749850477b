"""The page's controls. A limit and a cost are the user's to give; only the example has its own."""

from dataclasses import replace

from explorer.analyses.warranty.forecast import MAX_PERIODS
from explorer.analyses.warranty.records import Records
from explorer.apps._paper import family_choice
from explorer.apps.warranty.fitting import MOST_SHIPPED, records_of, shown_data
from explorer.data.life import LifeData
from explorer.data.warranty import MAX_AGE, convention_of, first_period_of
from explorer.errors import InputError
from explorer.widgets.controls import Choice, Group, Options, Pick, Settings, Slider, Span, Text

TABS = {"forecast": "Forecast", "cohorts": "Cohorts", "families": "Families"}
EXAMPLE_LIMIT, EXAMPLE_COST = 24, 400.0


def _records(data: LifeData | None) -> Records | None:
    """None for data that the view will refuse."""
    try:
        return records_of(shown_data(data))
    except InputError:
        return None


def _longest(data: LifeData | None) -> int:
    return max(60, 2 * records.oldest) if (records := _records(data)) else 60


def _horizon(settings: Settings, data: LifeData | None) -> Span:
    return Span(1, min(_longest(data), MAX_PERIODS), 12, unit=shown_data(data).unit or "periods")


def _limit(settings: Settings, data: LifeData | None) -> Span:
    start, unit = EXAMPLE_LIMIT if data is None else None, shown_data(data).unit or "periods"
    return Span(1, min(_longest(data), MAX_AGE), start, unit=unit, unset="not given")


def _cost(settings: Settings, data: LifeData | None) -> Span:
    return Span(1, 100_000, EXAMPLE_COST if data is None else None, unset="not given")


def _shipments(settings: Settings, data: LifeData | None) -> Span:
    usual = shown_data(data).n_units / records.oldest if (records := _records(data)) else 1000
    return Span(0, min(max(float(f"{3 * usual:.1g}"), 10), MOST_SHIPPED), 0)


def _conventions(settings: Settings, data: LifeData | None) -> Options:
    labels = {"interval": "interval: within the period", "exact": "exact: at its end"}
    return Options(labels, convention_of(shown_data(data)))


def _unusual(settings: Settings, data: LifeData | None) -> Options:
    check = records.cohort_check if (records := _records(data)) else None
    labels = {"pooled": "pooled with the rest", "apart": "apart, at their own rates"}
    return Options(labels if check else {}, "pooled")


def _first_periods(settings: Settings, data: LifeData | None) -> Options:
    if not (records := _records(data)) or not (calendar := records.calendar):
        return Options({}, "next")
    labels = {"next": calendar.name(records.today + 1), "same": calendar.name(records.today)}
    return Options(labels, first_period_of(shown_data(data)))


def _family() -> Choice:
    """Whole periods say too little of a threshold, and its fit is too slow for a slider."""
    every = family_choice()
    return replace(every, options={k: v for k, v in every.options.items() if k != "weibull3"})


GROUPS = [
    Group(
        "The warranty",
        [
            Slider("limit", "warranty limit", None, 1, MAX_AGE, integer=True, span=_limit),
            Slider(
                "horizon",
                "forecast for",
                None,
                1,
                MAX_PERIODS,
                integer=True,
                span=_horizon,
            ),
            Slider(
                "cost",
                "cost of a return",
                None,
                1e-6,
                1e12,
                log=True,
                span=_cost,
                tabs=["forecast"],
            ),
            Slider(
                "shipments",
                "new units each period",
                None,
                0,
                MOST_SHIPPED,
                integer=True,
                span=_shipments,
            ),
        ],
    ),
    Group(
        "The model",
        [
            _family(),
            Pick(
                "convention",
                "age at return",
                None,
                _conventions,
                help="Minitab takes a return in the k-th period as between k − 1 and k, and "
                "Weibull++ as exactly k.",
            ),
            Pick("unusual", "unusual cohorts", None, _unusual),
        ],
    ),
    Group(
        "Plan by period, and dates",
        [
            Text(
                "plan",
                "new units, period by period",
                "",
                placeholder="3500, 4000, 2500",
                help="After the last number, “new units each period” takes over.",
            ),
            Pick(
                "first_period",
                "the forecast starts in",
                None,
                _first_periods,
                help="Take the earlier date if returns are counted from the very period of "
                "shipment. Only the names change.",
            ),
        ],
        folded=True,
    ),
]
