"""The options that several programs share: reading and curves."""

from typing import Any

from ...data.table.errors import OptionError
from ...data.table.request import Request
from .options import Option, Settings, name_list, number, number_list, switch, whole, yes_no

MOST_DEGREE = 12
_MOST_BAND_TIMES = 2000


def _named(*choices: str) -> dict[str, str]:
    return {choice: choice for choice in choices}


def _text(name: str, metavar: str, question: str, help: str, explain: str = "") -> Option[str | None]:
    return Option(name, str, None, question, help, explain, metavar)


def _share(low: float, high: float, expected: str) -> Any:
    def parse(text: str) -> float:
        try:
            value = number(text.removesuffix("%").replace(",", "."))
        except ValueError:
            raise ValueError(expected) from None
        value = value / 100 if value > 1 or text.endswith("%") else value
        if not low <= value < high:
            raise ValueError(expected)
        return value

    return parse


def _distinct_times(text: str) -> tuple[float, ...]:
    times = number_list(text)
    if len(set(times)) < len(times):
        raise ValueError("times that all differ")
    return times


def _band_times(text: str) -> tuple[float, ...]:
    times = number_list(text)
    if len(times) > _MOST_BAND_TIMES:
        raise ValueError(f"at most {_MOST_BAND_TIMES:,} times")
    return times


def _step(text: str) -> float:
    if (step := number(text)) <= 0:
        raise ValueError("above zero")
    return step


def _decimal(text: str) -> str:
    if text not in (".", ",", "point", "comma"):
        raise ValueError("point or comma")
    return {".": "point", ",": "comma"}.get(text, text)


# fmt: off
MISSING: Option[tuple[str, ...]] = Option(
    "missing", str, (), "Missing-value code",
    "what stands for a missing value, such as 9999; 'none' keeps such numbers",
    "Some files mark a missed measurement with an impossible number, such as 9999 or -999. Name it, so "
    "that it is not taken for a measurement. Empty cells, '.' and 'NA' always count as missing. Answer "
    "'none' if a number that looks like a code is a real value.",
    "CODE", repeat=True)
TIMES: Option[tuple[float, ...] | None] = Option(
    "times", _distinct_times, None, "Time points", "the time of each visit, in order, such as 8,10,12,14",
    "The age or time at which each column was measured, in any unit. Fractions and negative times are fine.",
    "T1,T2,..")
START: Option[float | None] = Option(
    "start", number, None, "First time", "the first of equally spaced times",
    "The age or time of the first measurement, in any unit. The intercept is the curve's value at time 0.", "S")
STEP: Option[float | None] = Option(
    "step", _step, None, "Interval", "the interval between equally spaced times",
    "The time from one measurement to the next. Slopes are changes for each unit of this time.", "H")
ID: Option[tuple[str, ...]] = Option(
    "id", name_list, (), "Id column", "the column, or columns, naming the individual", metavar="COL")
GROUP = _text(
    "group", "COL", "Group column", "the column of each individual's group",
    "A column such as sex or treatment. Each group gets its own curve, and is compared with the first "
    "in sorted order.")
COLUMNS: Option[tuple[str, ...]] = Option(
    "columns", name_list, (), "Measurement columns", "the measurement columns of a wide file", metavar="C1,C2,..")
HEADER: Option[bool | None] = Option(
    "header", yes_no, None, "First row is a header", "whether the first row holds names or times, not values",
    choices=_named("yes", "no"))
LAYOUT: Option[str | None] = Option(
    "layout", str, None, "Layout", "a row for each individual (wide) or visit (long), or a column for each individual",
    "Wide has a row for each individual and a column for each visit. Long has a row for each visit, with an id, a "
    "time and a value. Transposed has a row for each time and a column for each individual, as Prism does.",
    choices=_named("wide", "long", "transposed"))
TIME = _text("time", "COL", "Time column", "the time or date column of a long file")
VALUE = _text("value", "COL", "Value column", "the measurement column of a long file")
ORIGIN = _text(
    "origin", "COL", "Count time from", "count time from this column, such as a birth date (default: first visit)")
TIME_UNIT: Option[str | None] = Option(
    "time_unit", str, None, "Unit of time", "the unit in which dates become times (default: days)",
    choices=_named("days", "weeks", "months", "years", "hours"))
DATE_ORDER: Option[str | None] = Option(
    "date_order", str, None, "Order in dates", "how to read a date such as 01/02/2020",
    choices={"dmy": "day first", "mdy": "month first", "ymd": "year first"})
WHERE: Option[tuple[str, ...]] = Option(
    "where", str, (), "Only rows where", "use only these rows, such as sex=F or site!=3",
    "To analyse one group alone, give a column and its value, such as sex=F. Leave it empty for all rows.",
    "COL=VALUE", repeat=True)
EXCLUDE: Option[tuple[str, ...]] = Option(
    "exclude", str, (), "Excluded", "leave out an individual, or its value at one time, such as M07 or M07@10",
    "Give an id to leave that individual out, or the id, an @ and a time to leave out one value. The file "
    "is not changed, and the report and its methods paragraph say what was left out.",
    "ID[@TIME]", repeat=True)
TRANSFORM: Option[str | None] = Option(
    "transform", str, None, "Transform", "analyse the log, log(1 + x) or square root of the values",
    "If larger values also scatter more, as weights and volumes often do, the logarithm usually fits "
    "better. log1p is log(1 + x), for data with zeros. All results are then on the new scale.",
    choices=_named("log", "log1p", "sqrt"))
SHEET = _text("sheet", "NAME", "Sheet", "the sheet of a workbook, by name or position")
ENCODING = _text("encoding", "NAME", "Encoding", "the encoding of a text file, such as cp1251")
DECIMAL: Option[str | None] = Option(
    "decimal", _decimal, None, "Decimal mark", "the decimal mark", choices=_named("point", "comma"))
