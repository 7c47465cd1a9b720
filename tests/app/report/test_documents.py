"""The structure of each document, read back by other libraries, with names that could be taken for code."""

import base64
import csv
import io
import os
import re
import subprocess
import sys
from dataclasses import replace

import docx
import lxml.html
import numpy as np
import openpyxl
import pandas as pd
import pytest

import gsrun
from gsrun.app.report import workbook
from gsrun.app.report.blocks import Column, Plot, Ribbon, Sampled, Table, Trace
from gsrun.app.report.csv_tables import csv_pieces
from gsrun.app.report.documents.outline import Grid, outline
from gsrun.app.report.figure import draw_column
from gsrun.data.formats.catalogue import EXAMPLES

SCRIPT, FORMULA, MATH = "<script>alert(1)</script>", "=1+1", "$x$"
ODD_IDS = [SCRIPT, FORMULA, MATH, "{{ 7*7 }}", "a\x01b"]


@pytest.fixture(scope="module")
def fit():
    wide = pd.read_csv(EXAMPLES["dental"].path)
    wide["id"] = [*ODD_IDS, *wide["id"][len(ODD_IDS) :]]
    wide["sex"] = wide["sex"].map({"Female": FORMULA, "Male": SCRIPT})
    long = wide.melt(["id", "sex"], var_name="age", value_name=r"$\frac{$")
    long["age"] = long["age"].str.removeprefix("age").astype(float)
    long = long.rename(columns={"sex": MATH})
    result = gsrun.mixed(long, id="id", time="age", value=r"$\frac{$", group=MATH, degree=1)
    # One plot is enough, as each takes a third of a second to draw.
    contents, first = result._contents, next(iter(result._contents.panels.values()))
    blocks = [block for block in contents.blocks if block is first or not isinstance(block, Plot)]
    vars(result)["_contents"] = replace(contents, blocks=blocks)
    return result


def assert_says_what_the_transcript_does(fit, headings, paragraphs, tables):
    assert headings[:3] == ["Summary", "Methods, for a paper", "Figures"]
    assert [text for text in (*fit.summary, fit.methods_text) if text not in paragraphs] == []
    assert len(tables) >= sum(isinstance(block, Table) for block in fit._blocks)
    assert {*ODD_IDS[:-1], r"a\x01b"} <= {cell for table in tables for row in table for cell in row}
    (coefficients,) = (table for table in tables if table[0][:2] == ["Term", "Coeff"])
    assert [float(row[1]) for row in coefficients[1:]] == [round(c.estimate, 3) for c in fit.coefficients]
    for row in coefficients[1:]:
        assert re.search(" +".join(map(re.escape, row[1:3])), str(fit))


def test_the_web_page(fit, tmp_path):
    text = fit.report(tmp_path / "r.html", x_label="Age <b>").read_text(encoding="utf-8")
    page = lxml.html.document_fromstring(text)

    def texts(place, path):
        return [each.text_content().strip() for each in place.xpath(path)]

    tables = [[texts(row, "th|td") for row in table.iter("tr")] for table in page.iter("table")]
    assert_says_what_the_transcript_does(fit, texts(page, "//h2"), texts(page, "//p"), tables)
    assert page.xpath("//script | //link | //*[@href]") == []
    (address,) = page.xpath("//@src")
    drawing = base64.b64decode(address.removeprefix("data:image/svg+xml;base64,")).decode()
    assert "Age &lt;b&gt;" in drawing
    assert "<script" not in drawing


def test_a_notebook_gets_the_page_without_its_frame(fit):
    part = fit._repr_html_()
    assert ("<table>" in part, "<body" in part, "body {" in part, "<script" in part) == (
        True,
        False,
        False,
        False,
    )


def test_the_word_file(fit, tmp_path):
    document = docx.Document(fit.report(tmp_path / "r.docx"))
    paragraphs = [(each.style.name, "".join(each._p.xpath(".//w:t/text()"))) for each in document.paragraphs]
    tables = [[[cell.text.strip() for cell in row.cells] for row in table.rows] for table in document.tables]
    headings = [text for style, text in paragraphs if style == "Heading 1"]
    assert_says_what_the_transcript_does(fit, headings, [text for _, text in paragraphs], tables)
    numbers = [
        int(re.match(r"Table (\d+)", text)[1]) for style, text in paragraphs if style == "Table Caption"
    ]
    assert sorted(set(numbers)) == list(range(1, numbers[-1] + 1))
    assert len(document.element.xpath("//w:tblHeader")) == len(numbers)
    assert [shape.type.name for shape in document.inline_shapes] == ["PICTURE"]


