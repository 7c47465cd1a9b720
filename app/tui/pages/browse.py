"""What the file page lists, and its preview of a file."""

import codecs
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from rich.text import Text

from ....data.formats.catalogue import EXAMPLES
from ....data.table.paths import user_path
from ....data.table.request import Request
from ...report.characters import wrapped
from ..widgets.look import aligned, plain

_MOST_LISTED = 2000
_PREVIEW_ROWS = 70
_LARGEST_UNPACKED = 2**21
_TEXT_SUFFIXES = (".asc", ".csv", ".tsv", ".txt", ".dat", ".prn", ".tab", ".out")


@dataclass(frozen=True)
class Item:
    label: str
    source: str = ""  # as it would be typed; a heading has none


def shortest(path: Path) -> str:
    """Relative where it can be, so that a transcript survives the move of its folder."""
    whole = Path(os.path.abspath(path))
    return str(whole.relative_to(Path.cwd()) if whole.is_relative_to(Path.cwd()) else whole)


def listing(folder: Path, suffixes: Sequence[str], heading: str) -> list[Item]:
    """Files with the first suffix come first."""
    files, folders = list[str](), list[str]()
    try:
        with os.scandir(folder) as entries:
            for entry in entries:
                if entry.name.startswith((".", "~$", "__")):
                    continue
                if os.path.isdir(entry):
                    folders.append(entry.name)
                elif entry.name.lower().endswith(tuple(suffixes)):
                    files.append(entry.name)
    except OSError as error:
        heading = error.strerror or heading
    files.sort(key=lambda name: (not name.lower().endswith(suffixes[0]), name.casefold()))
    folders.sort(key=str.casefold)
    base = Path(shortest(folder))
    return [
        Item(heading if files else f"{heading}: none here"),
        *(Item(name, str(base / name)) for name in files[:_MOST_LISTED]),
        Item("Folders"),
        Item(f"..{os.sep}", os.path.join(shortest(folder / ".."), "")),
        *(Item(name + os.sep, os.path.join(base / name, "")) for name in folders[:_MOST_LISTED]),
    ]


def examples() -> list[Item]:
    return [Item("Examples"), *(Item(name, f"example:{name}") for name in EXAMPLES)]


def _rows(path: Path) -> list[str]:
    with path.open("rb") as file:
        start = file.read(2**15)
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return start.decode("utf-16", "replace").splitlines()
    if path.suffix.lower() in _TEXT_SUFFIXES or b"\0" not in start:
        try:
            return codecs.getincrementaldecoder("utf-8-sig")().decode(start).splitlines()
        except UnicodeDecodeError:
            return start.decode("cp1252", "replace").splitlines()
    if path.stat().st_size > _LARGEST_UNPACKED:
        return ["Too large to preview. Enter reads it."]
    return _aligned_cells(path)


def _aligned_cells(path: Path) -> list[str]:
    from ....data.read import load_table

    table = load_table(str(path), Request())
    rows = table.preview(_PREVIEW_ROWS)
    if table.has_header:
        rows.insert(0, [column.title for column in table.columns])
    return aligned(rows)


def first_lines(source: str) -> list[str]:
    path = user_path(source)
    rows = _rows(path) if path.is_file() else []
    return [row.rstrip("\x1a").expandtabs()[:200] for row in rows[:_PREVIEW_ROWS]]


def _squeezed(rows: Sequence[str]) -> list[str]:
    """Without most of the space that all rows share, so that more columns fit and still line up."""
    used = {at for row in rows for at, character in enumerate(row) if character != " "}
    kept = [at for at in range(max(used, default=-1) + 1) if used & {at, at - 1, at - 2}]
    return ["".join(row[at] for at in kept if at < len(row)) for row in rows]


def _fitted(rows: Sequence[str], height: int, style: str = "") -> Text:
    """Says so if there are more than it shows. A row that is too long ends in an ellipsis by itself."""
    if len(rows) <= height and len(rows) < _PREVIEW_ROWS:
        return plain("\n".join(rows), style)
    shown = rows[: max(min(height, len(rows)) - 1, 1)]
    return plain("\n".join(shown), style) + plain(f"\n… only the first {len(shown)} lines are shown", "dim")


def preview(source: str, suffixes: Sequence[str], width: int, height: int) -> Text:
    """May be slow, for a workbook."""
    path = user_path(source)
    if example := EXAMPLES.get(source.removeprefix("example:")) if source.startswith("example:") else None:
        path = example.path
        about = [*wrapped(example.description, width), *wrapped(example.credit, width)]
    elif path.is_dir():
        names = [item.label for item in listing(path, suffixes, "")[:_PREVIEW_ROWS] if item.source]
        return plain("Enter opens this folder.\n\n", "title") + _fitted(names, height - 2, "dim")
    elif path.is_file():
        size = path.stat().st_size
        about = [f"{size / 1e6:,.1f} MB" if size > 1e6 else f"{size:,} bytes"]
    else:
        return Text()
    rows = _squeezed(first_lines(str(path)))
    return plain("\n".join(about) + "\n\n", "title") + _fitted(rows, height - len(about) - 1)
