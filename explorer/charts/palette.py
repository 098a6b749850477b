"""Colours by role, for light and dark backgrounds. The causes follow Okabe and Ito's palette."""

_CAUSES = (
    ("#0072b2", "#56b4e9"),
    ("#d55e00", "#ff9447"),
    ("#009e73", "#35cfa4"),
    ("#b8549a", "#e59bc9"),
    ("#b98200", "#f0d442"),
    ("#3d9fd6", "#a9dcf7"),
    ("#7a4b2a", "#c9a283"),
    ("#5c6b00", "#b4c65a"),
)

PALETTE = {
    "posterior": ("#5b3fb5", "#b3a1ff"),
    "prior": ("#858c98", "#8f98a6"),
    "data": ("#1c2330", "#e8ecf2"),
    "truth": ("#1c2330", "#e8ecf2"),
    "other": ("#b98200", "#f0d442"),
    "good": ("#009e73", "#35cfa4"),
    "bad": ("#d55e00", "#ff9447"),
} | {f"cause{j}": pair for j, pair in enumerate(_CAUSES, 1)}


def cause_color(index: int) -> str:
    """The colour of the cause at this position, counted from 0."""
    return f"cause{index % len(_CAUSES) + 1}"
