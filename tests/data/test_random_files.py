"""Random tables in random dialects read back the same; random bytes never give a traceback."""

import re
from contextlib import suppress

import numpy as np
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from gsrun.data.layouts.offer import best_guess
from gsrun.data.read import load_table
from gsrun.data.table.errors import GsrunError
from gsrun.data.table.notes import Note, worded
from gsrun.data.table.request import Request
from tests.data.samples import assert_grid, long, read_text, wide

SEEDED = settings(
    max_examples=250, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
PIECES = [
    *'0123456789 ,;\t\n\n\r".-#e',
    "NA",
    "id",
    "age",
    "w1",
    "w2",
    "9999",
    "1e300",
    "1/2/2020",
    "<5",
    "é",
]


@SEEDED
@given(st.integers(0, 2**32))
def test_random_dialects(tmp_path, seed):
    random = np.random.default_rng(seed)

    def pick(*options):
        return options[random.integers(len(options))]

    n, visits, delimiter = random.integers(6, 30), random.integers(3, 8), pick(" ", "\t", ",", ";")
    curve = pick(-40, 10, 250) + pick(-2, 0, 3) * np.arange(visits)
    grid = np.round(curve + random.normal(0, 2, (n, 1)) + random.normal(0, 1, (n, visits)), 2)
    grid[:, 1:][(random.random((n, visits - 1)) < 0.1) & (np.arange(n) < n - 2)[:, None]] = np.nan
    gap = pick(".", "NA", "nan", "#N/A", "-", "?", "NULL", "-9999", "." if delimiter == " " else "")
    mark, name = "." if delimiter == "," else pick(".", ","), pick("M{}", "{}", "00{}", '"rat {}"')
    cells = [[gap if np.isnan(v) else f"{v:.2f}".replace(".", mark) for v in row] for row in grid]
    layout = pick("bare", "ids", "header", "long")
    if layout == "long":
        rows = [[name.format(i + 1), str(t + 1), cells[i][t]] for t in range(visits) for i in range(n)]
        rows.insert(0, ["subject", "week", "größe"])
    else:
        rows = [row if layout == "bare" else [name.format(i), *row] for i, row in enumerate(cells, 1)]
        if layout == "header":
            stem = pick("week{}", "{}", "{}y", "Größe_{}")
            rows.insert(0, ["id", *(stem.format(t + 1) for t in range(visits))])
    lines = [pick("", "A study of growth", "# made today"), *(delimiter.join(row) for row in rows), ""]
    content = pick("\n", "\r\n", "\r").join(lines).encode(pick("utf-8", "utf-8-sig", "utf-16", "cp1252"))
    data = read_text(tmp_path, content)
    assert_grid(data, grid)
    assert data.planned.tolist() == list(range(1, visits + 1))


def try_reading(folder, content, **options):
    """Either sound data, or a refusal in sentences that names each option as a remedy."""
    try:
        data = read_text(folder, content, **options)
    except GsrunError as refusal:
        assert refusal.message.endswith((".", "?"))
        assert not re.search(r" --[a-z]{2}", worded(refusal.message, lambda remedy: ""))
    else:
        assert np.isfinite(data.visits.value).all() and len(data.ids) == len(data.visits.counts)
        assert all(isinstance(note, Note) for note in data.notes)
    with suppress(GsrunError):
        best_guess(load_table(folder / "data.txt", Request()), Request(**options))


@SEEDED
@given(
    st.sampled_from([b"", b"", b"PK\x03\x04", b"$FL2", b"\xff\xfe", b"<stata_dta>"]), st.binary(max_size=200)
)
def test_random_bytes(tmp_path, start, content):
    try_reading(tmp_path, start + content)


@SEEDED
@given(st.lists(st.sampled_from(PIECES), max_size=60), st.sampled_from([None, True, False]))
def test_random_text(tmp_path, pieces, header):
    try_reading(tmp_path, "".join(pieces), header=header)


@SEEDED
@given(
    st.sampled_from(["id,w1,w2,w3,w4\n" + wide("M{i},{v}"), wide(delimiter=" "), "id,age,y\n" + long()]),
    st.lists(st.tuples(st.integers(0, 250), st.integers(0, 9), st.sampled_from(PIECES)), max_size=4),
    st.sampled_from(
        [{}, {"id": ("1",)}, {"time": "2"}, {"group": "1"}, {"transform": "log"}, {"where": ("2!=1",)}]
    ),
)
def test_damaged_tables(tmp_path, text, edits, options):
    for place, length, piece in edits:
        text = text[:place] + piece + text[place + length :]
    try_reading(tmp_path, text, **options)
