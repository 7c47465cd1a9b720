"""Who was analysed, and what was done about the gaps: for a summary, and for a methods paragraph."""

from collections.abc import Callable

from ....data.measure.measurements import Measurements
from ....data.table.notes import Remedy
from ....data.table.wording import counted, listed
from ....stats.diagnostics.observed import MOST_VISITS
from ...core.picks import treatment_columns
from ...report.numbers import plain
from .bands import period
from .units import time_unit, time_word, value_unit, value_word
from .words import program

_KEPT = 0.75  # if nobody has this share of the times, they were never one schedule


def _planned_visits(data: Measurements) -> int:
    """Counts the visits of a schedule that all were meant to keep. Staggered schedules have none."""
    if data.planned is None or not data.has_time or len(data.planned) > MOST_VISITS:
        return 0
    filled = data.n_observations / (data.n_individuals * len(data.planned))
    kept = filled > _KEPT or data.visits.counts.max() > _KEPT * len(data.planned)
    return len(data.planned) if kept else 0


def _when(data: Measurements) -> str:
    if not data.has_time:
        return ""
    first, last = map(plain, period(data))
    how = f"at {counted(visits, 'time')}" if (visits := _planned_visits(data)) else "at differing times"
    return f" {how}, from {time_word(data)} {first} to {last} {time_unit(data)}".rstrip()


def _gaps(data: Measurements) -> int:
    return 0 if data.repeated else max(data.n_individuals * _planned_visits(data) - data.n_observations, 0)


def sample(data: Measurements, individuals: int, values: int, groups: str = "") -> str:
    """Describes those used. `groups` follows their number, as in ' in 4 groups by Diet'."""
    text = f"{counted(individuals, 'individual')}{groups} gave {counted(values, 'measurement')}"
    if value_word(data) != "value":
        text += f" of {value_word(data)}"
    if (unit := value_unit(data)) and f"({unit})" not in value_word(data):
        text += f" in {unit}"
    text += _when(data)
    if gaps := _gaps(data):
        text += f", with {counted(gaps, 'gap')} ({gaps / (gaps + data.n_observations):.1%})"
    if others := data.n_individuals - individuals + len(data.left_out):
        text += f"; {others:,} more {'was' if others == 1 else 'were'} left out"
    return f"{text}."


def one_sample(
    data: Measurements,
    individuals: int,
    values: int,
    way_out: Callable[[str], Remedy] = lambda column: program("groups"),
) -> str:
    """Also says so if the individuals of several treatments are taken together."""
    text = sample(data, individuals, values)
    if names := [column.name for column in treatment_columns(data)]:
        text += (
            f" All are pooled, whatever their {listed(names, most=2)}: "
            + way_out(names[0])
            + " compares them."
        )
    return text


def gaps_taken_as_they_are(data: Measurements, assumption: str) -> str:
    if not _gaps(data):
        return ""
    return f"Missing values were not filled in, and were assumed to be missing {assumption}."
