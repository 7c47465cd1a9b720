"""Dates as days. The order of day and month comes from the whole column."""

import math
import re
from collections.abc import Sequence
from datetime import date, datetime, timedelta

from .errors import AmbiguityError, DataError, OptionError, Rival
from .notes import Message, Remedy, joined
from .wording import quoted

DAYS_IN = {"hours": 1 / 24, "days": 1.0, "weeks": 7.0, "months": 365.25 / 12, "years": 365.25}
ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}
_NAMES = (
    "january januar janvier enero",
    "february februar f\u00e9vrier febrero",
    "march m\u00e4rz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august ao\u00fbt agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember d\u00e9cembre diciembre",
)
# Any start of three letters or more will do, but `jui`, which two months share.
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_CLOCK = (
    r"(?:(?:T|,? +|:)(?P<h>\d\d?):(?P<m>\d\d)(?::(?P<s>\d\d(?:\.\d+)?))? ?(?P<half>[ap]m)?"
    r" ?(?:Z|UTC|(?P<zone>[-+]\d\d):?(?P<zm>\d\d)?)?)?"
)
_DAY, _NAME = r"(?P<d>\d\d?)(?:st|nd|rd|th)?", r"(?P<name>[^\W\d_]{3,10})\.?"
_FORMS = tuple(
    re.compile(r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?" + form + _CLOCK, re.IGNORECASE)
    for form in (
        r"(?P<a>\d{4}|\d\d?)(?P<mark>[-/.]) ?(?P<b>\d\d?)(?P=mark) ?(?P<c>\d{4}|\d\d?)",
        rf"{_DAY}\.?[- /]?{_NAME}[- /,]*(?P<y>\d{{4}}|\d\d)",
        rf"{_NAME}[-/ ]?(?P<y>(?:19|20)\d\d)",
        r"(?P<y>(?:19|20)\d\d)[-/](?P<name>0[1-9]|1[0-2])",
        r"(?P<name>0?[1-9]|1[0-2])/(?P<y>(?:19|20)\d\d)",
        rf"(?P<y>(?:19|20)\d\d)[-/ ]{_NAME}",
        rf"{_NAME}[- ]{_DAY}[-, ]+(?P<y>\d{{4}}|\d\d)",
        rf"(?P<y>\d{{4}})[- /]{_NAME}[- /]{_DAY}",
    )
)


def _match(text: str) -> dict[str, str] | None:
    if 6 <= len(text) <= 45:
        for form in _FORMS:
            if found := form.fullmatch(text):
                parts = found.groupdict("")
                return parts if "name" not in parts or month_number(parts["name"]) else None
    return None


def month_number(name: str) -> int:
    """0 for a word that is no month."""
    return int(name) if name.isdigit() else _MONTHS.get(name.lower(), 0)


def is_month(text: str) -> bool:
    """`Jan 2019` or `2019-01`, which count as the first of the month."""
    parts = _match(text)
    return parts is not None and "name" in parts and "d" not in parts


def is_date(text: str) -> bool:
    return _match(text) is not None


def _days(parts: dict[str, str] | None, order: str) -> float:
    if parts is None:
        return math.nan
    if "name" in parts:
        year, month, day = parts["y"], month_number(parts["name"]), int(parts.get("d", 1))
    else:
        fields = (parts["a"], parts["b"], parts["c"])
        by = dict(zip("ymd" if len(parts["a"]) == 4 else order, fields, strict=True))
        year, month, day = by["y"], int(by["m"]), int(by["d"])
    full = int(year) if len(year) == 4 else int(year) + (2000 if int(year) < 69 else 1900)
    try:
        days = float(date(full, month, day).toordinal())
    except ValueError:
        return math.nan
    if not parts["h"]:
        return days
    hour = int(parts["h"])
    if parts["half"]:
        hour = hour % 12 + (12 if parts["half"].lower() == "pm" else 0)
    minutes = 60 * hour + int(parts["m"])
    if parts["zone"]:
        minutes -= 60 * int(parts["zone"]) + int(parts["zone"][0] + (parts["zm"] or "0"))
    return days + (60 * minutes + float(parts["s"] or 0)) / 86400


def parse_dates(texts: Sequence[str], order: str | None) -> tuple[list[float], str | None]:
    """Days since the year 1, NaN for what is no date; and the order, where it had to be worked out."""
    if order not in (None, "dmy", "mdy", "ymd"):
        raise OptionError(
            Remedy("date_order") + f" is dmy, mdy or ymd, not {quoted(str(order))}.", "date_order"
        )
    parts = [_match(text) for text in texts]
    open_ = [text for text, p in zip(texts, parts, strict=True) if p and len(p.get("a", "year")) < 4]
    if order or not open_:
        return [_days(p, order or "ymd") for p in parts], None
    # A year of two digits comes first only where hyphens suggest it.
    orders = ["dmy", "mdy", *(["ymd"] if "-" in open_[0] else [])]
    readings = {each: [_days(p, each) for p in parts] for each in orders}
    failures = {each: sum(map(math.isnan, days)) for each, days in readings.items()}
    best = [each for each in orders if failures[each] == min(failures.values())]
    if len({repr(readings[each]) for each in best}) > 1:
        raise _unordered(open_[0], best)
    return readings[best[0]], best[0]


def _unordered(example: str, orders: Sequence[str]) -> DataError:
    rivals = [
        Rival(f"In {example}, the order is {ORDERS[each]}", (Remedy("date_order", each),)) for each in orders
    ]
    return AmbiguityError(
        f"Dates such as {quoted(example)} do not show which is the day and which the month. Give "
        + joined(*(Message(*rival.remedies) for rival in rivals), by=" or ")
        + ".",
        "date_order",
        rivals,
    )


def days_in(unit: str | None) -> float:
    plural = (unit or "days").lower().removesuffix("s") + "s"
    if plural not in DAYS_IN:
        message = Remedy("time_unit") + f" is hours, days, weeks, months or years, not {quoted(str(unit))}."
        raise OptionError(message, "time_unit")
    return DAYS_IN[plural]


def show_date(days: float, like: str, order: str | None) -> str:
    """A date in the form of `like` where that is all digits, and otherwise in ISO's."""
    moment = datetime.min + timedelta(seconds=round((days - 1) * 86400))
    clock = "" if moment.time() == datetime.min.time() else f" {moment:%H:%M:%S}"
    parts = _match(like)
    if is_month(like):
        return f"{moment + timedelta(days=15):%Y-%m}"
    if parts is None or "a" not in parts:
        return moment.date().isoformat() + clock
    order = "ymd" if len(parts["a"]) == 4 else order or "ymd"
    year = "%Y" if len(parts["abc"[order.index("y")]]) == 4 else "%y"
    return moment.strftime(parts["mark"].join(year if part == "y" else f"%{part}" for part in order)) + clock
