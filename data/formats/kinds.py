"""What kind of file the bytes are. The content decides: a name may lie, and a pipe has none."""

import re

_SIGNATURES = (
    (b"PK\x03\x04", "zip"),
    (b"PK\x05\x06", "zip"),
    (b"\x1f\x8b", "gzip"),
    (b"\xfd7zXZ\x00", "lzma"),
    (b"\xd0\xcf\x11\xe0", "workbook"),
    (b"$FL2", "sav"),
    (b"$FL3", "sav"),
    (b"<stata_dta>", "dta"),
    (bytes(12) + b"\xc2\xea\x81\x60", "sas7bdat"),
    (b"HEADER RECORD*******LIB", "xport"),
)
_MARKUP = re.compile(
    rb"[\xef\xbb\xbf\xff\xfe]*\s*<(?:!--|(?:\?xml|!doctype|html|head|body|meta|style|table|div|h\d|p)[\s>])",
    re.IGNORECASE,
)
ARCHIVES = ("zip", "gzip", "bz2", "lzma")
_BZIP2 = re.compile(rb"BZh[1-9]1AY&SY")
_OLD_STATA = re.compile(rb"[\x66-\x73][\x01\x02]\x01")


def file_kind(content: bytes) -> str:
    for signature, kind in _SIGNATURES:
        if content.startswith(signature):
            return kind
    if _OLD_STATA.match(content):
        return "dta"
    if _BZIP2.match(content):
        return "bz2"
    if _MARKUP.match(content[:1000].replace(b"\0", b"")):  # in UTF-16 too
        return "markup"
    return "por" if b"SPSS PORT FILE" in content[:200] else "text"
