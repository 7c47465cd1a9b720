"""Archives, web pages, and the limits on what any format may unpack to."""

import bz2
import gzip
import io
import lzma
import struct
import zipfile
from pathlib import Path

import pytest

from gsrun.data.formats import archives
from gsrun.data.table.errors import DataError
from gsrun.data.write.save import default_name
from tests.data.samples import assert_grid, read_text, wide

TEXT = ("id,w1,w2,w3,w4\n" + wide("M{i},{v}")).encode()
FILES = Path(__file__).with_name("files")


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


PACKED = {
    "a.csv.gz": gzip.compress,
    "a.csv.bz2": bz2.compress,
    "a.csv.xz": lzma.compress,
    "a.zip": lambda text: zipped({"study/a.csv": text, "README.txt": "By us", "__MACOSX/._a.csv": "x"}),
}


@pytest.mark.parametrize("name", PACKED)
def test_archives(tmp_path, monkeypatch, name):
    content = PACKED[name](TEXT)
    data = read_text(tmp_path, content, name)
    assert_grid(data)
    assert default_name(data) == "a-filled.csv"
    with pytest.raises(DataError, match="damaged"):
        read_text(tmp_path, content[:-30], name)
    monkeypatch.setattr(archives, "MAX_BYTES", len(TEXT) - 1)
    with pytest.raises(DataError, match="1 GiB"):
        read_text(tmp_path, content, name)


@pytest.mark.parametrize("name", ["grid.ods", "grid.sas7bdat"])
def test_other_formats_within_an_archive(tmp_path, name):
    assert_grid(read_text(tmp_path, zipped({name: (FILES / name).read_bytes()}), "a.zip"))


def test_an_archive_of_several_files(tmp_path):
    with pytest.raises(DataError, match=r"'a\.csv' and 'b\.csv'"):
        read_text(tmp_path, zipped({"a.csv": TEXT, "b.csv": TEXT}), "a.zip")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_table_in_a_web_page(tmp_path, encoding):
    rows = (
        wide("<tr>{s}<td>M{i}<td>{v}", "<td>", "&nbsp;")
        .replace("<tr>M", "<tr><td rowspan=2>Zoë", 4)
        .replace("<tr>F", "<tr>")
    )
    head = "<tr><th><th><th colspan=4>Week<tr><th>dam<th>id<th>0<th>1<th>2<th><b>4</b>"
    page = f"<html><body><table><tr><td>Exported</table><table>{head}{rows}</table>"
    data = read_text(tmp_path, page.encode(encoding), "export.xls")
    assert_grid(data)
    assert data.planned.tolist() == [0, 1, 2, 4] and data.covariate("dam").codes.tolist() == [0] * 8


def test_excels_old_xml(tmp_path):
    cell = '<Cell><Data ss:Type="Number">{}</Data></Cell>'
    rows = "".join(
        f"<Row>{''.join(map(cell.format, row.split(',')))}</Row>" for row in wide(gap="").splitlines()
    )
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    sheet = f"<Worksheet><Table>{rows}</Table></Worksheet>"
    book = f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}">{sheet}</Workbook>'
    assert_grid(read_text(tmp_path, book, "export.xls"))


def edited(name, part, edit):
    with zipfile.ZipFile(FILES / name) as book:
        return zipped(
            {each: edit(book.read(each)) if each == part else book.read(each) for each in book.namelist()}
        )


def ods_with_a_cell_at(row, column):
    far = (
        f'<table:table-row table:number-rows-repeated="{row}"><table:table-cell/></table:table-row><table:table-row>'
        f'<table:table-cell table:number-columns-repeated="{column}"/>'
        '<table:table-cell office:value-type="float" office:value="1"/></table:table-row></table:table>'
    )
    return edited("grid.ods", "content.xml", lambda xml: xml.replace(b"</table:table>", far.encode()))


def xlsb_with_a_cell_at(row, column):
    records = b"\x00\x04" + struct.pack("<I", row) + b"\x02\x0c" + struct.pack("<III", column, 0, 0)
    return edited("grid.xlsb", "xl/worksheets/sheet1.bin", lambda sheet: sheet + records)


def xls_that_reaches(row, column):
    before, record, after = (FILES / "grid.xls").read_bytes().partition(b"\x00\x02\x0e\x00")
    return before + record + struct.pack("<IIHH", 0, row, 0, column) + after[12:]


@pytest.mark.parametrize(
    ("content", "pattern"),
    [
        (ods_with_a_cell_at(1_000_000, 1), "1 GiB"),
        (ods_with_a_cell_at(1, 3000), "2,000"),
        (xlsb_with_a_cell_at(1_000_000, 50), "1 GiB"),
        (xls_that_reaches(65_536, 256), "1 GiB"),
        ("<table><tr><td colspan=99999999>1</table>", "2,000"),
    ],
    ids=["ods", "wide ods", "xlsb", "xls", "html"],
)
def test_a_far_cell_is_refused_before_it_is_unpacked(tmp_path, content, pattern):
    with pytest.raises(DataError, match=pattern):
        read_text(tmp_path, content)
