"""The parts of a large text through pandas' C parser, and from there into columns."""

import io
from collections import Counter
from collections.abc import Collection, Sequence
from contextlib import suppress
from enum import IntEnum
from functools import cache, partial
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..table.column import Column, Flags, Floats, TextColumn
from ..table.numbers import as_lines, is_missing, is_number, not_plain
from ..table.threads import in_threads
from .parsed_column import ParsedColumn, WordedColumn
from .parts import Form, IrregularError, Part
from .short_texts import cell_type, distinct_texts, may_be_cut

_EXACT = 10**15  # whole numbers below this are themselves as floats
_MOST_WORDS = 50  # distinct ones, with which a column is still parsed as numbers
_ALL = slice(None)

_Types = dict[int, np.dtype[Any]]  # of the columns that are read as text
_Words = dict[int, frozenset[str]]


class _Kind(IntEnum):
    WHOLE = 0
    DECIMAL = 1
    WORDED = 2  # cells may hold the column's known words, beside its mark for a gap
    TEXT = 3  # some cell holds something else, or an infinite number


class _Parsed(NamedTuple):
    part: Part
    kinds: dict[int, _Kind]  # of the columns that hold numbers at the ends of the file
    texts: dict[int, Any]


class _Window(io.BufferedIOBase):
    """A part as a file. Small reads stay in the cache, where `BytesIO` would copy the whole."""

    def __init__(self, part: Part) -> None:
        self._body, self._at, self._end = part.body, part.start, part.end

    def readable(self) -> bool:
        return True

    def read(self, size: int | None = -1) -> bytes:
        start = self._at
        self._at = self._end if size is None or size < 0 else min(self._end, start + size)
        return self._body[start : self._at]

    read1 = read


