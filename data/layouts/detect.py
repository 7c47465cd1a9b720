"""Which layout a table has. Each proposes a candidate; a clear winner is taken, and a doubt is handed on."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from ..table.errors import AmbiguityError, OptionError
from ..table.notes import Note, Remedy, Weight, joined
from ..table.request import Request
from ..table.table import Table
from ..table.wording import listed, quoted
from . import long, transposed, wide
from .candidate import Candidate, Strength
from .rivals import layout_rival
from .roles import Roles
from .survey import Survey


class _Layout(NamedTuple):
    propose: Callable[[Survey], Candidate | None]  # None for a table that cannot have it
    rearranges: bool = False  # its candidate has a table of its own


LAYOUTS = {
    "wide": _Layout(wide.propose),
    "long": _Layout(long.propose),
    "transposed": _Layout(transposed.propose, rearranges=True),
}
_CLEAR_LEAD = Strength.FAIR  # a hint alone never decides
_SAFE_LEAD = Strength.STRONG  # from which a win needs no note


def detect(table: Table, request: Request) -> Candidate:
    return _winner(Survey.of(table, request))


def upright(table: Table, request: Request) -> Table:
    """The table as its layout arranges it, whose columns the options name. A doubt is left for `detect`."""
    survey = Survey.lenient(table, request)
    turned = (layout.propose(survey) for layout in _allowed(request) if layout.rearranges)
    if any(candidate and not candidate.is_outsider for candidate in turned):
        with suppress(AmbiguityError):
            return _winner(survey).table
    return table


def _allowed(request: Request) -> list[_Layout]:
    if request.layout is None:
        return list(LAYOUTS.values())
    if request.layout not in LAYOUTS:
        raise OptionError(
            Remedy("layout") + f" is one of {listed(LAYOUTS)}, not {quoted(request.layout)}.", "layout"
        )
    return [LAYOUTS[request.layout]]


def _winner(survey: Survey) -> Candidate:
    proposed = list(filter(None, (layout.propose(survey) for layout in _allowed(survey.request))))
    ranked = [candidate for candidate in proposed if not candidate.is_outsider]
    if len(proposed) == len(ranked) == 1:
        return proposed[0]
    ranked.sort(key=lambda candidate: -candidate.score)
    if not ranked:
        raise OptionError(
            "The table does not fit "
            + Remedy("layout", survey.request.layout or "")
            + ", or the columns that "
            "were named do not. Leave out one or the other.",
            "layout",
        )
    rivals = [candidate for candidate in ranked if ranked[0].score - candidate.score < _CLEAR_LEAD]
    if len(rivals) > 1:
        raise _doubt(rivals)
    return _with_doubts(ranked[0], [candidate for candidate in proposed if candidate is not ranked[0]])


def _with_doubts(winner: Candidate, losers: list[Candidate]) -> Candidate:
    """A narrow win is noted, with the way to the other reading."""
    notes = [
        Note(
            "layout-in-doubt",
            Weight.CAUTION if lead <= _CLEAR_LEAD else Weight.GUESS,
            f"The table was read with {winner.description.lower()}. If it has {loser.description.lower()}, "
            "which its values do not rule out, give " + Remedy("layout", loser.layout) + ".",
        )
        for loser in losers
        if (lead := winner.score - loser.score) < _SAFE_LEAD
    ]
    return replace(winner, find_roles=lambda: replace(winner.roles, notes=(*winner.roles.notes, *notes)))


def assign_roles(table: Table, request: Request) -> Roles:
    return detect(table, request).roles


def _doubt(rivals: list[Candidate]) -> AmbiguityError:
    def sentence(candidate: Candidate) -> str:
        reasons = listed(each.says for each in candidate.evidence)
        because = f" ({reasons})" if reasons else ""
        return (
            f"For {candidate.description.lower()}{because}, give " + Remedy("layout", candidate.layout) + "."
        )

    message = joined("The table can be read in more than one way.", *map(sentence, rivals))
    return AmbiguityError(message, "layout", [layout_rival(candidate) for candidate in rivals])
