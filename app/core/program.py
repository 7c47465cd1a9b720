"""What a program declares, so that the command line, the screens and the API can all run it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ...data.table.request import Request
from .options import Option, Settings
from .outputs import OUTPUT_OPTIONS
from .shared_options import READING, reading_request

if TYPE_CHECKING:
    from ...data.measure.measurements import Measurements
    from ...data.table.table import Table
    from ...stats.arrays import Progress
    from ..report.blocks import Block
    from .result import Result


@dataclass(frozen=True)
class Choice:
    """One line of a list to pick from."""

    value: str  # as it would be typed; an empty one leaves the option unset
    label: str
    detail: str = ""  # a few of its values, or what it means


@dataclass(frozen=True)
class Pick:
    """A list that answers a question. An answer that it lacks can still be typed."""

    choices: Sequence[Choice]
    # Several lines can be ticked if the option repeats, or if this joins them into one answer, as " + " does.
    joiner: str = ""
    toggles: bool = False  # Enter ticks or unticks a line, and leaves the others as they are


@dataclass(frozen=True)
class Step:
    """One screen of the wizard. Its functions see the data and the answers so far."""

    title: str
    options: tuple[Option[Any], ...]
    # Whether to ask at all.
    when: Callable[[Measurements, Settings], bool] = lambda data, settings: True
    # What an unset option would come to, by name, as text. An offer that is accepted stays unset.
    offers: Callable[[Measurements, Settings], Mapping[str, str]] = lambda data, settings: {}
    # Answers that the wizard fills in as if typed, because it recommends them for these data.
    recommends: Callable[[Measurements, Settings], Mapping[str, str]] = lambda data, settings: {}
    # The lists to pick from, by option name. Those of columns and levels are made in `picks`.
    lists: Callable[[Measurements, Settings], Mapping[str, Pick]] = lambda data, settings: {}
    # Shown under the questions.
    panel: Callable[[Measurements, Settings], Sequence[Block]] = lambda data, settings: ()
    # Raises a GsrunError if the answers cannot work.
    check: Callable[[Measurements, Settings], object] = lambda data, settings: None
    # Reached only through "More options", the last screen before the run. Its recommendations still hold.
    rare: bool = False


@dataclass(frozen=True)
class Program:
    name: str
    title: str
    options: tuple[Option[Any], ...]  # beside those for reading and output
    steps: tuple[Step, ...]  # after those for the file, its columns, its gaps and its times
    analyse: Callable[[Measurements, Settings, Progress], Result]
    examples: tuple[str, ...]  # command lines for --help
    takes_groups: bool = False
    allows_gaps: bool = True
    is_random: Callable[[Settings], bool] = lambda settings: False
    # Lets the wizard refuse early the data that `analyse` would refuse, whatever the answers.
    check_data: Callable[[Measurements, Settings], object] = lambda data, settings: None
    # For a program whose own options say how the table is to be read.
    request: Callable[[Table, Settings], Request] = lambda table, settings: reading_request(settings)
    # The settings that fit the same model to part of the data, where a run chose it at some cost.
    settled: Callable[[Result, Settings], Settings] = lambda result, settings: settings

    @property
    def all_options(self) -> tuple[Option[Any], ...]:
        return (*self.options, *READING, *OUTPUT_OPTIONS)
