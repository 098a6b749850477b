"""What headings and status words mean, in the tools that engineers use."""

import re
from enum import IntEnum

from explorer.data.reading import languages
from explorer.data.reading.cells import narrow
from explorer.data.reading.languages import english, spellings
from explorer.data.reading.text import folded, one_line, words


class State(IntEnum):
    FAILED = 0
    RUNNING = 1
    LEFT = 2
    INTERVAL = 3


def _phrases(text: str) -> frozenset[str]:
    return frozenset(phrase.strip() for phrase in text.split(","))


_STATE_WORDS = {
    State.FAILED: "f, fail, fails, failed, failure, failures, exact, exact failure, event, dead, "
    "died, death, broken, uncensored, not censored, observed",
    State.RUNNING: "s, c, r, rc, susp, suspend, suspended, suspension, suspensions, cens, censor, "
    "censored, right, right censored, rcensored, running, still running, survived, survivor, "
    "surviving, alive, working, still working, operating, in service, ok, unfailed, not failed, "
    "no failure, runout, run out",
    State.LEFT: "l, lc, left, left censored, lcensored, found failed",
    State.INTERVAL: "i, ic, if, interval, interval censored",
}
STATES = {word: state for state, text in _STATE_WORDS.items() for word in _phrases(text)}
_FOREIGN_STATES = languages.FAILED, languages.RUNNING, languages.LEFT, languages.INTERVAL
STATES |= {word: state for state in State for word in spellings(_FOREIGN_STATES[state])}
TRUE = _phrases("1, t, true, y, yes") | spellings(languages.YES)
FALSE = _phrases("0, f, false, n, no") | spellings(languages.NO)
#: The first letters of sí and no, sim and não, ja and nein, oui and non.
YES_AND_NO = {"s", "n"}, {"j", "n"}, {"o", "n"}

_UNITS = {
    "seconds": "s, sec, secs, second",
    "minutes": "min, mins, minute",
    "hours": "h, hr, hrs, hour",
    "days": "d, day",
    "weeks": "wk, wks, week",
    "months": "mo, month",
    "years": "y, yr, yrs, year",
    "cycles": "cycle",
    "miles": "mi, mile",
    "km": "kilometers, kilometres",
}
UNITS = {word: unit for unit, text in _UNITS.items() for word in _phrases(text) | {unit}}
UNITS |= {
    unit: unit
    for unit in _phrases(
        "kilocycles, megacycles, kilohours, kilomiles, kcycles, khours, kmiles, gigacycles, "
        "revolutions, megarevolutions, landings, operations, actuations"
    )
}
# 'Hours' heads a life; 'Year' and 'd' more often head something else.
_UNIT_HEADINGS = {word for word in UNITS if word == UNITS[word] or word.endswith("s")} - {"s"}
UNITS |= {word: unit for unit, text in languages.UNIT_WORDS.items() for word in spellings(text)}

# SMRD heads the ends of an interval 'HoursL' and 'HoursU'.
_UNIT_ENDS = {end: {unit + end[0] for unit in UNITS.values()} for end in ("lower", "upper")}

