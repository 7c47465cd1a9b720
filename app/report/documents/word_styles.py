"""An empty Word file with the styles of a manuscript, so that one change of a style restyles the whole."""

from datetime import UTC, datetime
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Cm, Pt, RGBColor

TEXT_WIDTH = Cm(16)  # of A4 within its margins, which Letter paper has room for too
ORIGIN, WARNING, FIGURE = "Origin", "Warning", "Figure"
TABLE, TABLE_CAPTION, TABLE_TEXT, TABLE_NUMBER, TABLE_NOTE = (
    "Ruled Table",
    "Table Caption",
    "Table Text",
    "Table Number",
    "Table Note",
)
_FONT = "Times New Roman"
_WORD_2013 = "15"  # the format that opens without "Compatibility Mode"
# Each style's base if it is new, its size, and the space above and below it, in points.
_PARAGRAPHS = {
    "Normal": (None, 11, 0, 8),
    "Title": (None, 18, 0, 4),
    "Heading 1": (None, 14, 18, 6),
    "Heading 2": (None, 11, 12, 4),
    "Caption": (None, 10, 2, 14),
    ORIGIN: ("Normal", 8.5, 0, 10),
    WARNING: ("Normal", 11, 0, 8),
    FIGURE: ("Normal", 11, 6, 0),
    TABLE_CAPTION: ("Caption", 10, 14, 4),
    TABLE_TEXT: ("Normal", 9, 1, 1),
    TABLE_NUMBER: (TABLE_TEXT, 9, 1, 1),
    TABLE_NOTE: ("Normal", 8.5, 3, 8),
}
# As journals print tables: a rule above, one below, and one under the column titles.
_RULED_TABLE = f"""<w:style w:type="table" w:customStyle="1" w:styleId="RuledTable" {nsdecls("w")}>
  <w:name w:val="{TABLE}"/><w:basedOn w:val="TableNormal"/>
  <w:tblPr>
    <w:tblBorders><w:top w:val="single" w:sz="8"/><w:bottom w:val="single" w:sz="8"/></w:tblBorders>
    <w:tblCellMar><w:left w:w="80" w:type="dxa"/><w:right w:w="80" w:type="dxa"/></w:tblCellMar>
  </w:tblPr>
  <w:tblStylePr w:type="firstRow">
    <w:rPr><w:b/></w:rPr><w:tcPr><w:tcBorders><w:bottom w:val="single" w:sz="4"/></w:tcBorders></w:tcPr>
  </w:tblStylePr>
</w:style>"""
_BAR = f'<w:pBdr {nsdecls("w")}><w:left w:val="single" w:sz="18" w:space="6" w:color="D55E00"/></w:pBdr>'


def _set_paragraph_styles(styles: Any) -> None:
    for name, (base, size, above, below) in _PARAGRAPHS.items():
        style = styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH) if base else styles[name]
        if base:
            style.base_style = styles[base]
        # The template's theme fonts would overrule a named one, and its title is underlined in blue.
        for element in style.element.xpath("w:rPr/w:rFonts | w:pPr/w:pBdr"):
            element.getparent().remove(element)
        style.font.name, style.font.size, style.font.color.rgb = _FONT, Pt(size), RGBColor(0, 0, 0)
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(above), Pt(below), 1
    styles["Caption"].font.bold = False
    styles[TABLE_NUMBER].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    styles[WARNING].element.pPr.insert(0, parse_xml(_BAR))
    for name in (FIGURE, TABLE_CAPTION):
        styles[name].paragraph_format.keep_with_next = True


def manuscript(title: str) -> Any:
    document: Any = docx.Document()
    _set_paragraph_styles(document.styles)
    document.styles.element.append(parse_xml(_RULED_TABLE))
    page = document.sections[0]
    page.page_width, page.page_height = Cm(21), Cm(29.7)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Cm(2.5)
    for setting in document.settings.element.xpath("//w:compatSetting[@w:name='compatibilityMode']"):
        setting.set(qn("w:val"), _WORD_2013)
    about = document.core_properties
    about.title, about.author, about.comments = title[:255], "", ""
    about.created = about.modified = datetime.now(UTC)
    return document
