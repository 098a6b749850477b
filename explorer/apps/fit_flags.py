"""The flags of `explorer fit`: each one's name for its value, and its help. It imports nothing."""

# The keyword options of read_life_data: the name of the value, and the help.
READING = {
    "sheet": ("NAME", "the workbook's sheet"),
    "encoding": ("NAME", "the code page of text that is not Unicode, such as cp1251"),
    "separator": ("NAME", "comma, semicolon, tab, bar, space, wide-space or none"),
    "header": ("ROW", "the header's row number, or none"),
    "decimal": ("MARK", "point or comma"),
    "layout": (
        "NAME",
        "times, intervals, dates, ragged, counts, list, modes, triangle, repairs or inspections",
    ),
    "time": ("COLUMN", "the times"),
    "status": ("COLUMN", "failed or running"),
    "codes": ("MEANING", "what the status codes mean, such as 1=failed,2=running"),
    "count": ("COLUMN", "the number of units in each row"),
    "cause": ("COLUMN", "the failure modes; or several columns of flags, such as x1,x2"),
    "lower": ("COLUMN", "the lower ends of intervals"),
    "upper": ("COLUMN", "the upper ends of intervals"),
    "entry": ("COLUMN", "the ages at which watching began (late entry), or none"),
    "truncation": ("COLUMN", "the ages by which units had to fail to be recorded, or none"),
    "failures": ("COLUMN", "failure times, or numbers failed"),
    "suspensions": ("COLUMN", "running times, or numbers running"),
    "inspected": ("COLUMN", "numbers inspected or at risk, the failed ones included"),
    "tally": ("HOW", "found-failed, exact, between, followed, followed-exact or cumulative"),
    "unflagged": ("STATE", "running or failed, for rows in which no cause is flagged"),
    "left": ("COLUMN", "times at which units were found failed"),
    "start": ("COLUMN", "dates of entry into service"),
    "end": ("COLUMN", "dates of failure"),
    "last_seen": ("COLUMN", "dates on which survivors were last seen"),
    "cutoff": ("DATE", "the date up to which survivors have run"),
    "date_order": ("ORDER", "dmy, mdy or ymd"),
    "machine": ("COLUMN", "the machines in a log of repairs, or none"),
    "shipped": ("HEADING", "the units shipped, in a table of returns"),
    "ages": ("CONVENTION", "interval (as Minitab) or exact (as Weibull++)"),
    "alignment": ("HOW", "returns are listed by calendar, age or age-filled"),
    "service_from": ("PERIOD", "a cohort's first period: shipment or next"),
    "zero": ("WHAT", "found-failed or drop, for failures at time 0"),
    "unit": ("NAME", "the unit of time"),
}

REPORTING = {
    "title": ("TEXT", "the report's title"),
    "author": ("NAME", "its author"),
    "sections": (
        "TAB,...",
        "the tabs in its appendix, or all; default: those that you asked about",
    ),
}

#: Settings of the pages, under a heading. Those left out follow the data, as they do there.
SETTINGS = {
    "the decisions": {
        "share": ("PERCENT", "the share failed at the B-life; default: 10"),
        "required": ("TIME", "the B-life that is required; it brings a verdict"),
        "level": ("PERCENT", "the confidence of the bounds and the verdict; default: 90"),
        "bounds": ("SIDE", "both, lower or upper; default: both"),
        "at": ("AGE,...", "the ages in the table of reliability"),
        "mission": ("TIME", "how long a unit must run"),
        "age": ("TIME", "its age when the mission starts"),
        "horizon": ("TIME", "the further use in a forecast of failures, returns or repairs"),
        "new_units": ("N", "the units that enter service now"),
        "replacements": ("WHEN", "auto, always or never: whether the stock counts failed spares"),
        "cost_ratio": ("RATIO", "the cost of a failure over that of a planned replacement"),
        "field_ratio": ("RATIO", "the cost of a failure on the mission over a loss in burn-in"),
        "rig_cost": ("RATIO", "the cost of burning in for a mission time over a loss in burn-in"),
        "service_level": ("PERCENT", "the chance that the spares are enough; default: 95"),
        "duration": ("TIME", "the length of a demonstration test; default: --required"),
        "allowed": ("N", "the failures that it allows; default: 0"),
        "confidence": ("PERCENT", "the confidence that it must give; default: --level"),
    },
    "what you already know": {
        "shape_low": ("X", "the shape is between this and --shape-high, with 90%% belief"),
        "shape_high": ("X", "the upper end of that range"),
        "life_low": ("T", "B10 is between this and --life-high, with 90%% belief"),
        "life_high": ("T", "the upper end of that range"),
        "life_share": ("PERCENT", "the B-life that those two speak of; default: 10"),
        "prior_for": ("NAME", "the failure mode that the ranges speak of"),
        "earlier_data": ("FILE", "the last design's data, as a prior"),
        "earlier_weight": ("W", "what one of its units counts for, from 0 to 1; default: 0.5"),
    },
    "accelerated tests": {
        **{
            f"{name}{slot}": (value, f"the same for the {word} stress" if slot else text)
            for slot, word in (("", ""), ("2", "second"), ("3", "third"))
            for name, (value, text) in {
                "stress": ("COLUMN", "the stress; default: as the headings say"),
                "law": ("NAME", "celsius, fahrenheit or kelvin (Arrhenius), power or linear"),
                "use": ("VALUE", "the stress in use; default: the lowest tested"),
                "slope": ("VALUE", "what you know of the activation energy (eV), power or slope"),
                "slope_doubt": ("PERCENT", "you are 90%% sure that it lies this near; default: 20"),
                "highest": ("VALUE", "the most that the next test may apply"),
            }.items()
        },
        "use_group": ("NAME", "the group in use"),
        "leave_out": ("COLUMN=VALUE", "a level to leave out, such as Celsius=150"),
        "mode": ("NAME", "apart, together, or only:NAME for one failure mode"),
        "prior_mode": ("NAME", "the failure mode that --slope is for"),
        "test_units": ("N", "the units in the next test"),
        "test_time": ("TIME", "how long the next test may run"),
    },
    "groups": {
        "group": ("COLUMN", "the column that names the groups, also in an accelerated test"),
        "reference": ("GROUP", "the group that the others are set against"),
        "lots": ("COLUMN", "the column that splits each group into lots, or ignored"),
        "shapes": ("WORD", "auto, common or separate"),
    },
    "warranty returns": {
        "limit": ("PERIODS", "the length of the warranty; default: no limit"),
        "cost": ("AMOUNT", "the cost of one return"),
        "shipments": ("UNITS", "new units shipped in each coming period"),
        "plan": ("UNITS,...", "new units shipped in the first, second, ... coming period"),
        "convention": ("NAME", "interval or exact ages for returns; default: as the data has it"),
        "unusual": ("HOW", "pooled, or apart to give each unusual cohort its own rate"),
        "first_period": ("WHEN", "next or same: a cohort's first period, against its label"),
    },
    "repairs": {
        "process": ("NAME", "power-law or renewal; default: power-law, unless the data rejects it"),
        "rates": ("HOW", "own or common: whether each machine has its own rate of repairs"),
        "after": ("AGE", "fit only the repairs after this age"),
    },
}
