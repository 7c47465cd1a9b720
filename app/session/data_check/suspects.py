"""The suspect values as records, as a warning, and as a table and a plot."""

from dataclasses import dataclass, replace

import numpy as np

from ....data.measure.choose import TRANSFORMS
from ....data.measure.exclusions import exclusion_text
from ....data.measure.measurements import Measurements
from ....data.table.notes import Message, Note, Weight, joined
from ....data.table.wording import counted
from ....stats.screening.slips import Slip
from ....stats.screening.suspects import find_suspects
from ....stats.series import Series
from ...core.result import Suspect
from ...core.shared_options import EXCLUDE, MISSING
from ...programs.common.inputs import series_of
from ...programs.common.units import time_axis, time_word, value_axis
from ...report.blocks import Block, Column, Plot, Sampled, Table, Trace
from ...report.numbers import plain

_MOST_NAMED, _MOST_DRAWN = 3, 8
_NEARLY_ALL = 0.8
_REASONS = {
    Slip.ZERO_FOR_GAP: "perhaps a zero for a gap",
    Slip.CODE_FOR_GAP: "perhaps a code for a gap",
    Slip.DECIMAL_POINT: "a decimal point: perhaps {:.10g}",
    Slip.THOUSANDS: "another unit or decimal point: perhaps {:.10g}",
    Slip.SIGN: "a wrong sign: perhaps {:.10g}",
    Slip.SWAPPED_DIGITS: "swapped digits: perhaps {:.10g}",
    Slip.OTHER_UNIT: "another unit: perhaps {:.4g}",
    Slip.UNKNOWN: "far from the individual's other values",
}


@dataclass(frozen=True)
class Findings:
    data: Measurements
    allows_gaps: bool  # if the program does not, a suspect's whole individual must go
    was_possible: bool = False
    suspects: tuple[Suspect, ...] = ()

    def _where(self, suspect: Suspect) -> str:
        return f"individual {suspect.id} at {time_word(self.data)} {plain(suspect.time)}"

    def named(self) -> str:
        """What excluding the suspects leaves out, in words."""
        worst, count = self.suspects[0], len(self.suspects)
        if self.allows_gaps:
            return (
                f"the suspect value ({self._where(worst)})" if count == 1 else f"the {count:,} suspect values"
            )
        individuals = len({each._individual for each in self.suspects})
        return (
            f"individual {worst.id}"
            if individuals == 1
            else f"the {individuals:,} individuals with suspect values"
        )

    def notes(self, grave: bool) -> list[Note]:
        if not self.suspects:
            return []
        worst, count = self.suspects[0], len(self.suspects)
        opening = (
            "One value looks like a slip:" if count == 1 else f"{count:,} values look like slips. The worst:"
        )
        text = (
            f"{opening} {self._where(worst)} has {plain(worst.value)} where about "
            f"{plain(float(f'{worst.expected:.3g}'))} is expected ({worst.reason}). Check your records; "
        )
        return [Note("suspects", Weight.GRAVE if grave else Weight.CAUTION, text + self._way_out())]

    def _marks_gaps(self, suspect: Suspect) -> bool:
        """Whether its value is suspect several times, and nearly wherever it stands."""
        count = sum(each.value == suspect.value for each in self.suspects)
        everywhere = np.isclose(self.data.visits.value, suspect._analysed, rtol=1e-12, atol=0).sum()
        return count > 1 and bool(count >= _NEARLY_ALL * everywhere)

    def _way_out(self) -> Message:
        worst, individuals = self.suspects[0], {each._individual for each in self.suspects}
        if self.allows_gaps and self._marks_gaps(worst):
            return MISSING.remedy(plain(worst.value)) + f" makes every {plain(worst.value)} a gap."
        if len(individuals) == 1 and len(self.suspects) == self.data.visits.counts[worst._individual] > 1:
            return (
                "these are all of that individual's values, and "
                + EXCLUDE.remedy(worst.id)
                + " leaves them out."
            )
        if len(self.suspects) > _MOST_NAMED:
            return "the table of suspects lists them, and " + EXCLUDE.remedy(worst) + " leaves one out."
        remedies = [Message(EXCLUDE.remedy(text)) for text in dict.fromkeys(map(str, self.suspects))]
        return joined(*remedies, "leaves it out." if len(remedies) == 1 else "leave them out.")

    def blocks(self) -> list[Block]:
        return [self._table(), self._plot()] if self.suspects else []

    def _table(self) -> Table:
        suspects = self.suspects
        columns = [
            Column("Individual", [each.id for each in suspects], "text"),
            Column("Time", [each.time for each in suspects], "plain"),
            Column("Value", [each.value for each in suspects], "plain"),
            Column("Expected", [each.expected for each in suspects], "each"),
            Column("Reason", [each.reason for each in suspects], "text"),
        ]
        footnote = "Worst first, and as they stand in the file. None was changed or left out."
        return Table("suspects", "Suspect values", columns, footnote, listing=True, tab="Suspects")

    def _plot(self) -> Plot:
        data, visits, drawn = self.data, self.data.visits, self.suspects[:_MOST_DRAWN]
        rows = np.flatnonzero(np.isin(visits.individual, [each._individual for each in drawn]))
        breaks = np.flatnonzero(np.diff(visits.individual[rows])) + 1
        times, values = (np.insert(each[rows], breaks, np.nan) for each in (visits.time, visits.value))
        marks = np.array([(each.time, each._analysed) for each in drawn])
        layers = [
            Trace(times, values, "faint", "their individuals"),
            Trace(marks[:, 0], marks[:, 1], "stars", "suspects"),
        ]
        cut = len(drawn) < len(self.suspects)
        caption = (
            Sampled(f"The worst {len(drawn)} of {counted(len(self.suspects), 'suspect')}.") if cut else ""
        )
        return Plot(
            "Suspects",
            "Suspects among their individuals' values",
            time_axis(data),
            value_axis(data),
            layers,
            caption,
        )


def _as_in_the_file(data: Measurements) -> Series:
    """Slips are made before any transform."""
    series, transform = series_of(data), data.request.transform
    return replace(series, values=TRANSFORMS[transform][1](series.values)) if transform else series


def look_for_suspects(data: Measurements, allows_gaps: bool) -> Findings:
    found = find_suspects(_as_in_the_file(data))
    if found is None:
        return Findings(data, allows_gaps)
    transform = data.request.transform
    analysed = TRANSFORMS[transform][0](found.value) if transform else found.value
    suspects = []
    for rank, individual in enumerate(found.individual.tolist()):
        id, time = data.ids[individual], float(found.time[rank])
        value = float(f"{found.value[rank]:.13g}")  # as it was before the transform and its inverse
        reason = _REASONS[Slip(found.slip[rank])].format(found.corrected[rank])
        exclusion = exclusion_text(id, time) if allows_gaps else id
        expected = float(found.expected[rank])
        suspects.append(
            Suspect(id, time, value, expected, reason, individual, float(analysed[rank]), exclusion)
        )
    return Findings(data, allows_gaps, True, tuple(suspects))
