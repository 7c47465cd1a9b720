"""Bytes as lines."""

import pytest

from gsrun.data.formats.decode import decode, split_lines


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_decoding(encoding, end):
    assert split_lines(decode(f"Größe 1{end}2 3".encode(encoding)).body) == ["Größe 1", "2 3"]
