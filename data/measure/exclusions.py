"""Individuals and single values that the user leaves out, by ID or ID@TIME."""

import math
from dataclasses import replace

import numpy as np

from ..table.column import Flags, Floats, Ints
from ..table.errors import OptionError
from ..table.notes import Note, Remedy, Weight
from ..table.numbers import any_number, show_number
from ..table.wording import counted, listed, quoted
from .measurements import Exclusion, Ids, Measurements, Slots, Visits
from .times import planned_times

EXCLUDED = "excluded on request"
# A time that came from dates has more digits than anyone types: 1.232 stands for 1.23203285.
_TYPED_PRECISION = 5e-4


def exclusion_text(id: str, time: float | None = None) -> str:
    return id if time is None else f"{id}@{time + 0.0:.10g}"


def described(exclusions: tuple[Exclusion, ...], time_name: str, most: int = 8) -> str:
    """Such as 'individual M07 and the value of F03 at age 10'."""
    names = (
        f"individual {each.id}"
        if each.time is None
        else f"the value of {each.id} at {time_name} {each.time:g}"
        for each in exclusions
    )
    return listed(names, most)


def with_exclusions(data: Measurements, texts: tuple[str, ...]) -> Measurements:
    """The data without what the texts name, and with a note that says so."""
    places = {id: place for place, id in enumerate(data.ids)}
    already_out = {id for id, _ in data.left_out}
    visits, exclusions = data.visits, list[Exclusion]()
    starts, dropped = np.cumsum(visits.counts) - visits.counts, np.zeros(len(visits.value), dtype=bool)
    for text in dict.fromkeys(text for text in texts if text not in already_out):
        id, typed_time = _split(text, places, data)
        own = starts[places[id]] + np.arange(visits.counts[places[id]])
        time = None if typed_time is None else _time_meant(id, typed_time, visits.time[own], data.time_name)
        chosen = own if time is None else own[visits.time[own] == time]
        dropped[chosen] = True
        row = int(data.rows[places[id]])
        exclusions.append(Exclusion(text, id, time, row, visits.time[chosen], visits.value[chosen]))
    if not exclusions:
        return data
    count, excluded = counted(int(dropped.sum()), "value"), tuple(exclusions)
    note = Note(
        "excluded", Weight.REMARK, f"Excluded on request: {described(excluded, data.time_name)} ({count})."
    )
    return replace(_without(data, dropped), excluded=excluded, notes=(*data.notes, note))


def _split(text: str, places: dict[str, int], data: Measurements) -> tuple[str, float | None]:
    """An id may hold an @ itself, so the whole text is tried first."""
    if text in places:
        return text, None
    id, _, typed_time = (part.strip() for part in text.rpartition("@"))
    if id not in places:
        some = listed(map(quoted, data.ids), 4, len(data.ids))
        raise OptionError(
            f"There is no individual {quoted(id or text)} to exclude: the ids are {some}. Give "
            + Remedy("exclude")
            + " once for each, as ID or ID@TIME.",
            "exclude",
        )
    if math.isnan(time := any_number(typed_time)):
        raise OptionError(
            f"To exclude one value, put its time after the @ as a number, not {quoted(typed_time)}.",
            "exclude",
        )
    return id, time


def _time_meant(id: str, typed: float, times: Floats, time_name: str) -> float:
    nearest = float(times[np.argmin(abs(times - typed))])
    # Calendar years are large numbers, so the span of the times limits the tolerance too.
    if abs(nearest - typed) <= _TYPED_PRECISION * min(abs(nearest), np.ptp(times) or 1.0):
        return nearest
    raise OptionError(
        f"Individual {quoted(id)} has no value at {time_name} {show_number(typed)} to exclude, only at "
        f"{listed([f'{time:.6g}' for time in np.unique(times).tolist()], 12)}.",
        "exclude",
    )


def _without(data: Measurements, dropped: Flags) -> Measurements:
    """As if these of the visits had never been made. Whoever loses every value is left out by name."""
    old, kept = data.visits, ~dropped
    counts = np.bincount(old.individual[kept], minlength=data.n_individuals)
    if not kept.any() or np.count_nonzero(counts) < 2:
        raise OptionError("Too much is excluded: an analysis needs at least two individuals.", "exclude")
    stays = counts > 0
    renumbered = np.cumsum(stays) - 1
    visits = Visits(
        renumbered[old.individual[kept]], old.time[kept], old.value[kept], old.row[kept], counts[stays]
    )
    slots, planned = data.slots, data.planned
    if slots is not None and data.roles.long:
        # A dropped value leaves a gap, unless its time goes with it, as a mistyped time does.
        lost_times = np.setdiff1d(old.time[dropped], visits.time)
        live = stays[slots.individual] & ~np.isin(slots.time, lost_times)
        slots = Slots(slots.row[live], renumbered[slots.individual[live]], slots.time[live])
        planned = planned_times(slots.time, len(visits.counts)) if planned is None else np.unique(slots.time)
    ids = Ids(np.flatnonzero(stays), data.ids.__getitem__)
    return replace(
        data,
        ids=ids,
        rows=data.rows[stays],
        left_out=(*data.left_out, *((data.ids[each], EXCLUDED) for each in np.flatnonzero(~stays).tolist())),
        n_observations=len(visits.value),
        value_range=(float(visits.value.min()), float(visits.value.max())),
        planned=planned,
        repeated=_first_repeat(visits.individual, visits.time, ids),
        observed=visits,
        slots=slots if data.roles.long else None,
    )


def _first_repeat(individual: Ints, time: Floats, ids: Ids) -> tuple[str, float] | None:
    twice = np.flatnonzero((individual[1:] == individual[:-1]) & (time[1:] == time[:-1]))
    return (ids[int(individual[twice[0]])], float(time[twice[0]])) if len(twice) else None
