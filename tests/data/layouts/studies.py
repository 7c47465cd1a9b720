"""Simulated studies, written in every layout, and what the reader makes of each.

`python -m tests.data.layouts.studies 4800` prints the shares that docs/input.md gives.
"""

import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np

from gsrun.data.read import read
from gsrun.data.table.errors import AmbiguityError, GsrunError
from gsrun.data.table.request import Request

SCHEDULES = (
    range(12),
    range(1, 13),
    range(0, 84, 7),
    range(8, 32, 2),
    (0, 1, 2, 4, 8, 12, 16, 24, 36, 48, 60, 72),
    (0.5, 1, 1.5, 2, 3, 4, 6, 8, 10, 12, 18, 24),
)
GROUPS = (("Control", "Low", "High"), ("Kontrolle", "Behandelt"), ("1", "2", "3"), ("0", "1"), ("WT", "KO"))
NAMES = (  # of the id, the group, the time and the value
    ("id", "group", "week", "weight"),
    ("Animal", "Treatment", "Day", "Volume"),
    ("Tier", "Gruppe", "Woche", "Gewicht"),
    ("subject", "arm", "month", "score"),
    ("Paciente", "Grupo", "Semana", "Peso"),
)


@dataclass
class Study:
    grid: np.ndarray
    times: list
    cells: list  # the grid as text
    ids: list  # empty if the file has none
    groups: list  # the same
    names: tuple
    label: str  # of a visit, with {} for its time


@dataclass
class Written:
    rows: list
    options: dict  # what a user who knows the file would give, if asked
    has_times: bool


def simulate(random, has_id, has_group, gap):
    def pick(*options):
        return options[random.integers(len(options))]

    n, count = random.integers(3, 41), random.integers(3, 11)
    times = np.array(pick(*SCHEDULES)[:count], dtype=float)
    size, decimals = pick((0.8, 2), (3, 1), (25, 1), (80, 0), (400, 1), (3000, 0))
    course = (times - times[0]) / np.ptp(times)
    change = pick(random.uniform(0.3, 2), random.uniform(-0.6, -0.25), 0)
    labels = pick(*GROUPS)
    members = np.arange(n) % len(labels)
    members = pick(np.sort(members), np.sort(members), members, random.permutation(members))
    effect = pick(0, 0.1) * members[:, None] if has_group else 0
    levels, slopes = random.normal(1, 0.12, (n, 1)), random.normal(1, 0.15, (n, 1))
    grid = size * (levels + effect) * (1 + change * slopes * course) * random.normal(1, 0.03, (n, count))
    grid = grid.round(decimals)
    grid[2:, 1:][random.random((n - 2, count - 1)) < pick(0, 0.1)] = np.nan
    cells = [[gap if np.isnan(value) else f"{value:.{decimals}f}" for value in row] for row in grid]
    form, first = pick(("{}", 1), ("{}", 101), ("R{:02}", 1), ("rat{}", 1), ("S-{}", 201))
    ids = [form.format(first + i) for i in range(n)] if has_id else []
    groups = [labels[member] for member in members] if has_group else []
    names = pick(*NAMES)
    label = pick("{}", names[2] + "{}", names[2] + "_{}", names[2] + " {}")
    return Study(grid, [f"{time:g}" for time in times], cells, ids, groups, names, label)


def wide(study, header, random):
    lead = [
        (name, cells) for name, cells in zip(study.names, (study.ids, study.groups), strict=False) if cells
    ]
    rows = [[*(cells[i] for _, cells in lead), *row] for i, row in enumerate(study.cells)]
    if header:
        rows.insert(0, [*(name for name, _ in lead), *map(study.label.format, study.times)])
    columns = (f"{len(lead) + 1}-{len(rows[0])}",)
    return Written(rows, {"layout": "wide", "columns": columns, "header": header}, header)


def long(study, header, random):
    ids = study.ids or [str(i + 1) for i in range(len(study.cells))]
    label, keeps_gaps = study.label if header else "{}", random.random() < 0.5
    visits = list(np.ndindex(study.grid.shape))
    if random.random() < 0.25:
        visits.sort(key=lambda visit: visit[1])
    rows = [
        [ids[i], *study.groups[i : i + 1], label.format(study.times[j]), study.cells[i][j]]
        for i, j in visits
        if keeps_gaps or not np.isnan(study.grid[i, j])
    ]
    if header:
        rows.insert(0, [name for name in study.names if study.groups or name != study.names[1]])
    width = len(rows[0])
    return Written(rows, {"id": ("1",), "time": str(width - 1), "value": str(width), "header": header}, True)


