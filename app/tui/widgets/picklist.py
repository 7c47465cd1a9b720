"""A list to choose from."""

from rich.segment import Segment
from rich.style import Style
from textual.strip import Strip
from textual.widgets import OptionList

from .look import STYLES


class PickList(OptionList):
    """Textual's own list drops reverse video, and without colours its selection could not be seen."""

    def render_line(self, y: int) -> Strip:
        strip = super().render_line(y)
        shown = {segment.style.meta.get("option") for segment in strip if segment.style}
        if self.highlighted is None or self.highlighted not in shown:
            return strip
        style = STYLES["chosen"] + Style.from_meta({"option": self.highlighted})
        return Strip([Segment(strip.text, style)], strip.cell_length)
