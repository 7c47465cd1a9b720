"""Who was analysed, and what was done about the gaps: for a summary, and for a methods paragraph."""

from collections.abc import Callable

from ....data.measure.measurements import Measurements
from ....data.table.notes import Remedy
from ....data.table.wording import counted, listed
from ....stats.diagnostics.observed import MOST_VISITS
from ...core.picks import treatment_columns
from ...report.numbers import plain
from .bands import period
from .words import program


def _when(data: Measurements) -> str:
    if not data.has_time:
        return ""
    first, last = map(plain, period(data))
    visits = 0 if data.planned is None else len(data.planned)
    how = f"at {counted(visits, 'time')}" if 0 < visits <= MOST_VISITS else "at times of their own"
    return f" {how}, from {data.time_name} {first} to {last}"


def _gaps(data: Measurements) -> int:
    """Counts the planned values that are missing. Without a schedule there are none."""
    if data.planned is None or not data.has_time or data.repeated or len(data.planned) > MOST_VISITS:
        return 0
    return data.n_individuals * len(data.planned) - data.n_observations


def sample(data: Measurements, individuals: int, values: int, groups: str = "") -> str:
    """Describes those used. `groups` follows their number, as in ' in 4 groups by Diet'."""
    text = f"{counted(individuals, 'individual')}{groups} gave {counted(values, 'measurement')}"
    if data.value_name != "value":
        text += f" of {data.value_name}"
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
