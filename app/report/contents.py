"""Everything that the outputs of one result are made from."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from .blocks import Block, Filled, Plot, Table


@dataclass(frozen=True)
class Contents:
    program: str
    blocks: Sequence[Block]  # the report, as it is shown
    extra_tables: Callable[[], Sequence[Table]] = tuple
    filled: Filled | None = None

    def tables(self) -> list[Table]:
        """Those of the report, then those that are too long to be shown."""
        return [block for block in (*self.blocks, *self.extra_tables()) if isinstance(block, Table)]

    @property
    def panels(self) -> dict[str, Plot]:
        """Every plot, under the name of its tab: `growth-rate`, or `curve` and `curve-2` for two in one tab."""
        named: dict[str, Plot] = {}
        for plot in self.blocks:
            if isinstance(plot, Plot):
                name = stem = panel_name(plot.tab or plot.title)
                count = 1
                while name in named:
                    count += 1
                    name = f"{stem}-{count}"
                named[name] = plot
        return named


def panel_name(text: str) -> str:
    return "-".join(re.findall(r"[^\W_]+", text.lower()))