KEEP_SUMMARIES = switch(
    "keep_summaries", "Keep summary rows", "read rows that look like totals or means as data",
    "Rows of totals or means, such as a last row called Mean, are skipped so that they do not count as "
    "individuals. Answer yes if such a row is a real individual.")

DEGREE: Option[int | None] = Option(
    "degree", whole(0, MOST_DEGREE), None, "Degree", "the curve's degree: 1 a line, 2 a parabola (default: by tests)",
    "The degree sets how much the curve can bend: 1 is a straight line, 2 has one bend, 3 has two. "
    "Leave it empty and step-up tests choose it.", "D")
FD: Option[int | None] = Option(
    "fd", whole(0, MOST_DEGREE), None, "Full degree (FD)", "the highest degree to consider",
    "FD is the most complicated curve that you are willing to consider: 1 is a straight line, 2 has one "
    "bend, 3 has two. The program starts from the simplest curve (RD) and steps up only while the data "
    "demand it. A curve of degree FD needs FD + 1 measurements, so a high FD leaves individuals with "
    "gaps out of the tests. If in doubt, accept what is offered.", "D")
RD: Option[int | None] = Option(
    "rd", whole(0, MOST_DEGREE), None, "Reduced degree (RD)", "the lowest degree to consider (default: 1)",
    "RD is the simplest curve that you are willing to accept, usually 1, a straight line. If you already "
    "know the degree, make RD and FD equal, and no test is made.", "D")
ALPHA: Option[float] = Option(
    "alpha", _share(1e-12, 1, "between 0 and 1, such as 0.05"), 0.05, "Significance level",
    "the significance level of the tests (default: 0.05)",
    "A degree is accepted when its test gives a p-value above this level. A smaller level favours "
    "simpler curves. 0.05 is usual.", "A")
LEVEL: Option[float] = Option(
    "level", _share(0.5, 1, "from 50% to below 100%, such as 0.95 or 95"), 0.95, "Confidence level",
    "the confidence level, as 0.95 or 95 (default: 0.95)",
    "How sure the intervals and bands should be. Of many studies like yours, 95% would give a 95% "
    "interval that holds the true value. A higher level gives wider intervals.", "L")
CENTER = switch(
    "center", "Centre the times", "subtract the mean time before reporting coefficients",
    "With centring, the intercept is the curve's value at the mean time, not at time 0. It changes the "
    "coefficients only: curves, bands and tests stay the same.")
BASIS: Option[str] = Option(
    "basis", str, "raw", "Basis", "the polynomials that the coefficients multiply (default: raw)",
    "Raw gives the familiar a + b t + c t^2. Orthogonal and orthonormal polynomials split the same curve "
    "into separate parts: level, trend, bend. Curves, bands and tests stay the same.",
    choices=_named("raw", "orthogonal", "orthonormal"))
AT: Option[tuple[float, ...] | None] = Option(
    "at", _band_times, None, "Show the curve at", "the times in the tables of bands (default: the planned times)",
    "The times at which the fitted curve is tabulated, such as 1,2.5,4. The fit stays the same.", "T1,T2,..")
REFERENCE = _text(
    "reference", "LEVEL", "Compare with", "compare each group with this one, such as the control (default: every pair)",
    "If one group is a control, compare each of the others with it. Fewer comparisons need less allowance "
    "for chance, so real differences show sooner. Decide this before looking at the results.")
CLUSTER = _text(
    "cluster", "COL", "Litter, cage or site", "the column of the litter, cage or site that individuals share",
    "Littermates, cage mates and the patients of one clinic are more alike than strangers. If they are "
    "counted as independent, chance differences look real, above all where whole litters got one treatment.")
VELOCITY = switch(
    "velocity", "Growth rate", "add the growth rate with its band, and the time of its peak",
    "The growth rate, or velocity, is the slope of the average curve at each time. A curve of degree 3 "
    "or more can also show when growth is fastest.")
PREDICT: Option[str | None] = Option(
    "predict", str, None, "Forecast for file", "forecast the individuals in this file, at the curve's times",
    "A file laid out like the data, with the values seen so far for one or more new individuals. Each gets "
    "a forecast with a prediction interval. Leave it empty for no forecast.", "FILE", reads=True)
AS_PUBLISHED = switch("as_published", "As published", "follow the 1993 papers where gsrun corrects them")
SEED: Option[int | None] = Option(
    "seed", whole(0, 2**63), None, "Random seed", "makes random draws repeatable (default: a new one, recorded)",
    "The same seed gives the same random draws. Left empty, one is chosen and recorded in the transcript.", "N")

READING: tuple[Option[Any], ...] = (
    MISSING, TIMES, START, STEP, ID, GROUP, COLUMNS, HEADER, LAYOUT, TIME, VALUE, ORIGIN, TIME_UNIT, DATE_ORDER,
    WHERE, EXCLUDE, TRANSFORM, SHEET, ENCODING, DECIMAL, KEEP_SUMMARIES)
CURVES: tuple[Option[Any], ...] = (DEGREE, FD, RD, ALPHA, LEVEL, CENTER, BASIS, AT, VELOCITY, AS_PUBLISHED, SEED)
# fmt: on


def reading_request(settings: Settings) -> Request:
    if TIMES in settings and (START in settings or STEP in settings):
        spaced = START.remedy() + " and " + STEP.remedy()
        raise OptionError("Give either " + TIMES.remedy() + ", or " + spaced + ", not both.", TIMES.name)
    return Request(**{option.name: settings[option] for option in READING})
