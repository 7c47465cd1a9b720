"""Lines as cells, and the table among them."""

import pytest

from gsrun.data.locate.locate import locate
from gsrun.data.locate.split import choose_delimiter, split_rows


@pytest.mark.parametrize(
    ("text", "delimiter"),
    [
        ("1 2 3\n4 5 6", None),
        ("1,5 2,5\n3,5 4,5", None),
        ("1,5;2,5\n3,5;4,5", ";"),
        ("1, 2, 3\n4, 5, 6", ","),
        ("1\t\t3\n4\t5\t6", "\t"),
        ("Rat 1,2,3\nRat 2,5,6", ","),
        ("A title, with a comma\n1 2 3\n4 5 6", None),
        ('"Smith, J" 2 3\n"Lee, K" 5 6', None),
        ("sep=|\n1|2", "|"),
    ],
)
def test_delimiter(text, delimiter):
    assert choose_delimiter(text.split("\n")) == delimiter


def test_quoted_cells_span_lines_and_a_stray_quote_does_not():
    rows = split_rows(['a,"b', 'c",1', '5" tall,2', "", "d,3"], ",")
    assert list(rows) == [(1, ["a", "b\nc", "1"]), (3, ['5" tall', "2"]), (5, ["d", "3"])]


def test_locating_the_table():
    found = locate(list(split_rows(["Title,,,", ",a,b,", ",1,2,", ",3,4,", "Source: us,,,"], ",")), None)
    assert found.header.names == ["a", "b"]
    assert found.rows == [(3, ["1", "2"]), (4, ["3", "4"])]
