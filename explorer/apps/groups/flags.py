"""The settings that `explorer fit` offers as flags."""

FLAGS = {
    "group": ("COLUMN", "the column that names the groups"),
    "reference": ("GROUP", "the group that the others are set against"),
    "lots": ("COLUMN", "the column that splits each group into lots, or 'ignored'"),
    "shapes": ("WORD", "auto, common or separate"),
    "family": ("NAME", "the family of lives"),
    "share": ("PERCENT", "the B-life: 10 for B10"),
}
