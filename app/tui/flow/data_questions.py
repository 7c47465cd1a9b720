"""The questions that every program asks about its data: their format, their gaps and their times."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import pairwise
from math import isclose, isnan
from typing import Any

from ....data.table.errors import GsrunError
from ....data.table.request import Request
from ....data.table.wording import counted
from ...core import shared_options as shared
from ...core.options import Option, Settings, as_text
from ...core.program import Program
from ...core.shared_options import BASIS, CENTER, GROUP, MISSING, START, STEP, TIMES, TRANSFORM, WHERE
from ...report.blocks import Block, Column, Paragraph, Table
from ...report.numbers import plain
from ..pages.browse import first_lines
from ..pages.columns import references
from ..pages.form import Questions
from .dataset import TABLE_OPTIONS, Dataset

DATE_OPTIONS = (shared.DATE_ORDER, shared.ORIGIN, shared.TIME_UNIT)
GAP_OPTIONS = (MISSING, WHERE, TRANSFORM)
TIME_OPTIONS = (START, STEP, TIMES)
_ROWS = 100
_MOST_GROUPS = 6


def _aligned(cells: Sequence[str], title: str) -> list[str]:
    size = min(max(map(len, [*cells, title[1:]])), 16)
    return [cell.rjust(size) for cell in cells]


def _cells(file: Dataset, program: Program, settings: Settings, codes: Sequence[str] | None) -> Table:
    """The first rows as the file has them. With `codes`, the gaps among the measurements are marked."""
    import numpy as np

    from ....data.table.numbers import any_number

    table, roles = file.table(settings), file.roles(program, settings)
    count, columns = min(table.n_rows, _ROWS), list[Column]()
    for column in table.columns:
        cells, marked = [column.text(row) for row in range(count)], None
        if codes is not None and column in (*roles.measurements, roles.value):
            numbers = column.numbers[:count]
            marked = np.isnan(numbers) | np.isin(numbers, [any_number(code) for code in codes])
        title = column.title or str(column.position)
        cells = _aligned(cells, title)
        columns.append(Column(title.rjust(len(cells[0]) if cells else 0), cells, "text", marked))
    more = f"The first {count} of {table.n_rows:,} rows." if count < table.n_rows else ""
    return Table("", "", columns, more, listing=True)


def has_dates(file: Dataset, program: Program, settings: Settings) -> bool:
    from ....data.measure.date_numbers import counts_days
    from ....data.table.contents import holds_dates

    time = file.roles(program, settings).time
    return time is not None and (holds_dates(time) or counts_days(time, Request()))


def format_questions(
    file: Dataset, program: Program, settings: Settings, extra: Sequence[Option[Any]]
) -> Questions:
    """`extra` are options that stop the reading, and that no other screen could then change."""
    options: list[Option[Any]] = list(TABLE_OPTIONS)
    offers = dict.fromkeys((shared.HEADER.name, shared.DECIMAL.name, shared.DATE_ORDER.name), "auto")
    offers[shared.TIME_UNIT.name] = "days"
    sheets: Sequence[str] = ()
    with suppress(GsrunError):
        table = file.table(settings.only(o for o in TABLE_OPTIONS if o not in extra))
        sheets = table.sheets
        offers[shared.SHEET.name] = table.layout.sheet or ""
        unused = (shared.ENCODING,) if sheets else (shared.SHEET,)
        options = [option for option in options if option not in unused or option in settings]
        if has_dates(file, program, settings):
            options = [*DATE_OPTIONS, *options]
    given = [option for option in DATE_OPTIONS if option in settings]
    options = list(dict.fromkeys([*extra, *options, *given]))
    if 1 < len(sheets) <= 12 and settings[shared.SHEET] in (None, *sheets):
        # Not `str` itself, so that the sheet's name is kept as it is spelt.
        by_lower = {name.lower(): name for name in sheets}
        choice = replace(shared.SHEET, choices={s: s for s in sheets}, parse=lambda t: by_lower.get(t, t))
        options = [choice if option is shared.SHEET else option for option in options]

    def panel(settings: Settings) -> list[Block]:
        names = [Paragraph(f"Sheets: {', '.join(sheets)}")] if len(sheets) > 12 else []
        with suppress(GsrunError):
            return [*names, _cells(file, program, settings, None)]
        text = Column("The file begins", first_lines(file.source), "text")
        return [Table("", "", [text], listing=True)]

    is_format = set(extra) <= {*TABLE_OPTIONS, *DATE_OPTIONS}
    title = "Format of the file" if is_format else "The data cannot be read with these answers"
    return Questions(title, options, lambda settings: offers, panel, file.table)


def gap_questions(file: Dataset, program: Program) -> Questions:
    def offers(settings: Settings) -> dict[str, str]:
        from ....data.table.numbers import any_number

        found = file.data(program, settings).missing_codes
        return {MISSING.name: "; ".join(code for code in found if not isnan(any_number(code)))}

    def panel(settings: Settings) -> list[Block]:
        try:
            data = file.data(program, settings)
        except GsrunError:
            return [_cells(file, program, settings, settings[MISSING])]
        codes = data.missing_codes
        each = ", ".join(
            f"{count:,} as '{code}'" if code else f"{count:,} empty" for code, count in codes.items()
        )
        gaps = (
            f"{counted(sum(codes.values()), 'cell')} missing, marked *: {each}"
            if codes
            else "No cell missing"
        )
        read = f"{counted(data.n_individuals, 'individual')}, {counted(data.n_observations, 'value')}"
        return [Paragraph(f"{read}. {gaps}."), _cells(file, program, settings, list(codes))]

    return Questions(
        "Missing values", GAP_OPTIONS, offers, panel, lambda settings: file.data(program, settings)
    )


def group_choice(file: Dataset, program: Program, settings: Settings) -> Option[Any]:
    """The question for the group, with the spare columns to choose from if they are few."""
    roles = file.roles(program, settings)
    refs = dict(zip(file.table(settings).columns, references(file.table(settings)), strict=True))
    if roles.group and (given := settings[GROUP]):
        refs[roles.group] = given
    spare = {refs[c]: c.name for c in refs if c is roles.group or c in roles.set_aside}
    if not 0 < len(spare) <= _MOST_GROUPS or settings[GROUP] not in (None, *spare):
        return GROUP
    by_lower = {ref.lower(): ref for ref in spare}
    return replace(GROUP, choices=spare, parse=lambda text: by_lower.get(text, text))


def coding_options(program: Program) -> list[Option[Any]]:
    asked = [option for step in program.steps for option in step.options]
    return [option for option in (CENTER, BASIS) if option in program.options and option not in asked]


def next_time(visits: Sequence[str], settings: Settings) -> dict[str, str]:
    """The prompt, while the times are typed one by one."""
    done = len(settings[TIMES] or visits)
    if done >= len(visits):
        return {}
    return {TIMES.name: f"Now the time of {visits[done]} ({done + 1} of {len(visits)})."}


def time_questions(file: Dataset, program: Program, settings: Settings) -> Questions | None:
    from ....data.measure.times import wide_times

    roles, coding = file.roles(program, settings), coding_options(program)

    def check(settings: Settings) -> object:
        return file.data(program, settings)

    def from_file(settings: Settings) -> list[Block]:
        data = file.data(program, settings)
        times = data.visits.time if data.planned is None else data.planned
        which = f"from {plain(times.min())} to {plain(times.max())}, and differ between individuals"
        if data.planned is not None:
            which = ", ".join(map(plain, times[:40])) + ", .." * (len(times) > 40)
        return [Paragraph(f"The times come from the file ({data.time_name}). They run {which}.")]

    if roles.long:
        return Questions("Time points", coding, panel=from_file, check=check) if coding else None

    columns, found = roles.measurements, list[float]()
    with suppress(GsrunError):
        request = Request(date_order=settings[shared.DATE_ORDER], time_unit=settings[shared.TIME_UNIT])
        found = wide_times(columns, request, []).tolist()
    steps = [float(f"{later - earlier:.12g}") for earlier, later in pairwise(found)] or [1.0]
    even = bool(found) and steps[0] > 0 and all(isclose(step, steps[0]) for step in steps)
    start, step = (found[0], steps[0]) if even else (1.0, 1.0)
    if START in settings or STEP in settings:
        start = step = 1.0  # what the command line means by leaving one of them out
    spacing: Option[str] = Option(
        "_spacing",
        str,
        "equal" if TIMES not in settings and (even or START in settings or STEP in settings) else "each",
        "Spacing of the visits",
        "whether the same time passed between every two visits",
        "If the visits were equally far apart, give the first time and the interval. Otherwise give the "
        "time of each column in turn. Any unit will do, and so will fractions and negative times.",
        choices={"equal": "equally spaced", "each": "each in turn"},
    )
    offers = {START.name: as_text(start), STEP.name: as_text(step), TIMES.name: as_text(found)}

    def settle(settings: Settings) -> Settings:
        if settings[spacing] == "equal" and (START in settings or STEP in settings or not even):
            settings = settings if START in settings else settings.set(START, start)
            settings = settings if STEP in settings else settings.set(STEP, step)
        return settings.set(spacing, None)

    def panel(settings: Settings) -> list[Block]:
        times: Sequence[float | None] = [None] * len(columns)
        if so_far := settings[TIMES]:
            times = [*so_far, *times][: len(columns)]
        with suppress(GsrunError):
            times = wide_times(columns, shared.reading_request(settings), []).tolist()
        rows = range(min(file.table(settings).n_rows, 5))
        first = ["  ".join(column.text(row) or "·" for row in rows) for column in columns]
        shown = [Column("Column", [c.name for c in columns], "text"), Column("Time", times, "plain")]
        return [Table("", "", [*shown, Column("First values", first, "text")], listing=True)]

    each = replace(TIMES, help="type each column's time and Enter, or all at once, such as 8,10,12,14")
    return Questions(
        "Time points",
        [spacing, START, STEP, each, *coding],
        lambda settings: offers,
        panel,
        check,
        hidden=lambda settings: [TIMES.name] if settings[spacing] == "equal" else [START.name, STEP.name],
        settle=settle,
        prompts=partial(next_time, [column.name for column in columns]),
    )
