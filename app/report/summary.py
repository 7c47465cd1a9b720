"""The answer that a report opens with, in one screen, and the paragraph for a paper's methods."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from ...data.table.notes import Note, Weight, joined
from ...data.table.wording import counted
from .blocks import Block, Heading, Paragraph
from .references import Citations
from .text import lines

# Writes sentences for a paper. It cites as in f"Welch's test {cite(WELCH)}".
Methods = Callable[[Citations], str]

NOT_CONVERGED = "WARNING: The fit did not converge, so none of its numbers can be trusted."
SUMMARY_HEADING = Heading("Summary")
REST_HEADING = Heading("The rest of the answer")
METHODS_HEADING = Heading("Methods, for a paper")
# Of a terminal's 24 lines, the heading takes two, and the pointer to what did not fit takes two.
_ROOM = 20


@dataclass(frozen=True)
class Headline:
    """The estimate or test that the verdict rests on. The data check sees whether it survives other data."""

    name: str  # such as "the change from age 8 to 14"; only headlines of one name are compared
    estimate: float = math.nan  # a test alone has none
    lower: float = math.nan
    upper: float = math.nan
    p: float | None = None  # None where the summary gives no verdict on it
    # What it asks of an individual's curve: the change, the average, or the value at this time.
    feature: Literal["change", "average"] | float = "change"
    by: str = ""  # the column whose effect it is
    levels: tuple[str, ...] = ()  # of that column, where only some are compared
    alpha: float | None = None  # that p is held against, where it is not 1 less the confidence level


@dataclass(frozen=True)
class Summary:
    """What a program found. Each text is a short paragraph; together they should keep to twelve lines."""

    who: str
    answer: Sequence[str]  # the verdict first: where room is short, the last ones give way
    methods: Methods
    headline: Headline | None = None


@dataclass(frozen=True)
class Addition:
    """What the shared run has to say about any program's result, as the data check does."""

    sentences: Sequence[str] = ()  # for the summary, after the answer
    notes: Sequence[Note] = ()
    methods: Methods = lambda cite: ""
    blocks: Sequence[Block] = ()  # shown after the notes


@dataclass(frozen=True)
class FirstScreen:
    findings: tuple[str, ...]
    warnings: tuple[str, ...]  # notes, gravest first
    pointer: str  # to whatever found no room
    rest: tuple[str, ...]  # the findings that found none

    @property
    def sentences(self) -> tuple[str, ...]:
        return (*self.findings, *map(_as_warning, self.warnings), *filter(None, [self.pointer]))

    @property
    def blocks(self) -> list[Block]:
        rest: list[Block] = [REST_HEADING, *map(Paragraph, self.rest)] if self.rest else []
        return [
            SUMMARY_HEADING,
            *(Paragraph(text) for text in self.findings),
            *(Paragraph(_as_warning(note), warning=True) for note in self.warnings),
            *(Paragraph(text) for text in [self.pointer] if text),
            *rest,
        ]


def _as_warning(note: str) -> str:
    return "Warning: " + note


def _height(text: str) -> int:
    """With the blank line above it."""
    return len(lines(Paragraph(text))) + 1


def _pointer(warnings_left: int, answer_is_cut: bool) -> str:
    if warnings_left:
        return f"See also {counted(warnings_left, 'more warning')}, among the notes below."
    return "The report has more of the answer." if answer_is_cut else ""


def first_screen(
    summary: Summary, additions: Sequence[Addition], notes: Sequence[Note], failed: bool
) -> FirstScreen:
    """As much as one screen holds. A grave warning, or else the first, comes before the answer's details."""
    # Among equals the shared run's come first, since a slip in the data may be the cause of the rest.
    shared = [note for addition in additions for note in addition.notes]
    warnings = [note for note in notes if note.weight >= Weight.CAUTION]
    warnings.sort(key=lambda note: (note.weight, note in shared), reverse=True)
    urgent = [note for note in warnings if note.weight == Weight.GRAVE] or warnings[:1]
    added = [sentence for addition in additions for sentence in addition.sentences]
    kept = [summary.who, *summary.answer[:1]]
    room = _ROOM - sum(map(_height, [NOT_CONVERGED, *kept] if failed else kept))
    for texts in (urgent[:1], added, urgent[1:], summary.answer[1:], warnings[len(urgent) :]):
        for text in texts:
            height = _height(_as_warning(text) if text in warnings else text)
            if height > room:
                break
            kept.append(text)
            room -= height
    findings = [summary.who, *summary.answer, *added]
    found, warned = (tuple(text for text in texts if text in kept) for texts in (findings, warnings))
    rest = tuple(text for text in findings if text not in kept)
    return FirstScreen(found, warned, _pointer(len(warnings) - len(warned), bool(rest)), rest)


def methods_paragraph(summary: Summary, additions: Sequence[Addition], version: str) -> str:
    cite = Citations()
    parts = [summary.methods(cite), *(addition.methods(cite) for addition in additions)]
    return str(joined(*parts, f"The analysis used gsrun {version}.", cite.listed()))
