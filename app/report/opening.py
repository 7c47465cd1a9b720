"""The account of the data in every report: what was read, the notes, and who was left out."""

from collections.abc import Sequence
from typing import Any

from ...data.measure.measurements import Measurements
from ...data.table.notes import is_warning, labelled
from .blocks import Block, Column, Facts, Heading, Paragraph, Table
from .numbers import plain

_MOST_NAMED = 24
_Fact = tuple[str, str | int | float | None]


def _some(names: Sequence[str]) -> str:
    if len(names) > _MOST_NAMED:
        return f"{', '.join(names[:6])}, .. {names[-1]} ({len(names):,} in all)"
    return ", ".join(names)


def _times(data: Measurements) -> list[_Fact]:
    if not data.has_time:
        return []
    if data.planned is not None:
        return [("Time points", _some([plain(time) for time in data.planned]))]
    first, last = data.visits.time.min(), data.visits.time.max()
    return [("Time points", f"each individual's own, from {plain(first)} to {plain(last)}")]


def _values(data: Measurements) -> list[_Fact]:
    low, high = data.value_range
    facts: list[_Fact] = [("Values", f"{data.n_observations:,}, from {plain(low)} to {plain(high)}")]
    if data.planned is not None and data.has_time and not data.repeated:
        planned = data.n_individuals * len(data.planned)
        gaps = planned - data.n_observations
        facts.append(("Gaps", f"{gaps:,} of {planned:,} ({gaps / planned:.1%})" if gaps else "none"))
    return facts


def _columns(data: Measurements) -> list[_Fact]:
    roles = data.roles
    used = {column.position for name in data.request.covariates if (column := data.table.find(name))}
    layout = "a row for each visit (long)" if roles.long else "a row for each individual (wide)"
    facts: list[_Fact] = [
        ("Layout", "a column for each individual (transposed)" if data.table.turn else layout)
    ]
    for label, columns in (
        ("Id", roles.id),
        ("Group", [roles.group]),
        ("Time", [data.table.turn.time if data.table.turn else roles.time]),
        ("Measurements", [roles.value] if roles.long or data.table.turn else roles.measurements),
        ("Also used", [column for column in roles.set_aside if column.position in used]),
        ("Set aside", [column for column in roles.set_aside if column.position not in used]),
    ):
        if names := [column.name for column in columns if column]:
            facts.append((label, _some(names)))
    return facts


def _what_was_read(data: Measurements) -> Facts:
    facts = [("Individuals", data.n_individuals), *_times(data), *_values(data), *_columns(data)]
    if data.request.transform:
        facts.append(("Scale", f"{data.value_name}, here and in all results"))
    if data.table.credit:
        facts.append(("Source", data.table.credit))
    return Facts("", facts)


def account(data: Measurements, notes: Sequence[str], left_out: Sequence[Any]) -> list[Block]:
    blocks: list[Block] = [Heading("What was read"), _what_was_read(data)]
    warnings_first = sorted(notes, key=is_warning, reverse=True)
    blocks += [Paragraph(labelled(note), warning=True) for note in warnings_first]
    if left_out:
        ids, reasons = [each.id for each in left_out], [each.reason for each in left_out]
        columns = [Column("Individual", ids, "text"), Column("Reason", reasons, "text")]
        blocks.append(Table("left-out", "Left out", columns, listing=True))
    return blocks
