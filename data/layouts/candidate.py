"""One way to read a table, with what speaks for it and against it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

from ..table.table import Table
from .roles import Roles


class Strength(IntEnum):
    HINT = 1  # chance or habit could explain it
    FAIR = 2
    STRONG = 4
    DECISIVE = 8  # outweighs all that the values alone can show


class Evidence(NamedTuple):
    strength: Strength
    says: str  # a clause for the user, such as "the values trend down the rows"


def total(evidence: Iterable[Evidence]) -> int:
    return sum(each.strength for each in evidence)


def weighed(*findings: tuple[Strength | None, str]) -> tuple[Evidence, ...]:
    """Those of the findings that have any strength."""
    return tuple(Evidence(strength, says) for strength, says in findings if strength)


@dataclass(frozen=True, eq=False)
class Candidate:
    """Its roles and evidence are found on demand: one that loses raises no refusal, and one alone is not weighed."""

    layout: str  # the value of --layout that chooses it
    description: str
    table: Table  # that the roles refer to
    find_roles: Callable[[], Roles]  # refuses where the layout leaves them in doubt
    find_evidence: Callable[[], tuple[Evidence, ...]]
    against: tuple[Evidence, ...] = ()
    is_outsider: bool = False  # too weak to be asked about, but perhaps worth a note

    @cached_property
    def roles(self) -> Roles:
        return self.find_roles().with_rest_aside(self.table)

    @cached_property
    def evidence(self) -> tuple[Evidence, ...]:
        return self.find_evidence()

    @property
    def score(self) -> int:
        return total(self.evidence) - total(self.against)
