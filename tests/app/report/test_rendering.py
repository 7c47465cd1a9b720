import numpy as np
import pytest

from gsrun.app.report.blocks import Column, Plot, Table, Trace
from gsrun.app.report.characters import width
from gsrun.app.report.csv_tables import csv_pieces
from gsrun.app.report.figure import draw_sheet, figure_bytes
from gsrun.app.report.numbers import number, round_ticks
from gsrun.app.report.terminal_plot import draw
from gsrun.app.report.text import as_text

ODD_NAMES = ["\x1b[31mred", "[bold]x[/]", "$\\frac{$", "=1+1", "结艰扒拜" * 30]


@pytest.mark.parametrize(
    ("value", "text"),
    [(18.5711, "18.571"), (0.00123456, "0.00123"), (1.02126e-6, "1.0213e-06"), (-0.0, "0.000"), (None, "-")],
)
def test_small_numbers_get_more_decimals(value, text):
    assert number(value) == text


def test_an_exact_half_rounds_away_from_zero_in_any_order_of_summing():
    for value in (np.nextafter(11.6385, 0), 11.6385, np.nextafter(11.6385, 12)):
        assert (number(value), number(-value)) == ("11.639", "-11.639")
    assert number(11.63849999) == "11.638"
    assert number(9_876_543_210.1234) == "9876543210.123"


def test_round_ticks_stay_within_the_data():
    assert round_ticks(17, 70, 10) == [20, 30, 40, 50, 60, 70]
    assert round_ticks(0.11, 0.42, 5) == [0.2, 0.3, 0.4]


def test_a_wide_table_continues_below_and_a_listing_stops_at_50_rows():
    columns = [Column("Id", range(70), "plain"), *(Column(f"c{j}", np.full(70, 1e4 + j)) for j in range(20))]
    table = Table("t", "Wide", columns, listing=True)
    text = as_text([table])
    assert max(map(len, text.splitlines())) <= 80
    assert text.count("10019.000") == 50
    assert "--tables" in text
    assert b"".join(csv_pieces(table)).count(b"\n") == 71


def test_users_text_stays_text():
    table = Table("t", "Names", [Column("Id", ODD_NAMES, "text"), Column("Value", np.arange(5.0) - 2)])
    x = np.arange(3.0)
    plot = Plot(
        "p", ODD_NAMES[2], ODD_NAMES[0], ODD_NAMES[2], [Trace(x, x, "curve", n) for n in ODD_NAMES], "", True
    )
    text = as_text([table, plot])
    assert "\x1b" not in text
    assert "[bold]x[/]" in text
    assert max(map(width, text.splitlines())) <= 80
    assert b"'=1+1,1.0" in b"".join(csv_pieces(table))
    assert figure_bytes(lambda: draw_sheet([plot]), ".svg").startswith(b"<?xml")


@pytest.mark.parametrize("y", [[1, np.nan, 3], [5, 5, 5], [1e-12, 2e-12, 4e-12], [1e15, 2e15, 3e15]])
def test_a_plot_fills_its_box_whatever_the_values(y):
    plot = Plot("p", "", "x", "y", [Trace(np.arange(3.0), np.array(y, dtype=float), "curve", "fit")])
    rows = draw(plot, 60, 15, colour=False).splitlines()
    assert len(rows) == 15
    assert max(map(len, rows)) == 60
    assert "#" in "".join(rows[:-1])
    assert "".join(rows).isascii()