def test_the_workbook_has_a_sheet_for_each_table(fit, tmp_path):
    path, folder = fit.save(workbook=tmp_path / "w.xlsx", tables=tmp_path / "t")
    index, *sheets = openpyxl.load_workbook(path)
    assert [cell.value for cell in index["A"][1:]] == [sheet.title for sheet in sheets]
    assert len(sheets) == len(os.listdir(folder))
    cells = [cell for sheet in sheets for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert set(ODD_IDS[:-1]) <= {cell.value for cell in cells}
    estimates = index.parent["coefficients"]["B"][1:]
    assert [cell.value for cell in estimates] == pytest.approx(
        [c.estimate for c in fit.coefficients], rel=1e-15
    )
    assert estimates[0].number_format == "0.000"
    assert "<0.0001" in index.parent["coefficients"][2][-1].number_format


def test_tables_that_a_sheet_cannot_take_as_they_are(monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 4)
    odd = Table("a/b" * 20, "Odd", [Column("x", np.array([np.nan, np.inf, 1.5]))])
    long = Table("long", "Long", [Column("x", np.arange(4.0))])
    index, first, second = openpyxl.load_workbook(
        io.BytesIO(workbook.tables_workbook([("", t) for t in (odd, odd, long)]))
    )
    assert [cell.value for cell in first["A"]] == ["x", None, "inf", 1.5]
    assert (len(first.title), second.title[-2:]) == (31, "-2")
    assert "Too long for a sheet" in index["D4"].value


def test_a_wide_table_continues_and_a_list_is_cut(fit):
    columns = [
        Column("Id", range(300), "plain"),
        *(Column(f"c{j}", np.full(300, 1e4 + j)) for j in range(20)),
    ]
    parts = outline(replace(fit._contents, blocks=[Table("t", "Wide", columns, listing=True)])).parts
    assert all(
        isinstance(part, Grid) and part.columns[0].title == "Id" and len(part.rows) == 50 for part in parts
    )
    assert [column.title for part in parts for column in part.columns[1:]] == [f"c{j}" for j in range(20)]
    assert [(part.number, part.continued) for part in parts] == [(1, False), (1, True), (1, True)]
    assert "The first 50 of 300 rows" in parts[-1].footnote


def test_a_long_csv_file_keeps_every_digit():
    random = np.random.default_rng(1)
    values = random.standard_normal(10_000) * 10.0 ** random.integers(-300, 300, 10_000)
    values[[5, 9_000]] = np.nan, -np.inf
    ids = ['a,"b"\n', FORMULA] * 5_000
    table = Table(
        "t", "", [Column("id", ids, "text"), Column("x", values[::-1]), Column("n", np.arange(10_000))]
    )
    _, *rows = csv.reader(io.StringIO(b"".join(csv_pieces(table)).decode()))
    np.testing.assert_array_equal([float(row[1] or "nan") for row in rows], values[::-1])
    assert [row[::2] for row in rows[:2]] == [['a,"b"\n', "0"], ["'=1+1", "1"]]


def test_panels_stand_alone_with_the_user_s_labels():
    fit = gsrun.cy("example:monkeys-cy", velocity=True)
    figure = fit.figure(["Velocity", "curve"], x_label="Age (years)", y_label="mm, $x$")
    assert figure.get_figwidth() == pytest.approx(85 / 25.4)
    labels = [(axes.get_title("left"), axes.get_xlabel(), axes.get_ylabel()) for axes in figure.axes]
    assert labels == [("A", "Age (years)", r"mm, \$x\$"), ("B", "Age (years)", "value")]
    with pytest.raises(gsrun.OptionError, match=r"has curve, .*--velocity"):
        gsrun.cy("example:monkeys-cy").figure("velocity")


def test_groups_differ_in_more_than_colour():
    x = np.arange(3.0)
    layers = [
        Trace(x, x + i, style, f"_{i}" if style == "curve" else "", i)
        for i in range(12)
        for style in ("curve", "points")
    ]
    plot = Plot("", "", "x", "y", [Ribbon(x, x, x + 1), *layers], Sampled("A sample."), legend_title="arm")
    (axes,) = draw_column([plot]).axes
    curves, points = axes.lines[::2], axes.lines[1::2]
    assert (
        len({(str(c._unscaled_dash_pattern), p.get_marker()) for c, p in zip(curves, points, strict=True)})
        == 12
    )
    assert len({curve.get_color() for curve in curves[:7]}) == 7
    assert [text.get_text() for text in axes.get_legend().texts] == [f"_{i}" for i in range(12)]
    assert axes.get_xlabel() == "x\nA sample."


def test_many_differences_stand_apart():
    (frame,) = gsrun.groups("example:chicks").figure("differences").axes
    assert [axes.get_title() for axes in frame.child_axes][::5] == ["Diet 2 - 1", "Diet 4 - 3"]
    assert len({axes.get_ylim() for axes in frame.child_axes}) == 1


def test_a_column_is_not_named_again_before_levels_that_begin_with_it():
    chicks = pd.read_csv(EXAMPLES["chicks"].path, comment="#").query("Diet < 4")
    (frame,) = gsrun.groups(chicks.assign(Diet="diet" + chicks.Diet.astype(str))).figure("differences").axes
    assert frame.child_axes[0].get_title() == "diet2 - diet1"


def test_python_refuses_with_its_own_errors(fit, tmp_path):
    with pytest.raises(gsrun.OptionError, match=r"\.docx or \.html"):
        fit.report(tmp_path / "r.pdf")
    with pytest.raises(gsrun.OptionError, match="no output 'excel'"):
        fit.save(excel="a.xlsx")
    with pytest.raises(gsrun.OutputError, match="no folder"):
        fit.save(workbook=tmp_path / "absent" / "w.xlsx", tables=tmp_path / "t")
    assert os.listdir(tmp_path / "t")


def test_a_panel_is_saved_under_jupyter_s_backend_and_a_style_that_wants_tex(tmp_path):
    (tmp_path / "matplotlibrc").write_text("text.usetex: True\nsavefig.bbox: tight\n")
    environment = {**os.environ, "MPLBACKEND": "jupyter-that-is-not-here", "PATH": ""}
    words = ["-m", "gsrun", "cy", "example:monkeys", "--panel", "curve", "--no-out"]
    run = subprocess.run(
        [sys.executable, *words], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert (run.returncode, run.stderr) == (0, "Figure saved as cy.pdf\n")
    assert re.search(rb"MediaBox \[ 0 0 240\.9", (tmp_path / "cy.pdf").read_bytes())
