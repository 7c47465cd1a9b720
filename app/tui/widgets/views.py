"""Scrolling views of blocks: the report, a results tab, and the panel under a question."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate, groupby

from rich.text import Text
from textual.geometry import Size
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip

from ...report.blocks import Block, Paragraph, Plot, Table
from .background import explained
from .look import plain
from .sections import Beside, Drawing, Grid, Rows, Section, spaced, text_of

GAP = Rows([Text()])


class View(ScrollView):
    class Moved(Message):
        pass

    def __init__(self, blocks: Sequence[Block] = ()) -> None:
        super().__init__()
        self.blocks = blocks
        self._sections: list[Section] = []
        self._starts = [0]
        self._arranged = Size(0, 0)

    def sections(self, width: int, height: int) -> list[Section]:
        raise NotImplementedError

    def drawing(self, plot: Plot, width: int, height: int) -> Drawing:
        return Drawing(plot, width, max(height, 9), not self.app.no_color)

    def whole(self, table: Table, width: int) -> list[Section]:
        footnote = text_of(Paragraph(table.footnote), width) if table.footnote else []
        title = text_of(Paragraph(table.title), width) if table.title else []
        # The footnote stands first, as the end of the table may be a million rows away.
        notes = [
            *(plain(row.plain, "title") for row in title),
            *(plain(row.plain, "dim") for row in footnote),
        ]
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
        self.virtual_size = Size(
            max((section.width for section in self._sections), default=0), self._starts[-1]
        )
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

    def sections(self, width: int, height: int) -> list[Section]:
        sections: list[Section] = []
        for is_plot, blocks in groupby(self.blocks, lambda block: isinstance(block, Plot)):
            if not is_plot:
                sections += [spaced(blocks, min(width, 80)), GAP]
                continue
            for plot in blocks:
                assert isinstance(plot, Plot)
                sections += [self.drawing(plot, min(width, 110), min(height, 28)), GAP]
        return sections[:-1]


class TabView(View):
    """Plots as large as will fit, and tables whole."""

    def sections(self, width: int, height: int) -> list[Section]:
        plots = [block for block in self.blocks if isinstance(block, Plot)]
        tables = [block for block in self.blocks if isinstance(block, Table)]
        across = 2 if len(plots) > 1 and width >= 130 else 1
        rows = [plots[start : start + across] for start in range(0, len(plots), across)]
        # What follows shows its title at the foot, so that it is not overlooked.
        each = height if len(rows) + len(tables) == 1 else height - 1 if height < 36 else height // 2
        sections: list[Section] = []
        for row in rows:
            drawn = [self.drawing(plot, (width + 2) // len(row) - 2, each) for plot in row]
            sections.append(Beside(*drawn) if len(drawn) == 2 else drawn[0])
        for table in tables:
            if table is not tables[0]:
                sections.append(GAP)
            sections += self.whole(table, width)
        return sections


class Panel(View, can_focus=False):
    """Text first, and a plot in the room that is left: beside it, or under it."""

    def sections(self, width: int, height: int) -> list[Section]:
        plots = [block for block in self.blocks if isinstance(block, Plot)]
        listings = [block for block in self.blocks if isinstance(block, Table) and block.listing]
        words = [b for b in self.blocks if not isinstance(b, Plot) and not getattr(b, "listing", False)]
        text = spaced(words, min(width, 100))
        sections: list[Section] = [text]
        if plots and text.height > 2 and height - text.height < 14:
            narrow = spaced(words, max(30, width * 2 // 5))
            if narrow.height <= height and width - narrow.width >= 42:
                sections = [Beside(narrow, self.drawing(plots.pop(0), width - narrow.width - 2, height))]
        sections += [self.drawing(plot, width, min(height - text.height, 30)) for plot in plots]
        return sections + [section for table in listings for section in self.whole(table, width)]
