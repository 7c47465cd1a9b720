"""The reader of large text must give what the plain reader gives. Its sizes are scaled down here."""

import codecs
import re
from contextlib import contextmanager

import numpy as np
import pytest

from gsrun.data.formats import ends, large, text
from gsrun.data.formats.decode import decode, split_lines
from gsrun.data.formats.source import fetch
from gsrun.data.locate import summary_rows
from gsrun.data.table import column, threads
from gsrun.data.table.errors import DataError
from gsrun.data.table.numbers import is_missing, is_number, may_be_read, parse_number
from gsrun.data.table.units import QuantityColumn, without_unit
from tests.data.samples import read_text


@contextmanager
def scaled_down(part=1000):
    """Yields, for each file that is read, whether the fast reader saw it through."""
    accepted, real = [], large.read_large

    def watched(*arguments):
        accepted.append(True)
        found = real(*arguments)
        accepted[-1] = found is not None
        return found

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(text, "LARGE", 0)
        patch.setattr(threads, "_STRETCH", 200)
        patch.setattr(column, "_MANY_LEVELS", 100)
        patch.setattr(large, "read_large", watched)
        for name, value in {"_HEAD": 500, "_TAIL": 100, "_PART": part}.items():
            patch.setattr(ends, name, value)
        yield accepted


def outcome(folder, content, **request):
    try:
        data = read_text(folder, content, **request)
    except DataError as error:
        return str(error)
    table = data.table
    return {
        "grid": data.grid.tobytes(),
        "ids": list(data.ids),
        "counts": (data.n_observations, data.value_range, data.missing_codes, data.left_out),
        "places": [table.place(row) for row in range(table.n_rows)],
        "cells": table.preview(table.n_rows),
        "notes": sorted(note for note in data.notes if note.kind != "empty-columns"),
    }


def assert_fast_and_same(folder, content, but=()):
    plain = outcome(folder, content)
    with scaled_down() as accepted:
        fast = outcome(folder, content)
    assert accepted == [True] and fast | dict.fromkeys(but) == plain | dict.fromkeys(but)
    return plain


def many_lines(delimiter, gap, name="{}", header="id|w1|w2|w3", seed=2):
    values = np.random.default_rng(seed).normal([20, 22, 24], 1, (400, 3)).round(2).astype(str)
    values[::7, 1] = gap
    rows = ("|".join([name.format(i), *row]) for i, row in enumerate(values, 1))
    return [line.replace("|", delimiter) for line in ["A title", header, *rows, "", "The end"]]


ODD_LINES = [
    "900|20|21|22",
    "007|20|21|22",
    "+7|20|21|22",
    "12345678901234567891|20|21|22",
    '"a b,c;d"|20|21|22',
    '"say ""a"""|20|21|22',
    "5'11\"|20|21|22",
    "Zoë|20|21|22",
    "900|n/a|?|1D1",
    "900|nan|NaN|22",
    "900|9999|21|22",
    "900|NA|NA|NA",
    '900| "20"| 21 |22 ',
    "900|20|21|22||",
    "",
    "   ",
    "|||",
    "# second site",
    "# a|b|c|d",
    "# second site|||",
    "#M9|20|21|22",
    "-----",
    "---|---|---|---",
    "HEADER",
]
FAULTS = [
    "900|20|2I|22",
    "900|20|inf|22",
    "900|20|1e999|22",
    "900|20|True|22",
    "900|20|21",
    "900|20|21|22|23",
    "900|20|21\n901|20|21|22|23",
    "900|20|21|22|23\n901|20|21",
    "Second site",
]
DIALECTS = [(" ", ".", "\n"), (",", "", "\r\n"), (";", "NA", "\n")]


def spelt(lines, delimiter, end):
    content = end.join(lines[1] if line == "HEADER" else line for line in lines).replace("|", delimiter)
    return content.replace(".", ",") if delimiter == ";" else content


@pytest.mark.parametrize(("delimiter", "gap", "end"), DIALECTS)
@pytest.mark.parametrize("line", ODD_LINES + FAULTS)
def test_an_odd_line_is_dealt_with_in_place(tmp_path, delimiter, gap, end, line):
    lines = many_lines(delimiter, gap)
    lines.insert(200, line)
    content = spelt(lines, delimiter, end)
    plain = outcome(tmp_path, content)
    with scaled_down() as accepted:
        assert outcome(tmp_path, content) == plain
    assert accepted == [True]


@pytest.mark.parametrize(("name", "header"), [("M{}", "id|8|10|12"), ("{}", "|8|10|12"), ("#{}", "id|a|b|c")])
@pytest.mark.parametrize("line", ["HEADER", "#M9|20|21|22", "# second site|||"])
def test_lines_that_parse_like_rows(tmp_path, name, header, line):
    lines = many_lines(",", "", name, header)
    lines.insert(200, line)
    assert len(assert_fast_and_same(tmp_path, spelt(lines, ",", "\n"))["ids"]) >= 400