# For each role: headings that surely mean it, and headings that may.
_HEADINGS = {
    "time": (
        "time, times, lifetime, lifetimes, life, ttf, time to failure, time to event, event time, "
        "state end time, time to f or s, failure time, failure times, survival time",
        "t, x, age, duration, mileage, odometer, distance, usage, runtime, futime, tbf",
    ),
    "status": (
        "status, event, state, failed, censor, censored, censoring, suspended, delta, censor code, "
        "state f or s, f or s, f s, cens",
        "c, category, type, result, outcome, condition, fail, failure, failures, dead, death, "
        "observed, running, suspension, survived, working, indicator, flag, code, fustat",
    ),
    "count": (
        "count, counts, quantity, qty, freq, frequency, frequencies, number in state, "
        "number of events, n events, number of units, number in group, pcs, pieces",
        "n, number, num, units, weight, weights, wt",
    ),
    "cause": (
        "mode, modes, cause, causes, failure mode, failure cause, cause of failure, root cause",
        "subset id, reason, mechanism",
    ),
    "lower": (
        "lower, left, xl, last inspected, last inspection, last good, lower bound, lower limit, "
        "left endpoint, last ok, last seen ok, previous inspection",
        "start, from, begin, l, lo, low, time1, start time",
    ),
    "upper": (
        "upper, right, xr, upper bound, upper limit, right endpoint, first bad",
        "end, to, stop, r, u, hi, high, time2, end time",
    ),
    "failures": (
        "failures, failure times, failure time, failed at",
        "failed, failure, fail, f, deaths, n event",
    ),
    "suspensions": (
        "suspensions, right censored, suspension times, suspension time, survivors, "
        "suspended at, censored times, censored time, censoring time, censoring times",
        "censored, suspended, suspension, running, survived, s, n censor",
    ),
    "left": ("left censored, found failed", ""),
    "stress": ("stress, stress level", ""),
    "pair": ("pair, pair id, system, system id", "id, unit, serial, subject, patient, motor"),
    "member": ("member, component, part", ""),
    "failed": (
        "failed components, components failed, failed set, failed parts, autopsy, fatal set",
        "failed, components, component, parts, failures, set",
    ),
}
_SURE = {role: _phrases(sure) for role, (sure, _) in _HEADINGS.items()}
_MAYBE = {role: _phrases(maybe) - {""} for role, (_, maybe) in _HEADINGS.items()}
# Words that give a longer heading its role; the first role to match wins.
_KEYWORDS = (
    ("time", rf"^(number|num|no|n|count) (of )?({'|'.join(sorted(_UNIT_HEADINGS))})\b"),
    (
        "count",
        r"^(number|num|no|n|count) (in\b|(of )?(failed|failures|units|items|parts|pieces|samples|"
        r"specimens|devices|components|systems|cases|events|observations|obs)\b)|"
        r"\b(qty|quantity|frequency)\b|^(unit|item|part|sample)s? count$",
    ),
    ("lower", r"\blower\b|^interval (start|from)"),
    ("upper", r"\bupper\b|^interval (end|to)"),
    ("cause", r"\b(modes?|causes?)\b"),
    ("status", r"\b(status|state|indicator|flag)$"),
    ("time", rf"\b(times?|life|lifetime|age|ttf|mileage|{'|'.join(sorted(_UNIT_HEADINGS))})\b"),
    ("status", r"\b(status|state|event|failed|fail|cens|censor|censored|censoring|suspended)\b"),
    ("stress", r"\bstress\b"),
)
DATES = {
    "start": r"service|install|start|commission|deliver|sale|sold|ship|purchase|fitted|^from|^in$",
    "end": r"fail|\bend\b|return|claim|repair|event|stop|^to$|^out\b",
    "last_seen": r"remov|last|seen|retire|suspen|censor|scrap|as of|cut ?off",
}
# Headings of columns that describe the units, and so hold neither their times nor their states.
SERIAL = re.compile(
    r"\b(id|serial|sn|s n|vin|index|row|unit|item|no|nr|obs|sample|specimen|unnamed)\b"
)
GROUP = re.compile(
    r"\b(group|batch|lot|plant|site|sex|trt|treatment|supplier|vendor|manufacturer|maker|brand|"
    r"model|method|design|material|alloy|coating|process|version|revision|rev|firmware|variant|"
    r"line|shift|factory|location|region|country|customer|operator|product|grade|cohort|subset|"
    r"lubricant|configuration|position|colou?r|oven|chamber|rig|bench|station|slot|socket|cavity|"
    r"mou?ld|tool|lab|laboratory|technician|inspector|environment|climate|application|finish|"
    r"gender|city|department|family|series|generation|orientation|side|charge)s?\b"
)
STRESS = re.compile(
    r"\b(stress|temp|temperature|celsius|fahrenheit|kelvin|deg ?[cfk]|volts?|voltage|kv|load|"
    r"humidity|rh|pressure|torque|rpm|amps?|vibration|strain)\b"
)
MACHINE = re.compile(
    r"^(id|nr|no|number|name)$|\b(serial|sn|s n|vin|tag|unit|machine|system|asset|equipment|engine|"
    r"motor|vehicle|truck|car|bus|locomotive|train|aircraft|plane|tail|ship|pump|compressor|"
    r"turbine|generator|robot|device|item|subject|patient)s?"
    r"( (id|no|nr|num|number|name|code))?$"
)
REMARK = re.compile(r"\b(remarks?|comments?|notes?|description)\b")
COST = re.compile(r"\b(costs?|price|paid|usd|eur|gbp|dollars?|euros?)\b")
_MEASURE = re.compile(
    r"\b(length|width|height|depth|thickness|diameter|"
    r"mass|hardness|speed|power|current|force|altitude|rating|score|ratio|dose|ph|year|zip|"
    r"(centi|milli)?met(er|re)s|inch(es)?|mm|cm|kg|lbs?|[km]?hz|[km]pa|[kp]si|kw|watts?|downtime)\b"
)
IDENTIFIER = re.compile("|".join(p.pattern for p in (SERIAL, GROUP, STRESS, REMARK, COST)))
#: Words that may tell of the age at which watching began, or of that at which it had to end.
BEGINNING = re.compile(
    r"\b(start|begin|began|entr[yi]|enter|initial|first|from|purchase|bought|acqui|install|enrol|"
    r"prior|previous|already|baseline|join|onboard|intake|arriv|recei|takeover|t0|in$)"
)
LIMIT = re.compile(r"trunc|window|limit|cut ?off|\bmax|horizon|follow ?up|until|deadline")
_AGE = r"( ?(ages?|times?))?"
_TRUNCATION = r"trun(c|cation|cated)?"
_TRUNCATION_ROLES = {
    "entry": rf"((late|delayed) )?entry{_AGE}|(age|time) (at|of|on) entry|age at start|"
    rf"start(ing)? ?age|tl|left ?{_TRUNCATION}{_AGE}",
    "truncation": rf"tr|right ?{_TRUNCATION}{_AGE}",
    "either": rf"{_TRUNCATION}{_AGE}",
    "side": rf"{_TRUNCATION} ?(type|side)",
}
_BROKEN = (
    r"(fail(ed|ures?|s)?|crack(ed|s)|broken?|defect(ive)?s?|dead|deaths|died|leak(ed|ing|ers|s)|"
    r"reject(ed|s)|bad|nok|ng|worn|damaged|corroded|faulty|returned)\b"
)
_TALLIES = (
    ("sound", rf"\b(not|non|without|un) ?{_BROKEN}"),
    ("failed", rf"\b{_BROKEN}|\bnot ok\b"),
    (
        "total",
        r"\b(inspected|tested|examined|checked|sampled|sample size|(at|n) risk|on test|"
        r"exposed|entering|trials)\b|^total( units| count)?$",
    ),
    (
        "sound",
        r"\b(ok|good|pass(ed|es)?|sound|intact|surviv(ed|ors|ing)|alive|working|running|"
        r"remaining|healthy|censored|n censor|suspended|suspensions|withdrawn|removed)\b",
    ),
)
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


