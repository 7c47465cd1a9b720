"""From bytes in any usual encoding to UTF-8 whose lines end in LF or CRLF."""

import codecs
import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..table.errors import DataError, OptionError
from ..table.notes import Note, Remedy, Weight
from ..table.threads import in_threads, stretches

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1e]")
_INVISIBLE = tuple(mark.encode() for mark in "\ufeff\u200b\u200e\u200f")
_ASCII_BASED = ("utf-8", "utf-8-sig", "cp1252")


class _Survey(NamedTuple):
    plain_from: int  # from here on, all is ASCII and nothing is NUL
    any_return: bool
    lone_return: bool


@dataclass(frozen=True)
class Decoded:
    body: bytes  # as the parser of large files wants it; a BOM may remain, to spare a copy
    encoding: str
    newline: str
    notes: tuple[Note, ...]


def decode(content: bytes, encoding: str | None = None) -> Decoded:
    notes: tuple[Note, ...] = ()
    chosen, survey = encoding or _marked(content), _survey(content)
    try:
        body = _recode(content, chosen, survey.plain_from)
    except LookupError:
        message = Remedy("encoding", chosen, in_quotes=True) + " is not known. Try utf-8, utf-16 or cp1252."
        raise OptionError(message, "encoding") from None
    except ValueError:
        if encoding or chosen not in ("utf-8", "utf-8-sig"):
            message = f"The file is not {chosen} text. Name its encoding with " + Remedy("encoding") + "."
            raise DataError(message, "encoding") from None
        chosen = "cp1252"
        body = _recode(content.removeprefix(codecs.BOM_UTF8), chosen, survey.plain_from, "replace")
        notes = (
            Note(
                "encoding",
                Weight.GUESS,
                "The file was read as Windows-1252; if names look wrong, give " + Remedy("encoding") + ".",
            ),
        )
    if chosen not in _ASCII_BASED:
        survey = _survey(body)
    if body.endswith((b"\x1a", b"\0", b"\x1a\n", b"\x1a\r\n")):
        body = body.rstrip(b"\x1a\0\r\n")
    if (survey.plain_from and b"\0" in body) or len(_CONTROL.findall(body, 0, 4096)) > 2:
        raise DataError(
            "This is a binary file of a kind that cannot be read. Save the data as text (CSV), "
            "as a workbook (xlsx, xls, ods), or from SPSS, Stata or SAS."
        )
    if survey.lone_return:  # a CR that is half of a CRLF can stay, which spares a large file a copy
        body = body.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return Decoded(body, chosen, "\r\n" if survey.any_return else "\n", notes)


def split_lines(body: bytes) -> list[str]:
    return [line.removesuffix("\r") for line in body.decode("utf-8-sig").split("\n")]


def _survey(content: bytes) -> _Survey:
    """One pass, where a large file would otherwise come from memory once for each question."""
    view = np.frombuffer(content, np.int8)

    def look(span: slice) -> _Survey:
        part, after = view[span], view[span.start + 1 : span.stop + 1]
        plain_from = span.stop if part.min() <= 0 else 0
        if content.find(b"\r", span.start, span.stop) < 0:
            return _Survey(plain_from, False, False)
        return _Survey(plain_from, True, bool(((part[: len(after)] == 13) > (after == 10)).any()))

    found = [_Survey(0, False, content.endswith(b"\r")), *in_threads(look, stretches(view.shape))]
    return _Survey(*map(max, zip(*found, strict=True)))


def _recode(content: bytes, encoding: str, plain_from: int, errors: str = "strict") -> bytes:
    """Without invisible marks. Often only a header needs the work."""
    start = content[:plain_from] if encoding in _ASCII_BASED else content
    recoded = start.decode(encoding, errors).encode()
    for mark in _INVISIBLE:
        recoded = recoded.replace(mark, b"")
    if start in (recoded, codecs.BOM_UTF8 + recoded):
        return content
    return b"".join([recoded, memoryview(content)[len(start) :]])


def _marked(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each digit.
    even, odd = content[:2000:2], content[1:2000:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.6 * len(zeros) and others.count(0) < 0.1 * len(others):
            return encoding
    return "utf-8"
