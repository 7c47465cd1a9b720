"""Scrolling views of blocks: the report, a results tab, and the panel under a question."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, groupby, takewhile

from rich.text import Text
from textual.geometry import Size
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip

from ...report.blocks import Block, Paragraph, Plot, Table
from ...report.plot_series import is_crowded, is_grouped, lines_alone
from ...report.text import Reword
from .background import explained
from .look import plain
from .sections import Beside, Drawing, Grid, Rows, Section, drawn_apart, spaced, styled

GAP = Rows([Text()])
_LOWEST_PLOT = 9  # rows
_ROOM_FOR_TWO_PLOTS = 130  # columns


class View(ScrollView):
    class Moved(Message):
        pass

    def __init__(self, blocks: Sequence[Block], reword: Reword) -> None:
        super().__init__()
        self.blocks, self.reword = blocks, reword
        self._sections: list[Section] = []
        self._starts = [0]
        self._arranged = Size(0, 0)

    def sections(self, width: int, height: int) -> list[Section]:
        raise NotImplementedError

    @property
    def hides_a_warning(self) -> bool:
        return False

    def drawing(self, plot: Plot, width: int, height: int) -> Drawing:
        plot = replace(plot, caption=self.reword(plot.caption))
        return Drawing(plot, width, max(height, _LOWEST_PLOT), not self.app.no_color)

    def drawings(self, plot: Plot, width: int, height: int) -> list[Section]:
        """Groups that colour cannot keep apart get a small box each."""
        apart = replace(plot, caption=self.reword(plot.caption))
        if self.app.no_color and is_grouped(plot):
            return [drawn_apart(apart, width, colour=False)]
        if not is_crowded(plot):
            return [self.drawing(plot, width, height)]
        together = replace(lines_alone(plot), title="The lines together. ↓ shows each in full.", caption="")
        return [
            Rows(styled(plot.title, width, "title")),
            self.drawing(together, width, height - 1),
            drawn_apart(replace(apart, title=""), width, colour=True),
        ]

    def whole(self, table: Table, width: int) -> list[Section]:
        # The footnote stands first, as the end of the table may be a million rows away.
        notes = [*styled(table.title, width, "title"), *styled(self.reword(table.footnote), width, "dim")]
        return [Rows(notes), Grid(table)]

    def show(self, blocks: Sequence[Block]) -> None:
        self.blocks, self._arranged = blocks, Size(0, 0)
        self.on_resize()

    def on_resize(self) -> None:
        size = Size(self.size.width - self.styles.scrollbar_size_vertical, self.size.height)
        if size == self._arranged or size.width < 10:
            return
        self._arranged = size
        try:
            self._sections = self.sections(*size)
        except Exception as error:
            self._sections = [spaced([Paragraph(str(explained(error)), warning=True)], size.width)]
        self._starts = [0, *accumulate(section.height for section in self._sections)]
        self.virtual_size = Size(max((each.width for each in self._sections), default=0), self._starts[-1])
        self.refresh()
        self.post_message(self.Moved())

    def watch_scroll_y(self, old_value: float, new_value: float) -> None:
        super().watch_scroll_y(old_value, new_value)
        self.post_message(self.Moved())

    def render_line(self, y: int) -> Strip:
        left, top = self.scroll_offset
        width, at = self.size.width, bisect_right(self._starts, top + y) - 1
        if at >= len(self._sections):
            return Strip.blank(width, self.rich_style)
        section, index = self._sections[at], top + y - self._starts[at]
        if isinstance(section, Grid) and y < Grid.HEAD:
            index = min(index, y)  # the names stay in view
        strip = Strip(section.row(index).render(self.app.console))
        return strip.crop_extend(left, left + width, None).apply_style(self.rich_style)


class ReportView(View):
    """The text is the transcript's; only the plots grow with the screen."""

    _last_warning = 0  # the row on which the summary's last warning ends

    @property
    def hides_a_warning(self) -> bool:
        return self.scroll_offset.y + self.size.height < self._last_warning

    def sections(self, width: int, height: int) -> list[Section]:
        summary = list(takewhile(lambda block: isinstance(block, Paragraph), self.blocks[1:]))
        warnings = [
            at for at, block in enumerate(summary, 2) if isinstance(block, Paragraph) and block.warning
        ]
        self._last_warning = spaced(
            self.blocks[: max(warnings, default=0)], min(width, 80), self.reword
        ).height
        sections: list[Section] = []
        for is_plot, blocks in groupby(self.blocks, lambda block: isinstance(block, Plot)):
            if not is_plot:
                sections += [spaced(blocks, min(width, 80), self.reword), GAP]
                continue
            for plot in blocks:
                assert isinstance(plot, Plot)
                sections += [*self.drawings(plot, min(width, 110), min(height, 28)), GAP]
        return sections[:-1]


