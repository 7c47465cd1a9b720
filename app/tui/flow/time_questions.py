"""The questions about the times of the visits."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import pairwise
from math import isclose
from typing import TYPE_CHECKING, Any

from ....data.table.errors import GsrunError
from ....data.table.request import Request
from ....data.table.wording import listed
from ...core import shared_options as shared
from ...core.options import Option, Settings, as_text
from ...core.program import Program
from ...core.shared_options import BASIS, CENTER, START, STEP, TIMES
from ...report.blocks import Block, Column, Paragraph, Table
from ...report.numbers import plain
from ..pages.form import Questions
from .dataset import Dataset

if TYPE_CHECKING:
    from ....data.layouts.roles import Roles

TIME_OPTIONS = (START, STEP, TIMES)


def coding_options(program: Program) -> list[Option[Any]]:
    asked = [option for step in program.steps for option in step.options]
    return [option for option in (CENTER, BASIS) if option in program.options and option not in asked]


def _next_time(visits: Sequence[str], settings: Settings) -> dict[str, str]:
    """The prompt, while the times are typed one by one."""
    done = len(settings[TIMES] or visits)
    if done >= len(visits):
        return {}
    return {TIMES.name: f"Now the time of {visits[done]} ({done + 1} of {len(visits)})."}


def time_questions(file: Dataset, settings: Settings) -> Questions | None:
    roles = file.roles(settings)
    if has_labels(roles):
        return _label_questions(file, settings)
    if not roles.long:
        return _column_questions(file, settings)
    coding = coding_options(file.program)

    def from_file(settings: Settings) -> list[Block]:
        data = file.data(settings)
        times = data.visits.time if data.planned is None else data.planned
        which = f"from {plain(times.min())} to {plain(times.max())}, and differ between individuals"
        if data.planned is not None:
            which = listed([plain(time) for time in times], most=40)
        return [Paragraph(f"The times come from the file ({data.time_name}). They run {which}.")]

    return Questions("Time points", coding, panel=from_file, check=file.data) if coding else None


def _even_spacing(times: Sequence[float]) -> tuple[float, float] | None:
    """The first time and the interval, if the times rise by equal steps."""
    steps = [float(f"{later - earlier:.12g}") for earlier, later in pairwise(times)] or [1.0]
    if times and steps[0] > 0 and all(isclose(step, steps[0]) for step in steps):
        return times[0], steps[0]
    return None


def _spacing_given(settings: Settings) -> bool:
    return START in settings or STEP in settings


def _column_questions(file: Dataset, settings: Settings) -> Questions:
    """For a file with a column for each visit."""
    from ....data.measure.times import wide_times

    columns, found = file.roles(settings).measurements, list[float]()
    with suppress(GsrunError):
        request = Request(date_order=settings[shared.DATE_ORDER], time_unit=settings[shared.TIME_UNIT])
        found = wide_times(columns, request, []).tolist()
    even = _even_spacing(found)
    # 1 is what the command line means by leaving out one of the two.
    start, step = even if even and not _spacing_given(settings) else (1.0, 1.0)
    spacing: Option[str] = Option(
        "_spacing",
        str,
        "equal" if TIMES not in settings and (even or _spacing_given(settings)) else "each",
        "Spacing of the visits",
        "whether the same time passed between every two visits",
        "If the visits were equally far apart, give the first time and the interval. Otherwise give the "
        "time of each column in turn. Any unit will do, and so will fractions and negative times.",
        choices={"equal": "equally spaced", "each": "each in turn"},
    )
    offers = {START.name: as_text(start), STEP.name: as_text(step), TIMES.name: as_text(found)}

    def settle(settings: Settings) -> Settings:
        if settings[spacing] == "equal" and (_spacing_given(settings) or not even):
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
        [spacing, START, STEP, each, *coding_options(file.program)],
        lambda settings: offers,
        panel,
        file.data,
        hidden=lambda settings: [TIMES.name] if settings[spacing] == "equal" else [START.name, STEP.name],
        settle=settle,
        prompts=partial(_next_time, [column.name for column in columns]),
    )


def has_labels(roles: Roles) -> bool:
    from ....data.table.contents import holds_labels

    return roles.time is not None and holds_labels(roles.time)


def _label_questions(file: Dataset, settings: Settings) -> Questions:
    """For a long file that calls its visits by labels such as `Baseline`."""
    import numpy as np

    from ....data.measure.choose import chosen_rows
    from ....data.measure.visit_labels import labels_in_order, numbered_times

    table, column, request = file.table(settings), file.roles(settings).time, shared.reading_request(settings)
    assert column is not None
    rows = None
    with suppress(GsrunError):
        rows = chosen_rows(table, request, [])
    labels = labels_in_order(column, request, np.arange(table.n_rows) if rows is None else rows)
    found = list(numbered_times(labels).values())

    def panel(settings: Settings) -> list[Block]:
        times = [*(settings[TIMES] or found), *[None] * len(labels)][: len(labels)]
        return [
            Table("", "", [Column(column.name, labels, "text"), Column("Time", times, "plain")], listing=True)
        ]

    each = replace(TIMES, help="type each visit's time and Enter, or all at once, such as 0,4,8,26")
    return Questions(
        "Time points",
        [each, *coding_options(file.program)],
        lambda settings: {TIMES.name: as_text(found)},
        panel,
        file.data,
        prompts=partial(_next_time, labels),
    )
