"""A command's words as lines of a transcript, and back again, whatever characters they hold."""

import os
import re
import shlex
from collections.abc import Iterator, Sequence

from ..report.characters import head, width
from ..report.text import WIDTH

# What a word processor makes of plain quotes, hyphens and spaces.
TYPESET = str.maketrans("‘’“”\xa0−‑–—", "''\"\" ----")

_ESCAPE = re.compile(r"\\(x[0-9a-f]{2}|u[0-9a-f]{4}|U000[0-9a-f]{5}|U0010[0-9a-f]{4})")
# Release 1.0.0 spelt these out between plain quotes.
_ZERO_WIDTH = re.compile(r"\\(u20[02][b-f]|u2060|ufeff)")
_PIECE = re.compile(
    r"""(?P<joint>\\[ \t]*\n|(?<=[\w-]-)[ \t]*\n\s*)
    |(?P<space>\s+|(?<=\s)\\(?=\s))
    |\$['‘’](?P<escaped>[^'‘’]*)['‘’]
    |'(?P<single>[^']*)'|"(?P<double>[^"]*)"
    |[‘’](?P<curly>[^‘’]*)[‘’]|[“”](?P<double_curly>[^“”]*)[“”]
    |(?<=\s)(?P<dash>[–—])(?=[a-z])
    |(?P<unclosed>['"‘’“”])
    |\\?(?P<bare>.)""",
    re.VERBOSE,
)


def _spelt(character: str) -> str:
    code = ord(character)
    if character.isprintable() and character not in "\\'‘’":
        return character
    if code < 0x80 or 0xDC80 <= code <= 0xDCFF:  # the latter stands for a byte of a name that is not UTF-8
        return f"\\x{code % 0x100:02x}"
    return f"\\u{code:04x}" if code <= 0xFFFF else f"\\U{code:08x}"


def _quoted(word: str) -> str:
    """As bash and zsh read it. What cannot be seen, such as a no-break space, is spelt out in `$'..'`."""
    if word.isprintable() and not _ZERO_WIDTH.search(word):
        return shlex.quote(word)
    return f"$'{''.join(map(_spelt, word))}'"


def _unescaped(escape: re.Match[str]) -> str:
    code = int(escape[1][1:], 16)
    return os.fsdecode(bytes([code])) if escape[1].startswith("x") and os.name == "posix" else chr(code)


def _broken(start: str, word: str, room: int) -> Iterator[str]:
    """A word too long for one line, in pieces that a shell joins again."""
    while word:
        piece = head(word, room - width(start))
        while len(piece) > 1 and width(start + _quoted(piece)) > room:
            piece = piece[:-1]
        word = word[len(piece) :]
        yield start + _quoted(piece) + ("\\" if word else "")
        start = ""


def command_text(groups: Sequence[Sequence[str]]) -> str:
    """Within the page, and continued as a shell continues lines, so that it can be pasted."""
    room, rows = WIDTH - len(" \\"), [" "]
    for group in groups:
        whole = " ".join(map(_quoted, group))
        if width(f"{rows[-1]} {whole}") <= room:
            rows[-1] += f" {whole}"
        else:
            rows[-1] += " \\"
            rows += _broken("    " + "".join(f"{flag} " for flag in group[:-1]), group[-1], room)
    return "\n".join(rows)


def _rejoined(quoted: str) -> str:
    """A line break within quotes was made by an editor: after a hyphen, or in place of a space."""
    return re.sub(r"[ \t]*\n\s*", " ", re.sub(r"(?<=[\w-]-)[ \t]*\n\s*", "", quoted))


def _meaning(kind: str, text: str) -> str:
    match kind:
        case "escaped":
            return _ESCAPE.sub(_unescaped, _rejoined(text))
        case "single" | "double":
            return _ZERO_WIDTH.sub(_unescaped, _rejoined(text))
        case "dash":
            return "--"
        case _:
            return _rejoined(text).translate(TYPESET)


def command_words(text: str) -> Iterator[str]:
    """Reads what `command_text` wrote, even if it was wrapped or typeset since. It stops at an open quote."""
    pieces: list[str] = []
    for piece in _PIECE.finditer(f"{text} "):
        kind = str(piece.lastgroup)
        if kind == "unclosed":
            return
        if kind == "space" and pieces:
            yield "".join(pieces)
            pieces = []
        elif kind not in ("space", "joint"):
            pieces.append(_meaning(kind, piece[kind]))