@pytest.mark.parametrize("name", ["{}", "M{}"])
def test_a_row_of_means_in_the_middle(tmp_path, name):
    lines = many_lines(",", "", name)
    lines.insert(200, "Mean|20|22|24")
    assert len(assert_fast_and_same(tmp_path, spelt(lines, ",", "\n"))["ids"]) == 400


def changed(change, delimiter=","):
    """With the rows of data as `change` gives them, from the rows and their places."""
    lines = many_lines(delimiter, ".")
    return "\n".join([*lines[:2], *(change(row, i) for i, row in enumerate(lines[2:-2])), *lines[-2:]])


UNUSUAL = {
    "a class called average": changed(lambda row, i: f"{('average', 'large')[i % 2]},{row}").replace(
        "id,", "size,id,"
    ),
    "three blocks": changed(lambda row, i: f"Diet {'ABC'[i // 150]},,,\n{row}" if i % 150 == 0 else row),
    "many blocks": changed(lambda row, i: f"Pen {i}{',' * (i % 4)}\n{row}" if i % 25 == 0 else row),
    "a long preamble": "# made by the balance on 3 May\n" * 200 + changed(lambda row, i: row),
    "many footnotes": changed(lambda row, i: row) + "\nA note on the animals" * 60,
    "a remark at the side": changed(lambda row, i: row + (",late" if i == 200 else ",")).replace("w3", "w3,"),
    "decimal commas only in the middle": changed(
        lambda row, i: re.sub(r"\.(\d+)", r",\1" if 100 < i < 300 else "", row), ";"
    ),
    "units": changed(lambda row, i: re.sub(r"(\.\d+)", r"\1 mm", row)),
    "fixed columns": changed(lambda row, i: "".join(cell.strip(".").rjust(7) for cell in row.split()), " "),
}


@pytest.mark.parametrize("form", UNUSUAL)
def test_unusual_files_stay_with_the_fast_reader(tmp_path, form):
    marks = ["cells", "counts"] if form == "fixed columns" else []  # its blanks become dots
    assert len(assert_fast_and_same(tmp_path, UNUSUAL[form], but=marks)["ids"]) == 400


def test_many_subtotals_are_judged_by_the_first(tmp_path, monkeypatch):
    monkeypatch.setattr(summary_rows, "_MOST_SUSPECTS", 10)
    content = changed(lambda row, i: f"{row}\nMean,20,22,24\nSD,1,1,1" if i % 8 == 7 else row)
    assert len(assert_fast_and_same(tmp_path, content, but=["notes"])["ids"]) == 400


@pytest.mark.parametrize("name", ["{}", "M{}", "00{}"])
def test_a_last_row_of_means_without_a_label(tmp_path, name):
    lines = many_lines(",", "", name)[:-2]
    means = np.nanmean(np.genfromtxt(lines[2:], delimiter=",")[:, 1:], axis=0)
    content = spelt([*lines, "".join(f",{mean:.2f}" for mean in means)], ",", "\n")
    assert len(assert_fast_and_same(tmp_path, content)["ids"]) == 400


@pytest.mark.parametrize("length", [*range(5, 10), *range(14, 19), 60])
@pytest.mark.parametrize("letter", "xë")
def test_ids_longer_than_any_at_the_ends_stay_whole_and_apart(tmp_path, length, letter):
    lines, long_ids = many_lines(",", "", "M{}"), [f"M{letter * (length - 2)}{end}" for end in "12"]
    lines[200:200] = [f"{id_},20,21,22" for id_ in long_ids]
    ids = assert_fast_and_same(tmp_path, spelt(lines, ",", "\n"))["ids"]
    assert ids[198:200] == long_ids


def test_no_cut_falls_within_a_cell_of_several_lines(tmp_path):
    content = spelt(many_lines(",", "", '"rat {}\nseen, twice\nlate"'), ",", "\n")
    assert len(assert_fast_and_same(tmp_path, content)["ids"]) == 400


