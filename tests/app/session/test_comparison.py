"""What replay says of a transcript's tables."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from gsrun.app.report.blocks import Column, Facts, Heading, Table
from gsrun.app.report.text import as_text
from gsrun.app.session.comparison import Comparison, compare

TIMES, GROUPS = Column("Time", [1, 2, 1, 2], "plain"), Column("Group", ["F", "F", "M", "M"], "text")
FIT = Table("a", "Fit", [GROUPS, TIMES, Column("Mean", [10.5, 11.25, 12.125, 13.0])])
BAND = Table("b", "Fit of the band", [GROUPS, TIMES, Column("Mean", [10.5, 11.25, 12.125, 14.0])])
WIDE = Table("c", "Wide", [TIMES, *(Column(f"c {j}", np.arange(4) + 1e4 * j) for j in range(20))])
MODEL = Facts("The model", [("Steps", "6 steps"), ("AIC", 429.5), ("BIC", 453.25)])
BLOCKS = [Heading("Results"), MODEL, FIT, BAND, WIDE]
TEXT = as_text(BLOCKS)
TITLES = ["The model", "Fit", "Fit of the band", "Wide"]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("6 steps", "7 steps"),
        ("Fit\n", "Fit   <- for Table 2\n"),
        ("Fit\n", "Fit\nSee page 12.\n\n"),
        ("11.250\n", "11.250  (was 9.5 in 2019)\nCheck 3 of these.\n"),
        ("\n", "\n\n"),
        ("  ", " "),
    ],
)
def test_notes_and_spacing_change_nothing(old, new):
    assert old in TEXT
    assert compare(TEXT.replace(old, new), BLOCKS) == Comparison(same=TITLES)


@pytest.mark.parametrize(
    ("old", "new", "title"),
    [
        ("13.000", "13.001", "Fit"),
        ("13.000", "-13.000", "Fit"),
        ("14.000", "13.000", "Fit of the band"),  # that row stands in the other table
        ("M         2  13.000", "F         2  13.000", "Fit"),
        ("13.000\n", "13.000\n  M         3  15.000\n", "Fit"),
        ("  M         2  13.000\n", "", "Fit"),
        ("190002.000", "190002.001", "Wide"),  # in its last part
        ("429.500", "453.250", "The model"),
    ],
)
def test_a_change_is_found_in_its_own_table(old, new, title):
    assert old in TEXT
    assert compare(TEXT.replace(old, new), BLOCKS).changed == [title]


def test_swapped_titles_are_changes_or_cannot_be_compared():
    alike = as_text([replace(FIT, title=BAND.title), replace(BAND, title=FIT.title)])
    assert compare(alike, BLOCKS).changed == ["Fit", "Fit of the band"]
    unlike = compare(as_text([replace(FIT, title="Wide"), replace(WIDE, title="Fit")]), BLOCKS)
    assert (unlike.same, unlike.unmatched) == ([], ["Wide", "Fit"])


@pytest.mark.parametrize("line_end", ["\n", "\n\n"])
def test_a_table_that_the_new_report_lacks_is_named(line_end):
    assert compare(TEXT.replace("\n", line_end), BLOCKS[:-1]).unmatched == ["Wide"]


def test_tables_of_one_title_are_paired_in_order():
    second = replace(BAND, title="Fit")
    assert compare(as_text([FIT, second]), [FIT, second]) == Comparison(same=["Fit"])
    assert compare(as_text([second, FIT]), [FIT, second]).changed == ["Fit"]
    assert compare(as_text([second]), [FIT, second]) == Comparison(same=["Fit"], absent=["Fit (1 of 2)"])


def test_a_later_release_may_add_tables_columns_and_marks():
    small, marked = Column("Std error", [1e-4] * 4), replace(TIMES, marked=np.arange(4) > 1)
    grown = [
        replace(FIT, columns=[GROUPS, marked, small, FIT.columns[2]]),
        replace(WIDE, columns=[TIMES, small, *WIDE.columns[1:]]),
    ]
    assert compare(as_text([FIT, WIDE]), [*grown, BAND]) == Comparison(["Fit", "Wide"], absent=[BAND.title])


def test_a_cut_list_must_have_as_many_rows():
    def listing(count):
        return Table(
            "l",
            "List",
            [Column("Id", range(count), "plain"), Column("Value", np.arange(count) / 8)],
            listing=True,
        )

    text = as_text([listing(60)])
    assert (compare(text, [listing(60)]).same, compare(text, [listing(61)]).changed) == (["List"], ["List"])


def test_the_verdict_names_a_table_that_it_could_not_compare(command):
    command("cy", "example:monkeys-cy")
    Path("CY.OUT").write_text(
        Path("CY.OUT").read_text().replace("\nMarginal confidence band\n", "\nMy band\n")
    )
    out = command("replay", "CY.OUT").out
    assert "could NOT be compared: My band." in out
    assert "The numbers are the same" not in out
