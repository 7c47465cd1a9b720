"""The parts of a report. A program describes them once, for the screen, the transcript and the files."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from ...data.table.notes import Message

if TYPE_CHECKING:
    from pathlib import Path

    from numpy.typing import NDArray

    from ...stats.arrays import Floats, Mask


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str
    warning: bool = False


@dataclass(frozen=True)
class Facts:
    """Labelled values, a line each."""

    title: str
    items: Sequence[tuple[str, str | int | float | None]]


@dataclass(frozen=True)
class Column:
    """NaN and None show as a dash. The columns of kind "value" in a table share their decimals."""

    title: str
    values: Sequence[Any] | NDArray[Any]
    # "plain" is a count or a time, in as few digits as it needs; "number" picks its own decimals,
    # and "each" does so cell by cell, for rows of very different sizes.
    kind: Literal["text", "value", "number", "each", "plain", "df", "p"] = "value"
    marked: Mask | None = None  # cells shown with a *, and on the screen in another colour


@dataclass(frozen=True)
class Table:
    name: str  # of its CSV file
    title: str
    columns: Sequence[Column]
    footnote: str = ""
    listing: bool = False  # a row for each individual or value: text stops at 50 rows
    tab: str = ""  # also show it whole, scrolling, in a results tab of this name
    excerpt: Table | None = None  # the rows that matter most, which stand for it in text

    @property
    def n_rows(self) -> int:
        return len(self.columns[0].values)


@dataclass(frozen=True)
class Trace:
    """NaN breaks a line, so one trace can hold the curves of many individuals."""

    x: Floats
    y: Floats
    # "curve" is a fit, "faint" the individuals behind it, "dashed" and "dotted" limits or references.
    style: Literal["curve", "faint", "dashed", "dotted", "points", "stars"]
    label: str = ""
    series: int = 0  # a group or method: its own colour, and in greyscale its own line and marker


@dataclass(frozen=True)
class Ribbon:
    """A band between two limits, or with `bars` an interval at each x."""

    x: Floats
    lower: Floats
    upper: Floats
    label: str = ""
    series: int = 0
    bars: bool = False


class Sampled(str):
    """The sentence of a caption which says that not all is drawn. A figure without captions still shows it."""


@dataclass(frozen=True)
class Plot:
    tab: str  # the results tab that shows it: one or two short words
    title: str
    x_label: str
    y_label: str
    layers: Sequence[Trace | Ribbon]
    caption: str = ""  # holds a `Sampled` if the plot draws a sample
    in_figure: bool = False  # a panel of the saved figure, which holds up to eight
    x_ticks: Mapping[float, str] = field(default_factory=dict)  # for categories
    legend_title: str = ""  # the column whose levels the series are
    excerpt: Plot | None = None  # the series that matter most, which stand for it in text

    @property
    def sample(self) -> str:
        return " ".join(part for part in Message(self.caption).parts if isinstance(part, Sampled))

    @property
    def legend(self) -> list[Trace | Ribbon]:
        """One layer for each label: series by series, and within one the topmost first."""
        labelled = {layer.label: layer for layer in self.layers if layer.label}
        return sorted(labelled.values(), key=lambda layer: -layer.series)[::-1]


Block = Heading | Paragraph | Facts | Table | Plot


@dataclass(frozen=True)
class Filled:
    """A table whose gaps were filled in, ready to save."""

    suggested_name: str
    content: Callable[[str], bytes]  # for a file name's suffix
    mark: Callable[[Path], None] = lambda path: None  # a saved file that does not show what was filled in
    stacked: bool = False  # several imputations, which the other programs do not read


@dataclass(frozen=True)
class Report:
    """What follows the account of the data and the notes, which every report opens with."""

    blocks: Sequence[Block]
    # What unset options came to, by name, for the transcript's list of questions and answers.
    answers: Mapping[str, str] = field(default_factory=dict)
    # Tables for --tables alone, such as the fitted values and residuals.
    extra_tables: Callable[[], Sequence[Table]] = tuple
    filled: Filled | None = None