def transposed(study, header, random):
    label = study.label if header else "{}"
    rows = [
        [label.format(time), *row]
        for time, row in zip(study.times, zip(*study.cells, strict=True), strict=True)
    ]
    if header:
        ids = study.ids or [f"Y{i + 1}" for i in range(len(study.cells))]
        heads = [[study.names[2], *ids]]
        if study.groups:
            heads = (
                [[study.names[1], *study.groups], *heads] if study.ids else [[study.names[2], *study.groups]]
            )
        rows = heads + rows
    return Written(rows, {"layout": "transposed", "header": header}, True)


def blocks(study, header, random):
    order = np.argsort(study.groups, kind="stable") if study.groups else np.arange(len(study.cells))
    names = [study.groups[i] if study.groups else "AB"[2 * i // len(order)] for i in order]
    study.grid, study.cells, study.groups = study.grid[order], [study.cells[i] for i in order], []
    written = wide(study, header, random)
    top, body = written.rows[: len(written.rows) - len(order)], written.rows[-len(order) :]
    repeats = random.random() < 0.3
    written.rows = [] if repeats else list(top)
    for i, row in enumerate(body):
        if i == 0 or names[i] != names[i - 1]:
            written.rows += [
                [names[i] if len(names[i]) > 1 else f"Group {names[i]}"],
                *(top if repeats else []),
            ]
        written.rows.append(row)
    return written


LAYOUTS = {"wide": wide, "long": long, "transposed": transposed, "blocks": blocks}
KINDS = list(product(LAYOUTS, (True, False), (True, False), (True, False)))  # header, id, group


def write(seed):
    """The layout, whether there is a header, the study, how it was written, and the file's text."""
    random = np.random.default_rng(seed)
    layout, header, has_id, has_group = KINDS[seed % len(KINDS)]
    delimiter = ",;\t "[random.integers(4)]
    gap = ("NA", ".", "." if delimiter == " " else "")[random.integers(3)]
    study = simulate(random, has_id, has_group, gap)
    written = LAYOUTS[layout](study, header, random)
    text = "".join(delimiter.join(row) + "\n" for row in written.rows)
    if delimiter == ";":
        text = text.replace(";.", ";NA").replace(".", ",")
    return layout, header, study, written, text


def is_right(data, study, has_times):
    if data.grid is None or data.grid.shape != study.grid.shape:
        return False
    times = list(map(float, study.times)) if has_times else list(range(1, len(study.times) + 1))
    return np.allclose(data.grid, study.grid, equal_nan=True) and data.planned.tolist() == times


def outcome(folder, seed):
    """`read`, `asked` if a choice or the options that the refusal names then work, `stuck` or `misread`."""
    _, _, study, written, text = write(seed)
    path = folder / "study.txt"
    path.write_text(text)
    options = {}
    while True:
        try:
            right = is_right(read(path, Request(**options)), study, written.has_times)
            return "misread" if not right else "asked" if options else "read"
        except GsrunError as refusal:
            offered = (
                [remedy for rival in refusal.rivals for remedy in rival.remedies]
                if isinstance(refusal, AmbiguityError)
                else []
            )
            named = {remedy.option for remedy in (*refusal.remedies, *offered)}
            if "layout" in named:
                written.options.setdefault("layout", "long")
            more = {name: value for name, value in written.options.items() if name in named - options.keys()}
            if not more:
                return "stuck"
            options |= more


def shares(count):
    tally = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(count):
            tally[(*KINDS[seed % len(KINDS)][:2], outcome(Path(folder), seed))] += 1
    print(
        "| Layout | Header | Files | Read unaided | Read after a question | Neither | Misread |",
        "|---" * 7 + "|",
        sep="\n",
    )
    for layout, header in product(LAYOUTS, (True, False)):
        counts = [tally[layout, header, each] for each in ("read", "asked", "stuck", "misread")]
        cells = [f"{each / sum(counts):.1%}" for each in counts[:2]] + counts[2:]
        print(f"| {layout} | {'yes' if header else 'no'} | {sum(counts)} |", " | ".join(map(str, cells)), "|")


if __name__ == "__main__":
    shares(int(sys.argv[1]))
