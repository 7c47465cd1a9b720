"""The units that the file gives for its values and times, as sentences use them."""

from ....data.measure.measurements import Measurements


def value_unit(data: Measurements) -> str:
    """Gives what follows a value, such as 'g'. Transformed values have no unit."""
    return "" if data.request.transform else data.value_unit or ""


def time_unit(data: Measurements) -> str:
    """Gives what follows a time, such as 'weeks', unless the column's name says it already."""
    unit = data.time_unit or ""
    return "" if unit.removesuffix("s") in data.time_name.lower() else unit


def per_time(data: Measurements) -> str:
    return f"per {data.time_unit.removesuffix('s')}" if data.time_unit else f"per unit of {data.time_name}"
