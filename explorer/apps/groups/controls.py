"""The page's tabs and controls."""

from dataclasses import replace

from explorer.analyses.groups.comparison import usual_reference
from explorer.analyses.groups.hierarchy import POOLED_FAMILIES
from explorer.apps._paper import family_choice
from explorer.apps.groups.scene import IGNORED, Layout, columns_of, layout_of
from explorer.data.life import LifeData
from explorer.errors import InputError
from explorer.widgets.controls import Group, Options, Pick, Settings, Slider

TABS = {"answer": "Answer", "shapes": "Shapes", "lots": "Lots"}
_SHAPES = {"auto": "automatic", "common": "common", "separate": "separate"}
_HIDDEN = Options({}, "")


def _few(settings: Settings, data: LifeData | None) -> Layout | None:
    """The layout, if the groups are few enough to compare. The view reports any fault."""
    try:
        layout = layout_of(data, settings.group)
    except InputError:
        return None
    return layout if layout.is_few else None


def _columns(settings: Settings, data: LifeData | None) -> Options:
    names = columns_of(data)
    return Options({name: name for name in names}, names[0]) if names else _HIDDEN


def _references(settings: Settings, data: LifeData | None) -> Options:
    if not (layout := _few(settings, data)):
        return _HIDDEN
    return Options({label: label for label in layout.labels}, usual_reference(layout.labels))


def _lots(settings: Settings, data: LifeData | None) -> Options:
    if not (layout := _few(settings, data)) or not layout.lots:
        return _HIDDEN
    return Options({name: name for name in (*layout.lots, IGNORED)}, layout.lots[0])


def _shapes(settings: Settings, data: LifeData | None) -> Options:
    return Options(_SHAPES, "auto") if _few(settings, data) else _HIDDEN


_FAMILY = family_choice()

GROUPS = [
    Group(
        "Question",
        [
            Pick("group", "groups in column", None, _columns),
            Pick("reference", "compare with", None, _references, tabs=["answer", "shapes"]),
            Slider(
                "share",
                "B-life: share failed",
                10.0,
                0.1,
                90.0,
                log=True,
                unit="%",
                help="B10 is the age by which 10% of the units fail.",
            ),
        ],
    ),
    Group(
        "Model",
        [
            replace(_FAMILY, options={name: _FAMILY.options[name] for name in POOLED_FAMILIES}),
            Pick(
                "shapes",
                "shapes",
                None,
                _shapes,
                tabs=["answer"],
                help="Automatic keeps one shape for all groups, unless the data rejects that.",
            ),
            Pick(
                "lots",
                "lots in column",
                None,
                _lots,
                tabs=["answer", "shapes"],
                help="Units of one lot are alike, so they say less than independent units would.",
            ),
        ],
    ),
]
