"""The places between a file and a run, and the user's way through them. Nothing here draws or reads."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum, auto

from ....data.table.errors import GsrunError
from ...core.program import Program, Step
from ..pages.page import Move


class Stage(Enum):
    """The places that every program has, around its own steps."""

    FILE = auto()
    FORMAT = auto()
    RIVALS = auto()  # readings of the file, where none clearly wins
    COLUMNS = auto()
    GAPS = auto()
    FITNESS = auto()  # whether the program can take the data at all
    TIMES = auto()
    MORE = auto()  # the way to the rare steps
    OTHERS = auto()  # options that no step asks for
    RUN = auto()


Place = Stage | Step
ABOUT_THE_FILE = (Stage.FILE, Stage.FORMAT, Stage.RIVALS, Stage.COLUMNS, Stage.GAPS)
_JUMPS = {Move.COLUMNS: Stage.COLUMNS, Move.FORMAT: Stage.FORMAT}


def route_of(program: Program) -> list[Place]:
    plain = [step for step in program.steps if not step.rare]
    rare = [step for step in program.steps if step.rare]
    return [*ABOUT_THE_FILE, Stage.FITNESS, Stage.TIMES, *plain, Stage.MORE, *rare, Stage.OTHERS, Stage.RUN]


@dataclass
class Walk:
    route: list[Place]
    at: Place = Stage.FORMAT
    forward: bool = True
    hurried: bool = False  # every offer is accepted unseen, until something is refused
    requested: bool = False  # this place is shown, even if it would otherwise be passed
    option: str = ""  # the name of the one that it is shown for
    refusal: GsrunError | None = None  # that was sent here to be settled
    _return_to: Place | None = field(default=None, init=False)

    def is_behind(self, place: Place) -> bool:
        return place in self.route[: self.route.index(self.at)]

    def go_to(self, place: Place, option: str = "") -> None:
        """A detour. If it leads ahead, the walk afterwards returns to where it was."""
        origin, self.at = self.at, place
        self._return_to = origin if self.is_behind(origin) else None
        self.forward, self.requested, self.option, self.refusal = True, True, option, None

    def send_back(self, place: Place, refusal: GsrunError) -> None:
        self.go_to(place, refusal.option or "")
        self.refusal, self.hurried = refusal, False

    def leave(self, move: Move | None) -> None:
        """Without a move, the place had nothing to ask and is passed in the same direction."""
        move = move or (Move.NEXT if self.forward else Move.BACK)
        self.hurried = move is Move.RUN or (self.hurried and move is Move.NEXT)
        self.forward = move is not Move.BACK
        self.requested, self.option, self.refusal = move in _JUMPS, "", None
        neighbour = self.route[self.route.index(self.at) + (1 if self.forward else -1)]
        self.at = _JUMPS.get(move) or (self._return_to if move.accepts else None) or neighbour
        self._return_to = None
