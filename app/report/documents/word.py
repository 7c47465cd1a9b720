"""The document as a Word file, with real headings, tables and numbered captions."""

import io
from collections.abc import Sequence
from typing import Any

from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Cm, Pt

from ..blocks import Heading, Paragraph
from ..characters import printable, width
from ..figure import picture_bytes
from . import word_styles as styles
from .outline import Grid, Outline, Pairs, Picture

_PICTURE_WIDTH = Cm(14)
_CHARACTER, _PADDING = Pt(4.8), Pt(10)  # of a table's column: a little over a digit, and its two margins


def _add_field(paragraph: Any, code: str, shown: str, bold: bool = False) -> None:
    """Text that Word keeps up to date, as when a table is pasted among others."""
    run = paragraph.add_run(shown)
    run.bold = bold or None
    field = OxmlElement("w:fldSimple", {qn("w:instr"): code})
    run.element.addprevious(field)
    field.append(run.element)


def _add_caption(paragraph: Any, label: str, number: int, text: str, continued: bool = False) -> None:
    paragraph.add_run(f"{label} ").bold = True
    _add_field(paragraph, f"SEQ {label} " + (r"\c" if continued else r"\* ARABIC"), str(number), bold=True)
    paragraph.add_run(", continued." if continued else ".").bold = True
    paragraph.add_run(f" {text}")


def _add_picture(document: Any, picture: Picture) -> None:
    run = document.add_paragraph(style=styles.FIGURE).add_run()
    shape = run.add_picture(io.BytesIO(picture_bytes(picture.plot, ".png")), width=_PICTURE_WIDTH)
    shape._inline.docPr.set("descr", printable(picture.plot.title))  # what a screen reader says
    _add_caption(document.add_paragraph(style="Caption"), "Figure", picture.number, picture.caption)


def _add_table(
    document: Any, rows: Sequence[Sequence[str]], widths: Sequence[int], numbers: Sequence[bool], kept: int
) -> Any:
    """Each of the first `kept` rows stays on a page with what follows it."""
    table = document.add_table(0, len(widths))
    table.autofit = False
    for column, size in zip(table.columns, widths, strict=True):
        column.width = size
    # By id, as python-docx would search all the styles for each cell.
    ids = [document.styles[styles.TABLE_NUMBER if n else styles.TABLE_TEXT].style_id for n in numbers]
    for place, texts in enumerate(rows):
        row = table.add_row()
        row._tr.get_or_add_trPr().append(OxmlElement("w:cantSplit"))
        for cell, text, style in zip(row.cells, texts, ids, strict=True):
            paragraph = cell.paragraphs[0]
            paragraph._p.style = style
            paragraph.add_run(text)
            if place < kept:
                paragraph.paragraph_format.keep_with_next = True
    return table


def _column_widths(grid: Grid) -> list[int]:
    """Each column gets what it needs, and then its share of what is left towards not breaking a line."""
    least = [column.width * _CHARACTER + _PADDING for column in grid.columns]
    wanted = [(column.unbroken_width - column.width) * _CHARACTER for column in grid.columns]
    spare = styles.TEXT_WIDTH - sum(least)
    if spare < 0:
        return [size * styles.TEXT_WIDTH // sum(least) for size in least]
    share = min(spare / max(sum(wanted), 1), 1)
    return [round(size + share * more) for size, more in zip(least, wanted, strict=True)]


def _add_grid(document: Any, grid: Grid) -> None:
    caption = document.add_paragraph(style=styles.TABLE_CAPTION)
    _add_caption(caption, "Table", grid.number, grid.title, grid.continued)
    rows = [[column.title for column in grid.columns], *grid.rows]
    kept = 3 if grid.is_long else len(rows) if grid.footnote else len(rows) - 1
    table = _add_table(document, rows, _column_widths(grid), [c.is_number for c in grid.columns], kept)
    table.style = styles.TABLE
    header = table.rows[0]
    header._tr.get_or_add_trPr().append(OxmlElement("w:tblHeader"))  # it stands again on each page
    for cell in header.cells:
        cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.BOTTOM
    # Without a paragraph after it, a table would touch the text below.
    document.add_paragraph(grid.footnote, styles.TABLE_NOTE if grid.footnote else styles.TABLE_TEXT)


def _add_pairs(document: Any, pairs: Pairs) -> None:
    if pairs.title:
        document.add_heading(pairs.title, 2)
    longest = max((width(label) for label, _ in pairs.items), default=0)
    labels = min(longest * _CHARACTER + 2 * _PADDING, styles.TEXT_WIDTH // 2)
    _add_table(
        document, pairs.items, [labels, styles.TEXT_WIDTH - labels], [False, False], len(pairs.items) - 1
    )
    document.add_paragraph(style=styles.TABLE_TEXT)


def word_bytes(outline: Outline) -> bytes:
    document = styles.manuscript(outline.title)
    document.add_paragraph(outline.title, "Title")
    document.add_paragraph(outline.origin, styles.ORIGIN)
    for part in outline.parts:
        match part:
            case Heading(text):
                document.add_heading(text, 1)
            case Paragraph(text, warning):
                document.add_paragraph(text, styles.WARNING if warning else None)
            case Pairs():
                _add_pairs(document, part)
            case Grid():
                _add_grid(document, part)
            case Picture():
                _add_picture(document, part)
    footer = document.sections[0].footer.paragraphs[0]
    footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
    _add_field(footer, "PAGE", "1")
    content = io.BytesIO()
    document.save(content)
    return content.getvalue()
