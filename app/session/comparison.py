"""Compares each table of a transcript with the table of the same title in a new report, column by column."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from numbers import Real

from ..report.blocks import Block, Facts, Table
from ..report.numbers import fact
from ..report.text import listed_rows, shown_columns
from .stored_tables import Part, StoredTable, plain_text, stored_tables, words_of

_NUMBER = r"(?<![\w.])-?\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]\d+)?"
# Only ASCII counts, as a transcript may have been saved in an encoding that lacks the letters of a name.
_TOKEN = re.compile(rf"{_NUMBER}|[A-Za-z]\w*", re.ASCII)
_CUT = re.compile(r"The\s+first\s+(\d+)\s+of\s+([\d,]+)\s+rows")
# An exact half, or an iterative fit on another machine, may round the other way. That is allowed for within
# this share of the number, and never beyond this share of its last digit.
_NOISE, _MOST_NOISE = 1e-6, 0.05


@dataclass(frozen=True)
class Comparison:
    """Titles of tables."""

    same: list[str] = field(default_factory=list)
    changed: list[str] = field(default_factory=list)
    unmatched: list[str] = field(default_factory=list)  # the transcript's, with no like in the new report
    absent: list[str] = field(default_factory=list)  # the new report's, with no like in the transcript


def _is_number(token: str) -> bool:
    return not token[0].isalpha()


@dataclass(frozen=True)
class _Expected:
    """A number or a label of the new report."""

    text: str
    value: object = None

    def is_shown_as(self, token: str) -> bool:
        if token == self.text:
            return True
        if not (isinstance(self.value, Real) and _is_number(token) and _is_number(self.text)):
            return False
        stored, shown = (Decimal(text.replace(",", "")) for text in (token, self.text))
        digit = 10.0 ** min(int(stored.as_tuple().exponent), int(shown.as_tuple().exponent), 300)
        noise = min(_NOISE * abs(float(self.value)), _MOST_NOISE * digit)
        return abs(float(stored) - float(self.value)) <= digit / 2 + noise


def _runs(table: Table, cells: list[list[str]], row: int) -> Iterator[list[_Expected]]:
    """What a row must show, in stretches. A cell of several words is wording, which a release may change."""
    run: list[_Expected] = []
    for column, texts in zip(table.columns, cells, strict=True):
        text = plain_text(texts[row + 1])
        if column.kind == "text" and len(text.split()) > 1:
            yield run
            run = []
        else:
            value = None if column.kind == "text" else column.values[row]
            run += [_Expected(token, value) for token in _TOKEN.findall(text)]
    yield run


def _end_of(run: list[_Expected], tokens: list[str], start: int) -> int | None:
    """Where the run ends, if it begins at `start`. A reader's words may stand within it, but no other number."""
    place = start
    for expected in run:
        while place < len(tokens) and not expected.is_shown_as(tokens[place]):
            if place == start or _is_number(tokens[place]):
                return None
            place += 1
        if place == len(tokens):
            return None
        place += 1
    return place


def _shape(line: str) -> tuple[bool, ...]:
    return tuple(map(_is_number, _TOKEN.findall(line)))


def _has_rows(body: str, table: Table, cells: list[list[str]]) -> bool:
    """Whether the text shows these rows in their order, and no other line that looks like one."""
    lines = body.split("\n")
    placed = [(number, token) for number, line in enumerate(lines) for token in _TOKEN.findall(line)]
    tokens, place, used = [token for _, token in placed], 0, {0}
    for run in filter(None, (run for row in range(len(cells[0]) - 1) for run in _runs(table, cells, row))):
        spans = ((start, end) for start in range(place, len(tokens)) if (end := _end_of(run, tokens, start)))
        if (span := next(spans, None)) is None:
            return False
        place = span[1]
        used.update(number for number, _ in placed[span[0] : place])
    end = next((n for n in range(max(used) + 1, len(lines)) if not lines[n].strip()), max(used))
    shapes = {_shape(plain_text(" ".join(row))) for row in list(zip(*cells, strict=True))[1:]}
    others = (_shape(lines[number]) for number in range(end) if number not in used)
    return not any(shape in shapes and shape.count(True) > 1 for shape in others)


