"""The settings that `explorer fit` offers as flags: the name of the value, and the help."""

FLAGS = {
    "horizon": ("PERIODS", "how many periods to forecast; default: 12"),
    "limit": ("PERIODS", "the length of the warranty; default: no limit"),
    "cost": ("AMOUNT", "the cost of one return"),
    "shipments": ("UNITS", "new units shipped in each coming period"),
    "plan": ("UNITS,...", "new units shipped in the first, second, ... coming period"),
    "family": ("NAME", "such as weibull or lognormal"),
    "convention": ("NAME", "interval or exact ages for returns; default: as the data has it"),
    "unusual": ("HOW", "pooled, or apart to give each unusual cohort its own rate"),
    "first_period": ("WHEN", "next or same: a cohort's first period, against its label"),
}
