"""From bytes in any usual encoding to UTF-8 whose lines end in LF or CRLF."""

import codecs
import re
from dataclasses import dataclass

import numpy as np

from .errors import DataError, OptionError
from .wording import quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1e]")
_INVISIBLE = tuple(mark.encode() for mark in "\ufeff\u200b\u200e\u200f")


@dataclass(frozen=True)
class Decoded:
    body: bytes  # kept as bytes, which is what the parser of large files wants
    encoding: str
    newline: str
    notes: tuple[str, ...]


def decode(content: bytes, encoding: str | None = None) -> Decoded:
    notes: tuple[str, ...] = ()
    chosen = encoding or _marked(content)
    try:
        body = content if chosen == "utf-8" and content.isascii() else _recode(content, chosen)
    except LookupError:
        message = f"--encoding {quoted(chosen)} is not known. Try utf-8, utf-16 or cp1252."
        raise OptionError(message, "encoding") from None
    except ValueError:
        if encoding or chosen not in ("utf-8", "utf-8-sig"):
            message = f"The file is not {chosen} text. Name its encoding with --encoding."
            raise DataError(message, "encoding") from None
        chosen = "cp1252"
        body = content.removeprefix(codecs.BOM_UTF8).decode(chosen, "replace").encode()
        notes = ("The file was read as Windows-1252; if names look wrong, give --encoding.",)
    if body.endswith((b"\x1a", b"\0", b"\x1a\n", b"\x1a\r\n")):
        body = body.rstrip(b"\x1a\0\r\n")
    if b"\0" in body or len(_CONTROL.findall(body, 0, 4096)) > 2:
        raise DataError(
            "This is a binary file of a kind that cannot be read. Save the data as text (CSV), "
            "as a workbook (xlsx, xls, ods), or from SPSS, Stata or SAS."
        )
    newline = "\n"
    if b"\r" in body:
        newline = "\r\n"
        if not _paired(body):
            body = body.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not body.isascii():
        for mark in _INVISIBLE:
            body = body.replace(mark, b"")
    return Decoded(body, chosen, newline, notes)


def split_lines(body: bytes) -> list[str]:
    return [line.removesuffix("\r") for line in body.decode().split("\n")]


def _paired(body: bytes) -> bool:
    """Whether each CR is half of a CRLF. Those can stay, which spares a large file a copy."""
    view, step = np.frombuffer(body, np.uint8), 2**18
    parts = (view[i : i + step + 1] for i in range(0, len(view), step))
    return not body.endswith(b"\r") and not any(((p[:-1] == 13) & (p[1:] != 10)).any() for p in parts)


def _recode(content: bytes, encoding: str) -> bytes:
    return content.decode(encoding).encode()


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
