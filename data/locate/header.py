"""Which row, if any, names the columns."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from ..table.dates import is_date
from ..table.errors import DataError
from ..table.names import JOINING_WORDS, has_digit, is_id_name, is_time_name, is_unit
from ..table.numbers import any_number, is_missing, is_number
from ..table.wording import quoted
from .split import Row


@dataclass(frozen=True)
class Header:
    names: Sequence[str] = ()
    source: Row | None = None
    row_names: bool = False
    notes: tuple[str, ...] = ()


def find_header(
    above: list[Row], body: list[Row], numeric: Sequence[bool], given: bool | None, spaced: bool, unit: str
) -> tuple[Header, list[Row], list[Row]]:
    """The header, the rows of data, and the rows above them that are neither."""
    if given is False:
        return Header(), body, above
    width = len(numeric)
    fits = [row for row in above[-4:] if _could_name(row, numeric, spaced, given)]
    if above and fits and fits[-1] is not above[-1]:
        # Only a line of units, a rule or a caption may stand between the names and the data.
        between = [row for row in above if row.line > fits[-1].line]
        if spaced and not all(is_unit(cell) for row in between for cell in row.cells):
            fits = []
    first = body[0]
    if _first_row_names(body, numeric, unit, bool(fits), given):
        upper = above[-1] if above and not spaced and above[-1].line == first.line - 1 else None
        names = list(first.cells)
        if upper is not None and len(upper.cells) == len(names) and sum(map(bool, upper.cells)) > 1:
            names = [lower or top for top, lower in zip(upper.cells, names, strict=True)]
        note = f"The numbers on {unit} {first.line} were read as the header; --header no makes them data."
        short = len(names) == width - 1
        return Header([""] * short + names, first, short, () if given else (note,)), body[1:], above
    if not fits:
        count = sum(map(bool, above[-1].cells)) if above and not spaced else 0
        if count > width >= 2 and all(len(cell.split()) < 3 for cell in above[-1].cells):
            raise DataError(
                f"The header on {unit} {above[-1].line} has {count} names, but {unit} {first.line} has "
                f"{len(first.cells)} values. Mend the file, or skip the header with --header no.",
                "header",
            )
        return Header(), body, above
    row, notes = fits[-1], []
    names, used = list(row.cells), [row]
    upper = next((each for each in above if each.line == row.line - 1), None)
    if len(fits) > 1 and fits[-2].line == row.line - 1 and _is_units(row, fits[-2]):
        row, names, used = fits[-2], list(fits[-2].cells), fits[-2:]
        notes.append(f"The units under the header, on {unit} {row.line + 1}, were skipped.")
    elif not spaced and upper and (joined := _joined(upper.cells, names)):
        names, used = joined, [upper, row]
        notes.append(f"The header was read from two {unit}s, {upper.line} and {row.line}.")
    short = len(names) == width - 1 and any(each.cells[-1] for each in body[:1000])
    if short:
        notes.append("The header is one name short, so the first column was read as row names.")
    header = Header([""] * short + names, row, short, tuple(notes))
    return header, body, [each for each in above if each not in used]


def _could_name(row: Row, numeric: Sequence[bool], spaced: bool, given: bool | None) -> bool:
    cells, width = row.cells, len(numeric)
    if not "".join(cells).strip("-=_+"):
        return False
    if not spaced:
        filled = sum(map(bool, cells))
        if filled == 1 and width > 1 and (cells[0] or sum(numeric) > 2):
            return False
        return 2 * filled >= sum(numeric) and len(cells) >= sum(numeric) - 1 and not any(cells[width + 1 :])
    if len(cells) not in (width, width - 1):
        return False
    if given:
        return True
    numbered = sum(has_digit(cell) and not is_number(cell) for cell in cells)
    known = any(is_id_name(cell) or is_time_name(cell) for cell in cells)
    prose = any(cell.lower() in JOINING_WORDS or cell.endswith((",", ":")) for cell in cells)
    prose = prose or (cells[-1].endswith(".") and len(cells[-1]) > 4)
    # Bare times stand side by side, where a sentence's numbers are strewn among its words.
    bare = [j for j, cell in enumerate(cells) if is_number(cell)]
    prose = prose or (bool(bare) and not 1 < len(bare) == bare[-1] - bare[0] + 1)
    if len(cells) == width:
        return not prose or numbered >= 2
    # Taking prose for a short header would turn the first visit into row names.
    return not prose and (
        numbered >= 2 or (known and not numeric[0]) or (known and _names_id_and_time(cells))
    )


def _names_id_and_time(cells: Sequence[str]) -> bool:
    return any(map(is_id_name, cells)) and any(map(is_time_name, cells))


def _is_units(row: Row, upper: Row) -> bool:
    filled = [cell for cell in row.cells if cell]
    complete = sum(map(bool, upper.cells)) >= len(filled)
    return complete and 2 * sum(map(is_unit, filled)) > len(filled)


def _joined(upper: Sequence[str], lower: Sequence[str]) -> list[str] | None:
    """Two rows as one header, where the lower alone leaves names empty or repeats them."""
    if len(upper) != len(lower) or sum(map(bool, upper)) < 2:
        return None
    filled = [cell for cell in lower if cell]
    if len(set(filled)) == len(filled):
        merged = [low or top for top, low in zip(upper, lower, strict=True)]
        return merged if merged != list(lower) else None
    names, span = [], ""
    for top, low in zip(upper, lower, strict=True):
        span = top or span  # a merged cell holds its text at its left
        names.append(f"{span} {low}".strip() if low else top)
    return names


def _first_row_names(
    body: list[Row], numeric: Sequence[bool], unit: str, named: bool, given: bool | None
) -> bool:
    """Whether a first row that is mostly numbers is the header, as in `id,8,10,12`."""
    first, rest = body[0].cells, [row.cells for row in body[1:200] if len(row.cells) == len(numeric)]
    if not is_number(first[0]):
        rest = [cells for cells in rest if cells != first]  # a header that stands again
    if given and not named:
        return True
    if not rest:
        return False
    if len(first) == len(numeric) - 1 and len(rest) > 2 and not numeric[0] and all(map(is_number, first)):
        return all(a < b for a, b in pairwise(map(any_number, first)))
    places = [j for j, cell in enumerate(first[: len(numeric)]) if is_number(cell)]
    dated = [j for j, cell in enumerate(first[: len(numeric)]) if is_date(cell)]
    if len(dated) >= 2 and not any(is_date(row[j]) for row in rest for j in dated):
        return True
    times = [any_number(first[j]) for j in places]
    if len(times) < 2:
        return False
    if not all(a < b for a, b in pairwise(times)) or any(map(is_missing, first[places[0] : places[-1]])):
        # Times out of order, or two tables side by side. A column of species has other such names in it.
        return not named and any(
            is_id_name(cell) and not any(is_id_name(row[j]) for row in rest)
            for j, cell in enumerate(first[: places[0]])
        )
    odd = sum(
        _is_odd(time, [any_number(row[j]) for row in rest]) for j, time in zip(places, times, strict=True)
    )
    unlike = len(rest) >= 3 and 2 * odd > len(places)
    lead = [(j, cell) for j, cell in enumerate(first[: places[0]]) if any(row[j] for row in rest)]
    for j, cell in lead:
        others = {re.sub(r"\d+", "0", row[j]) for row in rest}
        new = re.sub(r"\d+", "0", cell) not in others
        if new and (is_id_name(cell) or is_time_name(cell) or cell.lower() in ("sex", "group")):
            return True
        if new and unlike and (not named or not cell):
            return True
        if new and not named and not cell and not numeric[j] and _is_even(times):
            return True
    whole = all(time == round(time) for time in times) and not any("." in first[j] for j in places)
    decimals = [row for row in rest if any(any_number(row[j]) % 1 > 0 for j in places)]
    suspect = whole and _is_even(times) and len(decimals) == len(rest) >= 3
    if (unlike or suspect) and not named:
        raise DataError(
            f"The first row, {quoted(' '.join(first))} on {unit} {body[0].line}, rises like a list of times "
            "and is unlike the rest. Give --header yes if it holds the times, or --header no if it is data.",
            "header",
        )
    return False


def _is_even(times: Sequence[float]) -> bool:
    return len(times) > 2 and len({round(b - a, 9) for a, b in pairwise(times)}) == 1


def _is_odd(value: float, column: Sequence[float]) -> bool:
    """Far from the rest of its column, by a spread that codes for missing values do not inflate."""
    seen = sorted(number for number in column if not math.isnan(number))
    if not seen:
        return False
    centre = median(seen)
    spread = median(abs(number - centre) for number in seen)
    outside = value < seen[0] or value > seen[-1]
    far = abs(value - centre) > 6 * spread or 0 <= value < seen[0] / 3
    return (outside and far) or (spread > 0 and value < centre - 12 * spread)