def bare(heading: str) -> str:
    """The words of a heading, without what it says in brackets."""
    return english(_BRACKETS.sub(" ", narrow(heading))) or english(heading)


def describes(heading: str) -> bool:
    """Whether a heading names something about the units, such as a stress, a lot or a cost."""
    name = english(heading)
    if re.search(r"^(no|nr) (of )?\w|\b(sample|lot|batch|group) size\b", name):
        name = " ".join(name.split()[1:])  # a number of something
    symbol = re.search(r"[°º℃℉$€£¥]|[(\[] ?([kmµ]?[VAWNKCFg]|bar|Nm) ?[)\]]|^k?V$", heading)
    return bool(symbol or IDENTIFIER.search(name) or _MEASURE.search(name))


def fit(heading: str, role: str) -> int:
    """How well a heading names a role: 2 surely, 1 perhaps, 0 not."""
    name = bare(heading)
    if role == "count" and re.search(r"\b([kmg]?hz|k?g|lbs?)\b", words(heading)):
        return 0  # a frequency of vibration, or a weight on the scales
    if name in _SURE[role] or (role == "time" and name in _UNIT_HEADINGS):
        return 2
    if role in ("lower", "upper") and name.replace(" ", "") in _UNIT_ENDS[role]:
        return 2
    if name in _MAYBE[role]:
        return 1
    if role in ("failures", "suspensions", "left"):
        fillers = ("number", "count", "of", "no", "n")
        rest = [word for word in name.split() if word not in UNITS and word not in fillers]
        return int(" ".join(rest) in _SURE[role] | _MAYBE[role] or " ".join(rest) == role)
    name = name.rstrip("0123456789 ")
    return int(next((r for r, pattern in _KEYWORDS if re.search(pattern, name)), "") == role)


