"""Which row, if any, names the columns."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..table.errors import DataError
from ..table.names import JOINING_WORDS, has_digit, is_id_name, is_time_name, is_unit, time_unit_of, words
from ..table.notes import Note, Remedy, Weight
from ..table.numbers import is_number
from ..table.table import Row
from .first_row import holds_names

_MOST_ABOVE = 4  # rows between the names and the data, themselves included


@dataclass(frozen=True)
class Header:
    names: Sequence[str] = ()
    source: Row | None = None
    row_names: bool = False
    notes: tuple[Note, ...] = ()
    units: Sequence[str] = ()  # the row under the names


def find_header(
    above: list[Row], body: list[Row], numeric: Sequence[bool], given: bool | None, spaced: bool, unit: str
) -> tuple[Header, list[Row], list[Row]]:
    """The header, the rows of data, and the rows above them that are neither."""
    if given is False:
        return Header(), body, above
    width, fits = len(numeric), _fitting(above, numeric, spaced, given)
    if (given and not fits) or holds_names(body, numeric, unit, fits[-1] if fits else None):
        upper = None if spaced else _just_above(body[0], above)
        return _numeric_header(body[0], upper, width, unit, given), body[1:], above
    if not fits:
        if above and not spaced:
            _refuse_too_many_names(above[-1], body[0], width, unit)
        return Header(), body, above
    header, used = _written_header(fits, None if spaced else _just_above(fits[-1], above), unit)
    if len(header.names) == width - 1 and any(row.cells[-1] for row in body[:1000]):
        note = Note(
            "row-names",
            Weight.GUESS,
            "The header is one name short, so the first column was read as row names.",
        )
        header = Header(["", *header.names], header.source, True, (*header.notes, note))
    return header, body, [row for row in above if row not in used]


def _just_above(row: Row, above: Sequence[Row]) -> Row | None:
    return next((each for each in above if each.line == row.line - 1), None)


def _fitting(above: list[Row], numeric: Sequence[bool], spaced: bool, given: bool | None) -> list[Row]:
    """The last rows above the data that could name its columns."""
    rows = [row for row in above[-_MOST_ABOVE:] if "".join(row.cells).strip("-=_+")]
    if not spaced:
        return [row for row in rows if _could_name(row.cells, numeric)]
    fits = [row for row in rows if _could_name_spaced(row.cells, numeric, given)]
    # Only a line of units or a rule may stand between the names and the data.
    between = [row for row in above if fits and row.line > fits[-1].line]
    return fits if all(is_unit(cell) for row in between for cell in row.cells) else []


def _numeric_header(row: Row, upper: Row | None, width: int, unit: str, given: bool | None) -> Header:
    names = list(row.cells)
    if upper is not None and len(upper.cells) == len(names):
        names = _joined(upper.cells, names) or names
    text = (
        f"The numbers on {unit} {row.line} were read as the header; "
        + Remedy("header", "no")
        + " makes them data."
    )
    notes = () if given else (Note("numeric-header", Weight.GUESS, text),)
    short = len(names) == width - 1
    return Header(["", *names] if short else names, row, short, notes)


def _written_header(fits: list[Row], upper: Row | None, unit: str) -> tuple[Header, list[Row]]:
    """And the one or two rows that it takes up."""
    row = fits[-1]
    if len(fits) > 1 and fits[-2].line == row.line - 1 and _is_units(row, fits[-2]):
        note = Note(
            "units-row", Weight.REMARK, f"The units under the header, on {unit} {row.line}, were skipped."
        )
        return Header(list(fits[-2].cells), fits[-2], notes=(note,), units=row.cells), fits[-2:]
    if upper and (names := _joined(upper.cells, row.cells)):
        note = Note(
            "two-row-header",
            Weight.REMARK,
            f"The header was read from two {unit}s, {upper.line} and {row.line}.",
        )
        return Header(names, row, notes=(note,)), [upper, row]
    return Header(list(row.cells), row), [row]


def _refuse_too_many_names(row: Row, first: Row, width: int, unit: str) -> None:
    count = sum(map(bool, row.cells))
    if count > width >= 2 and all(len(cell.split()) < 3 for cell in row.cells):
        raise DataError(
            f"The header on {unit} {row.line} has {count} names, but {unit} {first.line} has "
            f"{len(first.cells)} values. Mend the file, or skip the header with "
            + Remedy("header", "no")
            + ".",
            "header",
        )


def _could_name(cells: Sequence[str], numeric: Sequence[bool]) -> bool:
    filled, width = sum(map(bool, cells)), len(numeric)
    if filled == 1 and width > 1 and (cells[0] or sum(numeric) > 2):
        return False
    return 2 * filled >= sum(numeric) and len(cells) >= sum(numeric) - 1 and not any(cells[width + 1 :])


def _could_name_spaced(cells: Sequence[str], numeric: Sequence[bool], given: bool | None) -> bool:
    """Split at spaces, a sentence may have as many words as the table has columns."""
    width = len(numeric)
    if len(cells) not in (width, width - 1):
        return False
    if given:
        return True
    numbered = sum(has_digit(cell) and not is_number(cell) for cell in cells) >= 2
    if len(cells) == width:
        return numbered or not _is_prose(cells)
    # Taking prose for a short header would turn the first visit into row names.
    id_, time = any(map(is_id_name, cells)), any(map(is_time_name, cells))
    return not _is_prose(cells) and (numbered or (id_ and time) or ((id_ or time) and not numeric[0]))


def _is_prose(cells: Sequence[str]) -> bool:
    if any(cell.lower() in JOINING_WORDS or cell.endswith((",", ":")) for cell in cells):
        return True
    # Bare times stand side by side, where a sentence's numbers are strewn among its words.
    bare = [j for j, cell in enumerate(cells) if is_number(cell)]
    strewn = bool(bare) and not 1 < len(bare) == bare[-1] - bare[0] + 1
    return strewn or (cells[-1].endswith(".") and len(cells[-1]) > 4)


def _is_units(row: Row, upper: Row) -> bool:
    filled = [cell for cell in row.cells if cell]
    complete = sum(map(bool, upper.cells)) >= len(filled)
    return complete and 2 * sum(map(is_unit, filled)) > len(filled)


def _names_time_unit(title: str) -> bool:
    """`Week` over `0 1 2`."""
    return not has_digit(title) and any(map(time_unit_of, words(title)))


def _joined(upper: Sequence[str], lower: Sequence[str]) -> list[str] | None:
    """Two rows as one header, where the lower alone leaves names empty, repeats them or lacks their unit."""
    if len(upper) != len(lower):
        return None
    pairs, filled = list(zip(upper, lower, strict=True)), [cell for cell in lower if cell]
    over_numbers = [top for top, low in pairs if top and is_number(low)]
    timed = bool(over_numbers) and all(map(_names_time_unit, over_numbers))
    if not timed and sum(map(bool, upper)) < 2:
        return None
    repeats = len(set(filled)) < len(filled)
    names, span = [], ""
    for top, low in pairs:
        span = top or span  # a merged cell holds its text at its left
        spanned = low and (repeats or (timed and is_number(low)))
        names.append(f"{span} {low}".strip() if spanned else low or top)
    return names if names != list(lower) else None