class Parser:
    """`samples` are the columns of the first `n_head` rows and of the last rows."""

    def __init__(self, form: Form, samples: Sequence[TextColumn], n_head: int, padded: bool) -> None:
        self.form, self.n_head, self.padded = form, n_head, padded
        self.samples = dict(zip(form.used, samples, strict=True))
        self.cell_types = {j: cell_type(sample) for j, sample in self.samples.items()}
        self.comma = samples[0].comma
        self.tokens = _gap_tokens(self.samples, "" if form.delimiter else ".")
        # The other texts that have been met in each column of numbers, and which pandas then passes over.
        self.words: _Words = {}
        self.sweeps_all = False

    def read(self, parts: Sequence[Part], sweep: bool) -> tuple[list[Part], list[Column]]:
        """The parts as they were parsed, and the columns. Without `sweep`, only parts in doubt are swept."""
        self.sweeps_all = sweep
        # Once glibc has freed a block this large, it reuses the parser's buffers instead of mapping new ones.
        np.empty(31 * 2**20, np.uint8)
        starts = [0, *accumulate(part.n_lines for part in parts)]
        shape = len(self.tokens), starts[-1]
        numbers, gaps = np.empty(shape), np.empty(shape, dtype=bool)

        def fill(i: int) -> _Parsed:
            rows = slice(starts[i], starts[i + 1])
            return self._fill(parts[i], numbers[:, rows], gaps[:, rows])

        parsed = in_threads(fill, range(len(parts)))
        clean = [each.part for each in parsed]
        if (n_rows := sum(part.n_lines for part in clean)) < starts[-1]:
            in_threads(partial(_close_up, starts, clean), [*numbers, *gaps])
        return clean, self._columns(parsed, numbers[:, :n_rows], gaps[:, :n_rows])

    def _fill(self, part: Part, numbers: Floats, gaps: Flags) -> _Parsed:
        if not self.sweeps_all and part.has_all_cells(self.form):
            with suppress(IrregularError):
                parsed = self._stored(part, self._parse(part, {}), {}, numbers, gaps)
                if not self._in_doubt(parsed, gaps):
                    return parsed
        self.sweeps_all = True  # a file with one odd line mostly has more
        # Only now are words passed over, as a known one could hide a comment or a header.
        part, words = part.swept(self.form), self.words
        found = self._parse(part, words)
        if more := self._more_words(found, words):
            self.words = words = words | more
            found = self._parse(part, words)
        return self._stored(part, found, words, numbers[:, : part.n_lines], gaps[:, : part.n_lines])

    def _in_doubt(self, parsed: _Parsed, gaps: Flags) -> bool:
        """Comments, rules, headers and empty rows put text among the numbers, or have no number at all."""
        if self.form.header and not self.form.header[0] and self.form.used[0] in self.tokens:
            gaps = gaps[:1]  # a header such as `,8,10,12` lacks only the first
        return _Kind.TEXT in parsed.kinds.values() or bool(gaps.all(axis=0).any())

    def _more_words(self, found: dict[int, Any], known: _Words) -> _Words:
        """For each column of numbers that a few words have turned into text, all its words."""
        more = {}
        for j in self.tokens:
            if found[j].dtype == object:
                lines = as_lines(map(str, found[j][pd.notna(found[j])]))
                words = known.get(j, frozenset()) | not_plain(lines, self.comma)
                if _are_few_words(words):
                    more[j] = words
        return more

    def _parse(self, part: Part, words: _Words) -> dict[int, Any]:
        texts = {j: self.cell_types[j] for j in self.samples if j not in self.tokens}
        others = [j for j in range(self.form.width) if j not in texts]
        found = self._read_csv(
            part, texts, na_values={j: [self.tokens.get(j, ""), *words.get(j, ())] for j in others}
        )
        for j in found.keys() - self.samples.keys():
            if (filled := ~pd.isna(found[j])).any():  # a remark beside the table
                raise IrregularError(part.row(int(filled.argmax()), self.form))
        return found

    def _stored(
        self, part: Part, found: dict[int, Any], words: _Words, numbers: Floats, gaps: Flags
    ) -> _Parsed:
        """Into `numbers` and `gaps`, which have a row for each column of numbers."""
        kinds = {j: _kind(found[j], worded=j in words) for j in self.tokens}
        for j, values in zip(self.tokens, numbers, strict=True):
            values[:] = np.nan if kinds[j] is _Kind.TEXT else found[j]
        np.isnan(numbers, out=gaps)
        kinds |= {j: _Kind.TEXT for j, row in zip(self.tokens, numbers, strict=True) if np.isinf(row).any()}
        return _Parsed(part, kinds, {j: found[j] for j in self.samples if j not in self.tokens})

    def _read_csv(self, part: Part, texts: _Types, **options: Any) -> dict[int, Any]:
        if not part.n_lines:
            return {j: np.empty(0, texts.get(j, np.int64)) for j in range(self.form.width)}
        try:
            frame = pd.read_csv(
                _Window(part),
                sep=self.form.delimiter or r"\s+",
                header=None,
                dtype=texts or None,
                keep_default_na=False,
                # Slows the parser. Unforeseen spaces are trimmed as text, unless a quote follows them.
                skipinitialspace=self.padded or (part.holds(b'"') and part.holds(b" ")),
                low_memory=False,
                decimal="," if self.comma else ".",
                engine="c",
                **options,
            )
        except (pd.errors.ParserError, ValueError, OverflowError):
            raise IrregularError from None
        if frame.shape != (part.n_lines, len(options.get("usecols", range(self.form.width)))):
            raise IrregularError
        return {j: values.to_numpy(texts.get(j)) for j, values in frame.items()}

    def _cells(self, parts: Sequence[Part], texts: _Types) -> dict[int, list[Any]]:
        """Reads these columns again, as text, in a piece for each part."""
        read = partial(self._read_csv, texts=texts, usecols=list(texts), na_filter=False)
        found = in_threads(read, parts) if texts else []
        return {j: [each[j] for each in found] for j in texts}

    def _spelling(self, parts: Sequence[Part], j: int) -> TextColumn:
        return self._text_column(parts, j, self._cells(parts, {j: self.cell_types[j]})[j])

    def _text_column(
        self, parts: Sequence[Part], j: int, pieces: list[Any], rows: Flags | slice = _ALL
    ) -> TextColumn:
        sample, cells = self.samples[j], np.concatenate(pieces)[rows]
        if may_be_cut(cells):
            cells = np.concatenate(self._cells(parts, {j: np.dtype(object)})[j])[rows]
        codes, levels = distinct_texts(cells)
        trimmed = list(map(str.strip, levels))
        make = TextColumn if trimmed == levels else TextColumn.merged
        return make(sample.title, sample.position, codes, trimmed, self.comma)

    def _columns(self, parsed: Sequence[_Parsed], numbers: Floats, gaps: Flags) -> list[Column]:
        parts, places = [each.part for each in parsed], {j: place for place, j in enumerate(self.tokens)}
        kinds = {j: max(each.kinds[j] for each in parsed) for j in self.tokens}
        mixed = self._cells(parts, {j: self.cell_types[j] for j in kinds if kinds[j] >= _Kind.WORDED})

        @cache
        def plain(first_only: bool) -> bool:
            return not any(in_threads(lambda part: part.has_padded_numbers(self.comma, first_only), parts))

        def column(j: int, sample: TextColumn) -> Column:
            if j not in places:
                return self._text_column(parts, j, [each.texts.pop(j) for each in parsed])
            if kinds[j] is _Kind.TEXT:
                return self._text_column(parts, j, mixed.pop(j))
            found = ParsedColumn(
                sample,
                numbers[places[j]],
                gaps[places[j]],
                token=self.tokens[j],
                n_head=self.n_head,
                spelling=partial(self._spelling, parts, j),
                plain=lambda: kinds[j] is _Kind.WHOLE and plain(j == 0),
            )
            if kinds[j] is _Kind.WORDED and found.gaps.any():
                return WordedColumn(found, self._text_column(parts, j, mixed.pop(j), found.gaps))
            return found

        return [column(j, sample) for j, sample in self.samples.items()]