def damaged_file(seed):
    random = np.random.default_rng(seed)

    def pick(*options):
        return options[random.integers(len(options))]

    delimiter = pick(" ", "  ", "\t", ",", ", ", ";")
    gap = pick(".", "NA", "#N/A", "-", "-9999", "" if delimiter.strip(" ") else ".")
    name = pick("{}", "{:04}", "M{}", '"M {}"', "#{}", "{}-A")
    lines = many_lines(delimiter, gap, name, pick("id|w1|w2|w3", "id|8|10|12", '"id"|"a"|"b"|"c"'), seed)
    if pick(True, False):
        lines[2:402] = random.permutation(lines[2:402]).tolist()
    before, after = pick(("", ""), ("", ""), ("|", ""), ("", "|"))
    lines[1:402] = [before + line + after for line in lines[1:402]]
    # Of several faults, either reader may name another first. Under spaces or beside a margin, more lines are faults.
    harmless = [line for line in ODD_LINES if line.count("|") == 3 and '"' not in line and line != "|||"]
    added = [before + pick(*harmless) + after for _ in range(random.integers(3))]
    for line in [*added, pick(*ODD_LINES, *FAULTS, '"two\nlines"|20|21|22')]:
        lines.insert(random.integers(3, 400), line)
    content = spelt(lines, delimiter, pick("\n", "\r\n", "\r"))
    if pick(True, False):
        content = content.splitlines(keepends=True)
        content = "".join(content[pick(1, 2) : -2]).rstrip(pick("", "\r\n"))
    return content.encode(pick("utf-8", "utf-8-sig", "utf-16", "cp1252")), pick(300, 1000, 5000)


@pytest.mark.parametrize("seed", range(60))
def test_random_damage(tmp_path, seed):
    content, part = damaged_file(seed)
    plain = outcome(tmp_path, content)
    with scaled_down(part):
        assert outcome(tmp_path, content) == plain


def worded_file(seed):
    """With words in place of some numbers, from a few to a third of them, and perhaps among the ids too."""
    random = np.random.default_rng(seed)
    delimiter, gap, end = DIALECTS[seed % 3]
    words = random.choice(["NA", "n/a", "?", "ND", "<0.5", "lost in the post", "nan", "1D1", "x"], 3)
    words = [word.replace(" ", "_") for word in words]
    lines, share = many_lines("|", gap), random.choice([0.002, 0.02, 0.3])
    for i in range(2, 402):
        id_, *cells = lines[i].split("|")
        cells = [random.choice(words) if random.random() < share else cell for cell in cells]
        lines[i] = "|".join([f"Rex{i}" if seed % 4 == 0 and i % 97 == 0 else id_, *cells])
    lines.insert(random.integers(3, 400), random.choice(["HEADER", "Mean|20|22|24", "# x|x|x|x", ""]))
    return spelt(lines, delimiter, end), {"missing": ("ND", "<0.5", "<0,5", "lost_in_the_post")}


@pytest.mark.parametrize("seed", range(24))
def test_words_among_the_numbers(tmp_path, seed):
    content, request = worded_file(seed)
    plain = outcome(tmp_path, content, **request)
    with scaled_down():
        assert outcome(tmp_path, content, **request) == plain


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_bytes_come_whole_from_threads(tmp_path, encoding, end):
    lines = ["größe", *map(str, range(300)), "Zoë", *map(str, range(300))]
    (tmp_path / "a").write_bytes(content := end.join(lines).encode(encoding))
    with scaled_down():
        assert fetch(str(tmp_path / "a")).content == content
        assert split_lines(decode(content).body) == lines
        with pytest.raises(DataError, match="binary"):
            decode(codecs.BOM_UTF8 + b"1 2\n" * 2000 + b"\0 3\n" + b"1 2\n" * 200)


def odd_spellings():
    random = np.random.default_rng(0)
    pieces = [*"0123456789.,+-eEdD' ?\u2212\u2013\u2019\u00a0\uff11\uff0e", "000", "NA", "n/a", "#", "Null"]
    return {"".join(random.choice(pieces, random.integers(7))) for _ in range(20_000)}


@pytest.mark.parametrize("comma", [False, True])
@pytest.mark.parametrize("unit", ["", "g", " g"])
@pytest.mark.parametrize("last", ["9" * 400, "1\n2"], ids=["overflow", "two lines"])
def test_many_texts_parse_as_each_would_alone(comma, unit, last):
    texts = [(text + unit).strip() for text in ["1", *sorted(odd_spellings())]] + ["nan", "5g g", "6", last]
    cells = column.TextColumn.of("y", 1, texts, comma)
    if unit:
        cells = QuantityColumn(cells, "g", comma)
    numbers = [parse_number(without_unit(text, "g") if unit else text, comma) for text in texts]
    assert len(cells.levels) > column._MANY_LEVELS
    np.testing.assert_array_equal(cells.numbers, numbers)
    assert cells.strays.tolist() == [i for i in np.flatnonzero(np.isnan(numbers)) if not is_missing(texts[i])]


def test_the_search_for_numbers_misses_none():
    texts = odd_spellings()
    wanted = {each for each in texts if is_number(each) or is_missing(each)}
    assert len(wanted) > 500 and wanted <= may_be_read("\n" + "\n".join(texts) + "\n")
    assert not may_be_read("\nM01\n001-0001\n12A\nNora\n")
