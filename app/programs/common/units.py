"""The units that the file gives for its values and times, as sentences and axes use them."""

import re
from collections.abc import Callable

from ....data.measure.measurements import Measurements
from ....data.table.names import is_outcome_name, is_time_name, words
from ....data.table.schedule import time_unit_in_name
from ....data.table.units import unit_in_name


def value_unit(data: Measurements) -> str:
    """Gives what follows a value, such as 'g'. Transformed values have no unit."""
    return "" if data.request.transform else data.value_unit or ""


def _without_bracket(name: str, says_unit: Callable[[str], object]) -> str:
    found = re.fullmatch(r"(.+?)\s*([(\[][^()\[\]]+[)\]])", name)
    return found[1] if found and says_unit(f"x {found[2]}") else name


def time_word(data: Measurements) -> str:
    """Names the time in a sentence: 'age' for 'age (years)', and for age8 and age10."""
    return _without_bracket(_timed(data), time_unit_in_name)


def value_word(data: Measurements) -> str:
    """Names the value in a sentence: 'height' for 'height (cm)'."""
    name = _value_name(data)
    return _without_bracket(name, unit_in_name) if value_unit(data) else name


def time_unit(data: Measurements) -> str:
    """Gives what follows a time, such as 'weeks', unless the column's name says it already."""
    unit = data.time_unit or ""
    return "" if unit.removesuffix("s") in time_word(data).lower() else unit


def per_time(data: Measurements) -> str:
    return f"per {data.time_unit.removesuffix('s')}" if data.time_unit else f"per unit of {time_word(data)}"


def _header_word(data: Measurements, fits: Callable[[str], bool]) -> str | None:
    """Finds a word that every visit's column of a wide file has, such as 'age' in age8 and age10."""
    titles = [words(column.title) for column in data.roles.measurements] or [[]]
    return next((word for word in titles[0] if fits(word) and all(word in title for title in titles)), None)


def _value_name(data: Measurements) -> str:
    """A column without a header has only its place for a name."""
    column = data.roles.value
    return data.value_name.replace(column.name, "value") if column and not column.title else data.value_name


def _time_name(data: Measurements) -> str:
    """Neither 'column 3' nor REDCap's 'redcap_event_name' can stand before a time."""
    column = data.roles.time
    if column and (not column.title or words(column.title)[-2:] == ["event", "name"]):
        return data.time_name.replace(column.name, "time")
    return data.time_name


def _measured(data: Measurements) -> str:
    return _value_name(data).replace("value", _header_word(data, is_outcome_name) or "value")


def _timed(data: Measurements) -> str:
    """The letter of t1 and t2 is no word for a sentence."""
    word = _header_word(
        data, lambda word: len(word) > 1 and is_time_name(word) and not time_unit_in_name(word)
    )
    return word if word and not data.request.gives_times else _time_name(data)


def time_axis(data: Measurements) -> str:
    name = _timed(data)
    return f"{name} ({data.time_unit})" if data.time_unit and not time_unit_in_name(name) else name


def value_axis(data: Measurements) -> str:
    name, unit = _measured(data), value_unit(data)
    return f"{name} ({unit})" if unit and not unit_in_name(name) else name


def rate_axis(data: Measurements) -> str:
    return f"{value_unit(data) or _measured(data)} {per_time(data)}"