def _kind(values: NDArray[Any], worded: bool) -> _Kind:
    if values.dtype.kind not in "if":
        return _Kind.TEXT
    if worded:
        return _Kind.WORDED
    whole = values.dtype.kind == "i" and -_EXACT < values.min(initial=0) <= values.max(initial=0) < _EXACT
    return _Kind.WHOLE if whole else _Kind.DECIMAL


def _are_few_words(texts: Collection[str]) -> bool:
    """A number in a spelling that pandas cannot read, such as 1,250.5, is no word."""
    return 0 < len(texts) <= _MOST_WORDS and not any(is_number(text.strip()) for text in texts)


def _holds_numbers(sample: TextColumn) -> bool:
    words = {text for text in not_plain(sample.joined, sample.comma) if not is_missing(text)}
    return not words or (_are_few_words(words) and len(sample.strays) < int(np.count_nonzero(~sample.gaps)))


def _gap_tokens(samples: dict[int, TextColumn], default: str) -> dict[int, str]:
    """For each column of numbers, one mark for a gap, so that the cells it marks can be counted."""
    marks = {
        j: Counter({text: n for text, n in sample.tokens(sample.gaps).items() if is_missing(text)})
        for j, sample in samples.items()
    }
    overall = sum(marks.values(), Counter[str]())
    usual = max(overall, key=overall.__getitem__, default=default)
    return {
        j: max(mark, key=mark.__getitem__, default=usual)
        for j, mark in marks.items()
        if _holds_numbers(samples[j])
    }


def _close_up(starts: Sequence[int], parts: Sequence[Part], values: NDArray[Any]) -> None:
    """Each part was given room for all its lines, and a swept one has fewer rows."""
    end = 0
    for start, part in zip(starts, parts, strict=False):
        if start > end:
            values[end : end + part.n_lines] = values[start : start + part.n_lines]
        end += part.n_lines
