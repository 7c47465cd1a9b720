"""Finds the tables in a transcript's text, and tells which table of a new report each of them is.

A reader may have added notes or wrapped the lines, and a later release may have added tables and columns.
So a table is known by its rule of dashes, the column titles just above that, and its own title above those.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ..report.characters import printable
from .quoting import TYPESET

_DASHES = re.compile(r"(?<!\S)-+(?:\s+-+(?!\S))*(?!\S)")
# A line of column titles over a rule as it was written. Other dashes may be a plot's, or undefined numbers.
_PLAIN_RULE = re.compile(r"^[^|\n]*\w.*\n+ *--+(?:  -+)+ *$", re.MULTILINE)
_HEADING_RULE = re.compile(r"={20,}")
_LEAD = 1000  # characters above a rule that can hold its title, a reader's note and the column titles


Titles = tuple[str, ...]  # of columns
Known = Sequence[tuple[str, Titles]]  # each table of the new report: its title, and its columns'


@dataclass(frozen=True)
class Part:
    """A table too wide for the page is stored in several parts."""

    titles: Titles
    body: str  # its rows, and whatever follows them up to the next table or heading


@dataclass(frozen=True)
class StoredTable:
    title: str
    parts: list[Part]  # none, if the new report has no table with this title and these columns


def plain_text(text: str) -> str:
    """Without what a word processor did to quotes, to hyphens, and to words that hold a hyphen."""
    text = re.sub(r"(?<=\s)[–—](?=[-\s])", "--", text).translate(TYPESET)
    return re.sub(r"(?<=[^\W\d]-)\n *(?=\w)", "", text)


def words_of(text: str) -> list[str]:
    return printable(text).translate(TYPESET).split()


def _headers(words: list[str], titles: Sequence[str], count: int) -> Iterator[tuple[int, Titles]]:
    """The ways in which the words end in `count` of the titles, in order: where they start, and which."""
    if not count:
        yield len(words), ()
        return
    for title in dict.fromkeys(titles):
        own = words_of(title)
        start = len(words) - len(own)
        if start >= 0 and words[start:] == own:
            last = max(place for place, other in enumerate(titles) if other == title)
            for first, earlier in _headers(words[:start], titles[:last], count - 1):
                yield first, (*earlier, title)


def _nearness(title: str, lead: str, n_above: int) -> int | None:
    """How many words lie between the title and the column titles. None if it is not the title there."""
    own, above = words_of(title), lead.split()[:n_above]
    if above[-len(own) :] == own:
        return 0
    # With a note after it or below it, a title must still start a line.
    pattern = r"^ *" + r"\s+".join(map(re.escape, own)) + r"(?! [a-z(])(?![\w,])"
    ends = [len(lead[: found.end()].split()) for found in re.finditer(pattern, lead, re.MULTILINE)]
    return min((n_above - end for end in ends if end <= n_above), default=None)


def _identified(lead: str, count: int, known: Known) -> tuple[str, Titles] | None:
    """The title and the column titles. The nearest title wins, and then the longest."""
    words, fits = lead.split(), []
    for title, titles in known:
        for start, header in _headers(words, titles, count):
            if (nearness := _nearness(title, lead, start)) is not None:
                fits.append((nearness, -len(title), title, header))
    return min(fits)[2:] if fits else None


def _continuation(lead: str, count: int, table: StoredTable, known: Known) -> Titles | None:
    """The column titles, if they are further ones of this table, beside its first column again."""
    seen = {title for part in table.parts for title in part.titles}
    for title, titles in known:
        if table.parts and title == table.title:
            for _, header in _headers(lead.split(), titles, count):
                if header[0] == table.parts[0].titles[0] and not seen.issuperset(header):
                    return header
    return None


def _unknown_title(lead: str) -> str:
    """The lines between the last blank one and the column titles."""
    if lead.rstrip(" ").endswith("\n\n"):  # the whole text is double-spaced
        lead = lead.replace("\n\n", "\n")
    return " ".join(lead.rstrip().rpartition("\n\n")[2].rpartition("\n")[0].split())


def _body(text: str, start: int, rules: Sequence[int]) -> str:
    end = min((rule for rule in rules if rule > start), default=len(text))
    return _HEADING_RULE.split(text[start:end], maxsplit=1)[0]


def stored_tables(text: str, known: Known) -> list[StoredTable]:
    """Every table in the plain text of a transcript, in order."""
    rules = [rule for rule in _DASHES.finditer(text) if "--" in rule[0]]
    plain = [(rule.start(), rule.end()) for rule in _PLAIN_RULE.finditer(text)]
    starts, previous = [rule.start() for rule in rules], 0
    found: list[StoredTable] = []
    for rule in rules:
        lead, count = text[max(previous, rule.start() - _LEAD) : rule.start()], len(rule[0].split())
        body = _body(text, rule.end(), starts)
        if identity := _identified(lead, count, known):
            found.append(StoredTable(identity[0], [Part(identity[1], body)]))
        elif found and (titles := _continuation(lead, count, found[-1], known)):
            found[-1].parts.append(Part(titles, body))
        elif any(start < rule.start() < end for start, end in plain):
            title = _unknown_title(lead)
            goes_on = not title and found and not found[-1].parts  # a further part of an unknown table
            if not goes_on:
                found.append(StoredTable(title or "a table without a title", []))
        previous = rule.end()
    return found