class TabView(View):
    """Plots as large as will fit, and tables whole."""

    def sections(self, width: int, height: int) -> list[Section]:
        plots = [block for block in self.blocks if isinstance(block, Plot)]
        tables = [block for block in self.blocks if isinstance(block, Table)]
        across = 2 if width >= _ROOM_FOR_TWO_PLOTS and not any(map(is_grouped, plots)) else 1
        rows = [plots[start : start + across] for start in range(0, len(plots), across)]
        if len(rows) + len(tables) > 1:
            # What follows shows its title at the foot, so that it is not overlooked.
            height = height - 1 if height < 36 else height // 2
        sections = [section for row in rows for section in self._row(row, width, height)]
        for table in tables:
            if table is not tables[0]:
                sections.append(GAP)
            sections += self.whole(table, width)
        return sections

    def _row(self, plots: Sequence[Plot], width: int, height: int) -> list[Section]:
        if len(plots) == 1:
            return self.drawings(plots[0], width, height)
        return [Beside(*(self.drawing(plot, width // 2 - 1, height) for plot in plots))]


class Panel(View, can_focus=False):
    """Text first, and a plot in the room that is left: beside it, under it, or not at all. It says when it is cut."""

    def sections(self, width: int, height: int) -> list[Section]:
        plots = [lines_alone(b) if is_crowded(b) else b for b in self.blocks if isinstance(b, Plot)]
        listings = [block for block in self.blocks if isinstance(block, Table) and block.listing]
        words = [b for b in self.blocks if not isinstance(b, Plot) and not getattr(b, "listing", False)]
        sections = self._illustrated(words, plots, width, height)
        sections += [section for table in listings for section in self.whole(table, width)]
        # A last row for the notice of more columns, so that it covers nothing.
        return [*sections, GAP] if any(section.width > width for section in sections) else sections

    def _illustrated(
        self, words: Sequence[Block], plots: list[Plot], width: int, height: int
    ) -> list[Section]:
        text = spaced(words, min(width, 100), self.reword)
        sections: list[Section] = [text]
        if plots and text.height and height - text.height < 14:
            tables = spaced(
                [block for block in words if isinstance(block, Table)], width
            )  # they must not fold
            narrow = spaced(words, max(30, width * 2 // 5, tables.width), self.reword)
            is_worth_it = text.height > 2 or height - text.height < _LOWEST_PLOT
            if is_worth_it and max(narrow.height, _LOWEST_PLOT) <= height and width - narrow.width >= 42:
                sections = [Beside(narrow, self.drawing(plots.pop(0), width - narrow.width - 2, height))]
        room = min(height - text.height, 30)
        return sections + [self.drawing(plot, width, room) for plot in plots if room >= _LOWEST_PLOT]

    def _what_is_cut(self) -> str:
        below = self.virtual_size.height - self.scroll_offset.y - self.size.height
        to_the_right = self.virtual_size.width > self.scroll_offset.x + self.size.width
        parts = []
        if below > 0:
            parts.append(f"↓ {below + 1:,} more lines: PgDn")  # the notice covers one itself
        if to_the_right:
            parts.append("→ more columns: Ctrl →")
        return "   ".join(parts)

    def render_line(self, y: int) -> Strip:
        if y == self.size.height - 1 and (notice := self._what_is_cut()):
            strip = Strip(plain(f" {notice}", "dim").render(self.app.console))
            return strip.crop_extend(0, self.size.width, None).apply_style(self.rich_style)
        return super().render_line(y)
