"""A large file's column of numbers, whose text stays in the file."""

from collections.abc import Callable, Set
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..table.column import Flags, Floats, Ints, NumberColumn, TextColumn


class ParsedColumn(NumberColumn):
    """A large file's finite numbers. Their text is costly to fetch, so it waits until it matters."""

    def __init__(
        self,
        sample: TextColumn,
        values: Floats,
        gaps: Flags,
        token: str,
        n_head: int,
        spelling: Callable[[], TextColumn],
        plain: Callable[[], bool],
    ) -> None:
        super().__init__(sample.title, sample.position, values, token)
        self.gaps, self.strays = gaps, np.empty(0, dtype=np.intp)
        self._sample, self._n_head = sample, n_head  # the sample starts with that many of the first rows
        self._spelling = spelling
        self._plain = plain  # whether the text holds only whole numbers, spelt as Python does

    @cached_property
    def _spelt(self) -> TextColumn | None:
        return None if self._plain() else self._spelling()

    @property
    def keys(self) -> NDArray[Any]:
        if all((some[1:] > some[:-1]).all() for some in (self.values[:100], self.values)):
            return self.values  # distinct however they are spelt
        return self.values.astype(np.int64) if self._spelt is None else self._spelt.codes

    def text(self, row: int) -> str:
        if row < self._n_head:
            return self._sample.text(row)
        return super().text(row) if self._spelt is None else self._spelt.text(row)

    def rough_text(self, row: int) -> str:
        return super().text(row)

    def at(self, rows: Ints) -> "ParsedColumn":
        head = rows[: self._n_head]
        n_head = int(np.argmax(np.r_[head >= self._n_head, True]))
        return ParsedColumn(
            self._sample.at(head[:n_head]),
            self.values[rows],
            self.gaps[rows],
            self._token,
            n_head,
            lambda: self._spelling().at(rows),
            self._plain,
        )


class WordedColumn(ParsedColumn):
    """The same, where its cells without a number hold several texts, such as NA, ND and Mean."""

    def __init__(self, numbers: ParsedColumn, words: TextColumn) -> None:
        """`words` has a cell for each gap of `numbers`."""
        super().__init__(
            numbers._sample,
            numbers.values,
            numbers.gaps,
            "",
            numbers._n_head,
            numbers._spelling,
            numbers._plain,
        )
        self._words, self._rows = words, np.flatnonzero(numbers.gaps)
        self.strays = self._rows[words.strays]

    @property
    def words(self) -> TextColumn:
        return self._words

    def _spread(self, of_words: Flags) -> Flags:
        flags = np.zeros(len(self), dtype=bool)
        flags[self._rows] = of_words
        return flags

    @cached_property
    def blank(self) -> Flags:
        return self._spread(self._words.blank)

    def holding(self, words: Set[str]) -> Flags:
        return self._spread(self._words.holding(words))

    def tokens(self, gaps: Flags) -> dict[str, int]:
        return self._words.tokens(gaps[self._rows])

    def rough_text(self, row: int) -> str:
        return (
            self._words.text(int(self._rows.searchsorted(row))) if self.gaps[row] else super().rough_text(row)
        )

    def at(self, rows: Ints) -> "WordedColumn":
        return WordedColumn(super().at(rows), self._words.at(self._rows.searchsorted(rows[self.gaps[rows]])))
