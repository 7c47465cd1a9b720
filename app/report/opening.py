"""What every report opens with: what was read, the notes, and who was left out."""

from collections.abc import Sequence
from typing import Any

from ...data.measure.measurements import Measurements
from .blocks import Block, Column, Facts, Heading, Paragraph, Table
from .numbers import plain

_MOST_NAMED = 24
_NOT_CONVERGED = "WARNING: The fit did not converge, so none of its numbers can be trusted."


def _some(names: Sequence[str]) -> str:
    if len(names) > _MOST_NAMED:
        return f"{', '.join(names[:6])}, .. {names[-1]} ({len(names):,} in all)"
    return ", ".join(names)


def _what_was_read(data: Measurements) -> Facts:
    roles, (low, high) = data.roles, data.value_range
    items: list[tuple[str, str | int | float | None]] = [("Individuals", data.n_individuals)]
    if data.planned is not None and data.has_time:
        items.append(("Time points", _some([plain(time) for time in data.planned])))
    elif data.has_time:
        first, last = data.visits.time.min(), data.visits.time.max()
        items.append(("Time points", f"each individual's own, from {plain(first)} to {plain(last)}"))
    items.append(("Values", f"{data.n_observations:,}, from {plain(low)} to {plain(high)}"))
    if data.planned is not None and data.has_time and not data.repeated:
        planned = data.n_individuals * len(data.planned)
        gaps = planned - data.n_observations
        items.append(("Gaps", f"{gaps:,} of {planned:,} ({gaps / planned:.1%})" if gaps else "none"))
    items.append(
        ("Layout", "a row for each visit (long)" if roles.long else "a row for each individual (wide)")
    )
    used = {column.position for name in data.request.covariates if (column := data.table.find(name))}
    for label, columns in (
        ("Id", roles.id),
        ("Group", [roles.group]),
        ("Time", [roles.time]),
        ("Measurements", [roles.value] if roles.long else roles.measurements),
        ("Covariates", [column for column in roles.set_aside if column.position in used]),
        ("Set aside", [column for column in roles.set_aside if column.position not in used]),
    ):
        if names := [column.name for column in columns if column]:
            items.append((label, _some(names)))
    if data.request.transform:
        items.append(("Scale", f"{data.value_name}, here and in all results"))
    if data.table.credit:
        items.append(("Source", data.table.credit))
    return Facts("", items)


def opening(data: Measurements, notes: Sequence[str], left_out: Sequence[Any], failed: bool) -> list[Block]:
    blocks: list[Block] = [Paragraph(_NOT_CONVERGED, warning=True)] if failed else []
    blocks += [Heading("What was read"), _what_was_read(data)]
    blocks += [Paragraph(f"Note: {note}", warning=True) for note in notes]
    if left_out:
        ids, reasons = [each.id for each in left_out], [each.reason for each in left_out]
        columns = [Column("Individual", ids, "text"), Column("Reason", reasons, "text")]
        blocks.append(Table("left-out", "Left out", columns, listing=True))
    return blocks
