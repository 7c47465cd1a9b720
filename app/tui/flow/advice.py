"""The remedies of notes and refusals, as things that one key can do."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from textual.app import App

from ....data.table.errors import GsrunError
from ....data.table.notes import Message, Remedy
from ....data.table.wording import listed
from ...report.blocks import Block, Paragraph, Plot, Table
from ..pages.dialogs import Choose
from ..widgets.look import plain
from ..widgets.wording import PROGRAM, Wording
from .column_roles import ROLE_OPTIONS
from .inquiry import Inquiry


@dataclass(frozen=True)
class Advice:
    """Remedies that stand side by side in a message, and so are taken together."""

    remedies: tuple[Remedy, ...]
    message: str = ""

    @property
    def program(self) -> str | None:
        return next((remedy.value for remedy in self.remedies if remedy.option == PROGRAM), None)

    @property
    def source(self) -> str:
        """The file that its program is to read, if not the present one."""
        return next((remedy.source for remedy in self.remedies if remedy.source), "")

    @property
    def option(self) -> str | None:
        """The name of the first that it is about."""
        return next((remedy.option for remedy in self.remedies if remedy.option != PROGRAM), None)

    def filled_into(self, inquiry: Inquiry) -> Inquiry:
        """A value that only shows the form of an answer is left for the user to give."""
        settings = inquiry.settings
        for remedy in self.remedies:
            option = inquiry.option(remedy.option)
            if option and (remedy.value or option.is_switch):
                earlier = option.texts(settings[option]) if option.repeat and option in settings else []
                with suppress(GsrunError):
                    value = remedy.value or "yes"
                    settings = settings.set(
                        option, [*dict.fromkeys([*earlier, value])] if option.repeat else value
                    )
        return inquiry.answered(settings)


def prose_of(blocks: Iterable[Block]) -> Iterator[str]:
    """The texts of a report that may hold remedies."""
    for block in blocks:
        match block:
            case Paragraph(text=text) | Table(footnote=text) | Plot(caption=text):
                yield text


def _names_a_role(remedy: Remedy) -> bool:
    return not remedy.value and any(remedy.option == option.name for option in ROLE_OPTIONS.values())


def _runs_of_remedies(message: str) -> list[tuple[Remedy, ...]]:
    runs: list[list[Remedy]] = [[]]
    for part in Message(message).parts:
        if isinstance(part, Remedy):
            runs[-1].append(part)
        elif part.strip():
            runs.append([])
    roles = [run for run in runs if run and all(map(_names_a_role, run))]
    others = [tuple(run) for run in runs if run and run not in roles]
    # One page sets every column's role, so the remedies that only lead there are one.
    return [tuple(remedy for run in roles for remedy in run), *others] if roles else others


def _can_be_taken(remedy: Remedy, inquiry: Inquiry) -> bool:
    """Not one that merely quotes the present answer."""
    option, settings = inquiry.option(remedy.option), inquiry.settings
    if option is None or option.writes:
        return False
    return option not in settings or remedy.value != listed(option.texts(settings[option]))


def advice_in(messages: Iterable[str], inquiry: Inquiry) -> list[Advice]:
    """Each piece once, and only those that this program or another can act on."""
    found: dict[tuple[Remedy, ...], Advice] = {}
    for message in messages:
        for remedies in _runs_of_remedies(message):
            advice = Advice(remedies, message)
            leads_elsewhere = advice.source or advice.program not in (None, inquiry.program.name)
            if leads_elsewhere or any(_can_be_taken(remedy, inquiry) for remedy in remedies):
                found.setdefault(remedies, advice)
    return list(found.values())


async def choose_advice(app: App[Any], pieces: list[Advice], wording: Wording) -> Advice | None:
    if not pieces:
        return None
    lines = [plain(" " + ", ".join(map(wording.name, advice.remedies))) for advice in pieces]
    reasons = [wording.keyless.text(advice.message) for advice in pieces]
    chosen = await app.push_screen_wait(
        Choose("Advice", "Go to one of these. Its reason stands below the list.", lines, reasons)
    )
    return None if chosen is None else pieces[chosen]
