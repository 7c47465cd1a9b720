"""What a column is meant to hold: numbers, dates or labels."""

import numpy as np

from .column import Column
from .dates import is_date
from .gaps import unexplained
from .numbers import is_censored, is_missing
from .request import Request


def holds_numbers(column: Column, request: Request) -> bool:
    """Whether the column is meant as numbers, even if some cells fail to be."""
    strays = unexplained(column, request)
    numbers = len(column) - int(np.count_nonzero(column.gaps))
    if not len(strays):
        return numbers > 0
    # Codes and ids mix words with whole numbers, but hardly with decimals.
    decimals = np.count_nonzero(column.numbers[~column.gaps] % 1)
    if numbers >= len(strays) or decimals >= max(2, len(strays) / 20):
        return True
    return all(is_censored(column.text(row)) for row in strays[:200].tolist())


def holds_dates(column: Column) -> bool:
    if column.is_numeric:
        return False
    texts = [text for text in map(column.text, column.strays[:50].tolist()) if not is_missing(text)]
    return 2 * sum(map(is_date, texts)) > len(texts) and 2 * len(column.strays) > int(
        np.sum(column.numbers > 0)
    )


def holds_labels(column: Column) -> bool:
    return bool(len(column.strays)) and bool(column.gaps.all()) and not holds_dates(column)