def _column_titles(table: Table) -> tuple[str, ...]:
    return tuple(column[0] for column in shown_columns(table, listed_rows(table)))


def _places(parts: Sequence[Part], titles: Sequence[str]) -> list[list[int]] | None:
    """Where each part's columns stand among the titles. Every part begins with the same column."""
    try:
        first = last = titles.index(parts[0].titles[0])
        places = [[first] for _ in parts]
        for part, own in zip(parts, places, strict=True):
            for title in part.titles[1:]:
                last = titles.index(title, last + 1)
                own.append(last)
    except ValueError:
        return None
    return places


def _table_agrees(stored: StoredTable, table: Table) -> bool:
    places = _places(stored.parts, _column_titles(table))
    cut = _CUT.search(stored.parts[-1].body) if table.listing else None
    if places is None or (cut and cut[2] != f"{table.n_rows:,}"):
        return False
    # Columns that were added since are left out first, as they may bear on the decimals of the others.
    kept = sorted({place for own in places for place in own})
    old = replace(table, columns=[table.columns[place] for place in kept])
    cells = dict(zip(kept, shown_columns(old, listed_rows(old)), strict=True))
    return all(
        _has_rows(part.body, replace(table, columns=[table.columns[j] for j in own]), [cells[j] for j in own])
        for part, own in zip(stored.parts, places, strict=True)
    )


def _phrase(text: str) -> str:
    return r"\s+".join(map(re.escape, words_of(text)))


def _facts_agree(facts: Facts, text: str) -> bool | None:
    """None if the transcript has none of them. Words are not compared: a count of steps differs by machine."""
    labels = "|".join(_phrase(label) for label, _ in facts.items)
    opening = rf"^ *{_phrase(facts.title)}(?! [a-z]).*(?:\n.*){{0,3}}?\n(?= *(?:{labels})\s)"
    start = re.search(opening, text, re.MULTILINE)
    section = re.split(r"--+ +--|={20}", text[start.end() :], maxsplit=1)[0] if start else ""
    agree = []
    for label, value in facts.items:
        found = re.search(rf"^ *{_phrase(label)}\s+({_NUMBER})", section, re.MULTILINE)
        if found and isinstance(value, int | float):
            agree.append(_Expected(fact(value), value).is_shown_as(found[1]))
    return all(agree) if agree else None


def _compare_tables(text: str, tables: list[Table], outcome: Comparison) -> None:
    """Where several tables have one title, they are paired in their order."""
    stored = stored_tables(text, [(table.title, _column_titles(table)) for table in tables])
    outcome.unmatched.extend(each.title for each in stored if not each.parts)
    for title in dict.fromkeys(table.title for table in tables):
        old = [each for each in stored if each.title == title and each.parts]
        new = [table for table in tables if table.title == title]
        remaining = iter(new)
        if not all(any(_table_agrees(each, table) for table in remaining) for each in old):
            outcome.changed.append(title)
        elif old:
            outcome.same.append(title)
        if len(old) < len(new) and title not in outcome.unmatched:
            outcome.absent.append(f"{title} ({len(new) - len(old)} of {len(new)})" if old else title)


def compare(transcript: str, blocks: Sequence[Block]) -> Comparison:
    text, outcome = plain_text(transcript), Comparison()
    for facts in blocks:
        if (
            isinstance(facts, Facts)
            and facts.title
            and any(isinstance(v, int | float) for _, v in facts.items)
        ):
            titles = {True: outcome.same, False: outcome.changed, None: outcome.absent}
            titles[_facts_agree(facts, text)].append(facts.title)
    tables = [block.excerpt or block for block in blocks if isinstance(block, Table) and block.title]
    _compare_tables(text, tables, outcome)
    return outcome
