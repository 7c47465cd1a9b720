"""The times of a long file's visits, where it calls them by labels such as `Baseline`."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from ....data.table.errors import GsrunError
from ...core.options import Settings, as_text
from ...core.program import Program
from ...core.shared_options import TIMES, reading_request
from ...report.blocks import Block, Column, Table
from ..pages.form import Questions
from .data_questions import coding_options, next_time
from .dataset import Dataset

if TYPE_CHECKING:
    from ....data.layouts.roles import Roles


def has_labels(roles: Roles) -> bool:
    from ....data.table.contents import holds_labels

    return roles.time is not None and holds_labels(roles.time)


def label_questions(file: Dataset, program: Program, settings: Settings) -> Questions:
    import numpy as np

    from ....data.measure.choose import chosen_rows
    from ....data.measure.visit_labels import labels_in_order, numbered_times

    table, column, request = (
        file.table(settings),
        file.roles(program, settings).time,
        reading_request(settings),
    )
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
        [each, *coding_options(program)],
        lambda settings: {TIMES.name: as_text(found)},
        panel,
        lambda settings: file.data(program, settings),
        prompts=partial(next_time, labels),
    )
