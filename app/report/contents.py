"""Everything that the outputs of one result are made from."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from .blocks import Block, Filled, Heading, Plot, Table


def sections(blocks: Sequence[Block]) -> list[tuple[Heading | None, list[Block]]]:
    """The blocks under each heading, after those above the first."""
    found: list[tuple[Heading | None, list[Block]]] = [(None, [])]
    for block in blocks:
        if isinstance(block, Heading):
            found.append((block, []))
        else:
            found[-1][1].append(block)
    return found


def panel_name(text: str) -> str:
    return "-".join(re.findall(r"[^\W_]+", text.lower()))


@dataclass(frozen=True)
class Contents:
    program: str
    title: str
    origin: str  # the release, the program and the data
    blocks: Sequence[Block]  # the report, as it is shown
    extra_tables: Callable[[], Sequence[Table]] = tuple
    filled: Filled | None = None

    def tables(self) -> list[tuple[str, Table]]:
        """Those of the report, each with its section's heading, then those that are too long to be shown."""
        shown = [
            (heading.text if heading else "", block)
            for heading, blocks in sections(self.blocks)
            for block in blocks
            if isinstance(block, Table)
        ]
        return [*shown, *(("", table) for table in self.extra_tables())]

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

    def relabelled(self, lead: Plot, x_label: str | None, y_label: str | None) -> Contents:
        """The labels go on the lead plot's axes, and on every other axis that was labelled as they were."""

        def changed(block: Block) -> Block:
            if not isinstance(block, Plot):
                return block
            x = x_label if block.x_label == lead.x_label else None
            y = y_label if block.y_label == lead.y_label else None
            return replace(block, x_label=x or block.x_label, y_label=y or block.y_label)

        return replace(self, blocks=[changed(block) for block in self.blocks])
