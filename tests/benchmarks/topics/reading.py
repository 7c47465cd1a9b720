"""Reading large files, against pandas."""

from tests.benchmarks.contests import Call

RACES = {
    "reading": Call("read", "wide", 1_000_000, ("pandas",), at_most=2),
    "reading-german": Call("read", "german", 1_000_000, ("pandas",), at_most=2),
    "reading-spaces": Call("read", "spaces", 1_000_000, ("pandas",), at_most=2),
    "reading-quoted": Call("read", "quoted", 1_000_000, ("pandas",), at_most=2),
    "reading-export": Call("read", "export", 139_000, ("pandas",), at_most=2),
    "reading-long": Call("read", "planned", 1_000_000, ("pandas",), at_most=2),
}
