"""Which layout a table has. Each proposes a candidate; a clear winner is taken, and a doubt is handed on."""

from collections.abc import Callable

from ..table.errors import AmbiguityError
from ..table.notes import Remedy, joined
from ..table.request import Request
from ..table.table import Table
from ..table.wording import listed
from . import long, wide
from .candidate import Candidate, Strength
from .rivals import layout_rival
from .roles import Roles
from .survey import Survey

LAYOUTS: dict[str, Callable[[Survey], Candidate | None]] = {
    "wide": wide.propose,
    "long": long.propose,
}
_CLEAR_LEAD = Strength.STRONG  # a hint alone never decides


def candidates(survey: Survey) -> list[Candidate]:
    """The likeliest first."""
    return sorted(
        filter(None, (propose(survey) for propose in LAYOUTS.values())), key=lambda each: -each.score
    )


def detect(table: Table, request: Request) -> Candidate:
    best, *others = candidates(Survey.of(table, request))
    if close := [other for other in others if best.score - other.score < _CLEAR_LEAD]:
        raise _doubt([best, *close])
    return best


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
