"""From a table to measurements: its layout, its values, what the user excludes, and the scale."""

from dataclasses import replace

from ..layouts.detect import detect
from ..table.errors import DataError
from ..table.gaps import extremes
from ..table.numbers import show_number
from ..table.request import Request
from ..table.table import Table
from .assemble import assembled
from .choose import transformed
from .exclusions import with_exclusions
from .measurements import Measurements


def measure(table: Table, request: Request) -> Measurements:
    found = detect(table, request)
    table, roles = found.table, found.roles
    if request.new_individuals:
        return assembled(table, roles, request)
    if request.exclude:
        # The transform comes last, so that an excluded zero does not stand in the way of the logarithm.
        whole = assembled(table, roles, replace(request, transform=None))
        data = _on_scale(with_exclusions(whole, request.exclude), request)
    else:
        data = assembled(table, roles, request)
    _refuse_too_little(data)
    return data


def _on_scale(data: Measurements, request: Request) -> Measurements:
    if not request.transform:
        return data
    visits = data.visits
    values = transformed(visits.value, request.transform, lambda index: data.table.place(visits.row[index]))
    return replace(
        data,
        request=request,
        observed=replace(visits, value=values),
        value_range=extremes(values),
        value_name=f"{request.transform}({data.value_name})",
    )


def _refuse_too_little(data: Measurements) -> None:
    if not data.n_observations:
        raise DataError("There are no data: every value is missing.", "missing")
    if data.n_individuals < 2:
        raise DataError("The data hold only one individual, and an analysis needs at least two.")
    low, high = data.value_range
    if low == high:
        raise DataError(f"The values do not vary: every one is the same, {show_number(low)}.")
