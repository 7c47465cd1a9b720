"""The values that may be slips, marked where they stand, and the question which of them to leave out."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from ...core.program import Choice, Pick
from ...core.shared_options import EXCLUDE
from ...report.blocks import Block, Column, Paragraph, Plot, Table, Trace
from ...report.numbers import plain
from ..pages.form import Questions

if TYPE_CHECKING:
    from ....data.measure.measurements import Exclusion, Measurements
    from ...core.result import Result, Suspect

_MOST_LISTED, _MOST_SHOWN = 200, 8  # suspects in the list, and with their data under it
_NEIGHBOURS = 3  # visits on each side of a suspect


def _marks(suspects: Sequence[Suspect]) -> Trace:
    import numpy as np

    times, values = np.array([(each.time, each._analysed) for each in suspects]).T
    return Trace(times, values, "stars", "suspect")


def with_suspects_marked(result: Result) -> list[Block]:
    """The report, with a star for each in the plot of the individuals."""

    from ...programs.common.units import value_axis

    def marked(block: Block) -> Block:
        if isinstance(block, Plot) and (block.tab, block.y_label) == (
            "Individuals",
            value_axis(result._data),
        ):
            return replace(block, layers=[*block.layers, _marks(result.suspects[:_MOST_LISTED])])
        return block

    return list(map(marked, result._blocks)) if result.suspects else result._blocks


def _among_neighbours(data: Measurements, suspect: Suspect) -> Table:
    """One row of the data: the individual's values around the suspect, which is marked."""
    import numpy as np

    from ...programs.common.units import time_word

    own = data.visits.individual == suspect._individual
    times, values = data.visits.time[own], data.visits.value[own]
    at = int(np.abs(times - suspect.time).argmin())
    columns = [
        Column(plain(times[visit]), [values[visit]], "plain", np.array([visit == at]))
        for visit in range(max(at - _NEIGHBOURS, 0), min(at + _NEIGHBOURS + 1, len(times)))
    ]
    return Table("", "", [Column(time_word(data), [suspect.id], "text"), *columns])


def _label(data: Measurements, id: str, time: float | None) -> str:
    from ...programs.common.units import time_word

    return f"all of {id}" if time is None else f"{id} at {time_word(data)} {plain(time)}"


def _suspect_line(data: Measurements, suspect: Suspect) -> Choice:
    label = _label(data, suspect.id, None if str(suspect) == suspect.id else suspect.time)
    return Choice(str(suspect), label, f"{plain(suspect.value)}; {suspect.reason}")


def _excluded_line(data: Measurements, each: Exclusion) -> Choice:
    values = ", ".join(map(plain, each.values[: 2 * _NEIGHBOURS]))
    return Choice(each.text, _label(data, each.id, each.time), f"{values}; left out")


def exclusion_questions(result: Result) -> Questions:
    data, suspects = result._data, result.suspects
    lines: dict[str, Choice] = {}
    for suspect in suspects[:_MOST_LISTED]:
        lines.setdefault(str(suspect), _suspect_line(data, suspect))  # a whole individual is listed once
    lines |= {each.text: _excluded_line(data, each) for each in data.excluded}
    lists = {EXCLUDE.name: Pick(list(lines.values()), toggles=True)}
    shown: list[Block] = [_among_neighbours(data, suspect) for suspect in suspects[:_MOST_SHOWN]]
    shown += [block for block in result._blocks if isinstance(block, Plot) and block.tab == "Suspects"]
    panel = shown or [Paragraph("No value in the analysis looks like a slip.")]
    return Questions("Leave out", [EXCLUDE], panel=lambda settings: panel, lists=lambda settings: lists)