def tally_role(heading: str) -> str:
    """What a column of counts would count: "failed" or "sound" units, their "total", or ""."""
    name = bare(heading)
    if "%" in heading or re.search(
        r"\b(percent|pct|rate|share|mode|cause|code|costs?|prior)\b", name
    ):
        return ""
    return next((role for role, pattern in _TALLIES if re.search(pattern, name)), "")


def truncation_role(heading: str) -> str:
    """What a heading names: "entry", "truncation", ages of "either" kind, their "side", or ""."""
    name = _without_unit(heading)
    return next((r for r, pattern in _TRUNCATION_ROLES.items() if re.fullmatch(pattern, name)), "")


def is_exit(heading: str) -> bool:
    """Whether it heads the age at which watching ended, beside one at which it began."""
    pattern = rf"(exit|stop|end){_AGE}|(age|time) (at|of) (exit|end)"
    return bool(re.fullmatch(pattern, _without_unit(heading)))


def _without_unit(heading: str) -> str:
    return " ".join(word for word in bare(heading).split() if word not in UNITS and word != "in")


def is_heading(cell: str) -> bool:
    """Whether the cell is a heading that the reader knows."""
    name = bare(cell)
    if len(name) > 40 or len(name.split()) > 5:
        return False
    return "date" in name.split() or any(fit(cell, role) for role in _HEADINGS)


def unit_of(heading: str) -> str:
    """The unit that a heading gives: 'hours' for 'Hours', 'Life (h)' and 'turn_hrs'."""
    for inside in _BRACKETS.findall(narrow(heading)):
        if folded(inside) in UNITS:
            return UNITS[folded(inside)]
        if re.search(r"[^\W\d]{2}", inside) and fit(heading, "time"):
            return one_line(inside, 40)
    parts = english(heading).split()
    for place, word in enumerate(parts):
        if word in _UNIT_HEADINGS or (word in ("h", "hr", "min", "sec") and place):
            scale = re.search(r"(thousand|million|hundred)s?|\b10+\b", " ".join(parts))
            return f"{scale[1] or scale[0]} {UNITS[word]}" if scale else UNITS[word]
    return ""


def meaning_of_one(heading: str) -> State | None:
    """What the code 1 means under a heading, if the heading settles it."""
    stated = re.search(r"\b([01]) ?[=:] ?([^\W\d]+)", folded(heading))
    if stated and STATES.get(stated[2]) in (State.FAILED, State.RUNNING):
        return State(STATES[stated[2]] ^ (stated[1] == "0"))
    name = bare(heading).rstrip("0123456789 ")
    if name == "e":  # lifelines' T and E
        return State.FAILED
    if re.search(r"\b(not|non|no|un)\b|=", name + "=" * ("=" in heading)):
        return None
    failed = re.search(r"\b(event|failed|fail|failure|delta|dead|death|observed|fustat)\b", name)
    running = re.search(
        r"\b(censor|censored|suspended|suspension|running|survived|working)\b", name
    )
    if failed and running:
        return None
    if running:
        return None if "status" in name else State.RUNNING
    return State.FAILED if failed or re.search(r"(?<!censoring )(?<!cens )status$", name) else None
