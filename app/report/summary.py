"""The answer that a report opens with, in one screen, and the paragraph for a paper's methods."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from ...data.table.notes import Note, Weight, is_warning, joined, labelled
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
# The results screen shows 15 of those lines at the least. The heading takes two, and a remedy's key may take one.
_IN_VIEW = 12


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
    texts: tuple[str, ...]  # findings and warnings, in the order shown
    pointer: str  # to whatever found no room
    rest: tuple[str, ...]  # the findings that found none

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(filter(is_warning, self.texts))

    @property
    def sentences(self) -> tuple[str, ...]:
        return (*map(_shown, self.texts), *filter(None, [self.pointer]))

    @property
    def blocks(self) -> list[Block]:
        rest: list[Block] = [REST_HEADING, *map(Paragraph, self.rest)] if self.rest else []
        return [
            SUMMARY_HEADING,
            *(Paragraph(_shown(text), warning=is_warning(text)) for text in self.texts),
            *(Paragraph(text) for text in [self.pointer] if text),
            *rest,
        ]


def _shown(text: str) -> str:
    return labelled(text) if is_warning(text) else text


def _height(*texts: str) -> int:
    """With the blank line above each."""
    return sum(len(lines(Paragraph(_shown(text)))) + 1 for text in texts)


def _pointer(warnings_left: int, answer_is_cut: bool) -> str:
    if warnings_left:
        return f"See also {counted(warnings_left, 'more warning')}, under What was read."
    return "The report has more of the answer." if answer_is_cut else ""


def _opening(summary: Summary, grave: Sequence[str]) -> list[str]:
    """Grave warnings follow the verdict at once, or precede one so long that it would push them out of view."""
    who, verdict = summary.who, summary.answer[:1]
    if _height(who, *verdict, *grave[:1]) <= _IN_VIEW:
        return [who, *verdict, *grave]
    return [who, *grave[:1], *verdict, *grave[1:]]


def first_screen(
    summary: Summary, additions: Sequence[Addition], notes: Sequence[Note], failed: bool
) -> FirstScreen:
    """As much as one screen holds. A grave warning, or else the first, has room before the answer's details."""
    # Among equals the shared run's come first, since a slip in the data may be the cause of the rest.
    shared = [note for addition in additions for note in addition.notes]
    warnings = sorted(filter(is_warning, notes), key=lambda note: (note.weight, note in shared), reverse=True)
    grave = [note for note in warnings if note.weight == Weight.GRAVE]
    urgent, details = grave or warnings[:1], summary.answer[1:]
    added = [sentence for addition in additions for sentence in addition.sentences]
    kept = [summary.who, *summary.answer[:1]]
    room = _ROOM - (_height(NOT_CONVERGED, *kept) if failed else _height(*kept))
    for texts in (urgent[:1], added, urgent[1:], details, warnings[len(urgent) :]):
        for text in texts:
            if (height := _height(text)) > room:
                break
            kept.append(text)
            room -= height
    # What the answer is without a grave slip matters more than the details of the answer with it.
    findings = [*added, *details] if set(grave) & set(shared) else [*details, *added]
    shown = tuple(
        text for text in (*_opening(summary, grave), *findings, *warnings[len(grave) :]) if text in kept
    )
    rest = tuple(text for text in findings if text not in kept)
    return FirstScreen(shown, _pointer(len(set(warnings) - set(kept)), bool(rest)), rest)


def methods_paragraph(summary: Summary, additions: Sequence[Addition], version: str) -> str:
    cite = Citations()
    parts = [summary.methods(cite), *(addition.methods(cite) for addition in additions)]
    return str(joined(*parts, f"The analysis used gsrun {version}.", cite.listed()))
