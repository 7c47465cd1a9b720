"""The choice between rival readings of a file, each with a few cells as it would read them."""

from collections.abc import Sequence
from dataclasses import dataclass

from rich.text import Text

from ....data.table.errors import Rival
from ..pages.choice import ChoiceQuestion
from ..widgets.look import aligned, plain
from .advice import Advice
from .inquiry import Inquiry

_ROOM = 14  # lines for all the entries, at 24 rows
_FEWEST_ROWS = 3  # the headings, and two rows to compare


def _entry(rival: Rival, most_rows: int) -> Text:
    rows = [f"     {row}" for row in aligned(rival.preview[:most_rows])]
    styled = [plain(row, "" if at else "dim") for at, row in enumerate(rows)]
    return Text("\n").join([plain(f" {rival.description}", "bold"), *styled])


@dataclass
class Doubt:
    """It is remembered, so that going back shows the same choice again."""

    rivals: Sequence[Rival]
    before: Inquiry
    chosen: int = 0

    def question(self) -> ChoiceQuestion:
        most_rows = max(_ROOM // len(self.rivals) - 1, _FEWEST_ROWS)
        return ChoiceQuestion(
            "How to read the file",
            f"It can be read in {len(self.rivals)} ways, shown by their first values. Which is right?",
            [_entry(rival, most_rows) for rival in self.rivals],
            "The file leaves a doubt, and gsrun does not guess. Under each reading stand its first few "
            "values, as that reading takes them. Choose with ↑↓ the one that matches your study. If none "
            "does, F2 lets you give each column's role, and F3 the file's format.",
            self.chosen,
            must_be_read=True,
        )

    def settled(self, inquiry: Inquiry, chosen: int) -> Inquiry:
        """An earlier choice is undone first."""
        settings = inquiry.settings
        for remedy in self.rivals[self.chosen].remedies:
            if option := inquiry.option(remedy.option):
                settings = settings.set(option, self.before.settings.given.get(option.name))
        self.chosen = chosen
        return Advice(self.rivals[chosen].remedies).filled_into(inquiry.answered(settings))
