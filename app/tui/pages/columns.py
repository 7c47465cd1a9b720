"""The columns of a file, each with its role and its first values."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import ClassVar

from rich.cells import set_cell_size
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import OptionList, Static

from ....data.table.errors import GsrunError
from ..widgets.keybar import Key
from ..widgets.look import plain
from ..widgets.picklist import PickList
from .page import Answers, Context, StepPage

_HELP = """\
Say what each column holds. ↑↓ choose a column; ←→, a click or a role's first letter change its role.

With a row for each individual, each visit's column is a measurement. With a row for each visit, one column \
is the id, one the time and one the value.

id         names the individual, alone or with other id columns
group      such as sex or treatment, for comparing groups
origin     a date that time is counted from, such as birth
set aside  no measurement; still there for a filter or a covariate"""


class Role(StrEnum):
    MEASUREMENT = "measurement"
    ID = "id"
    TIME = "time"
    VALUE = "value"
    GROUP = "group"
    ORIGIN = "origin"
    ASIDE = "set aside"


@dataclass(frozen=True)
class ColumnsQuestion:
    titles: Sequence[str]
    first_values: Sequence[Sequence[str]]  # for each column
    roles: Sequence[Role]  # as offered
    allowed: Sequence[Role]
    options: Sequence[str]  # the names of those that the page answers


class ColumnsPage(StepPage[list[Role]]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "leave('next')", priority=True),
        Binding("left", "turn(-1)", priority=True),
        Binding("right,space", "turn(1)", priority=True),
        *(Binding(role[0], f"assign('{role}')") for role in Role),
    ]

    def __init__(self, context: Context, question: ColumnsQuestion) -> None:
        super().__init__(context, "Columns")
        self._question, self._roles = question, list(question.roles)
        self._titles = [plain(title).plain for title in question.titles]
        self._width = min(max(8, *map(len, self._titles)), 24)

    @property
    def value(self) -> list[Role]:
        return list(self._roles)

    def _line(self, index: int) -> Text:
        role = self._roles[index]
        return Text.assemble(
            f" {set_cell_size(self._titles[index], self._width)}  ",
            plain(f"◄ {role:<11} ►  ", "" if role is Role.ASIDE else "bold"),
            plain("  ".join(cell or "·" for cell in self._question.first_values[index])),
        )

    def _lead(self) -> Text:
        long = Role.TIME in self._roles or Role.VALUE in self._roles
        return plain(f"A row for each {'visit' if long else 'individual'}. Are the roles right?", "heading")

    def body(self) -> ComposeResult:
        yield Static(self._lead(), id="lead")
        yield Static(plain(f" {'Column':<{self._width}}    {'Role':<15}First values", "dim"))
        yield PickList(*map(self._line, range(len(self._roles))), compact=True)
        yield self.error_line
        letters = Text("  ").join(plain(role[0], "key") + role[1:] for role in self._question.allowed)
        yield Static(plain(" By first letter:  ", "dim") + letters)

    def bar_keys(self) -> list[Key]:
        return [("right", "Role") if key == "f2" else (key, does) for key, does in super().bar_keys()]

    def answers(self) -> Answers:
        pairs = list(zip(self._titles, self._roles, strict=True))
        named = {
            role: [title for title, its_role in pairs if its_role is role]
            for role in (Role.ID, Role.TIME, Role.VALUE, Role.ORIGIN)  # a later step shows the group
        }
        return [(role.capitalize(), ", ".join(titles)) for role, titles in named.items() if titles]

    def explanation(self) -> tuple[str, str]:
        return "Columns", _HELP

    def _assign(self, role: Role) -> None:
        columns = self.query_one(OptionList)
        index = columns.highlighted or 0
        self._roles[index] = role
        columns.replace_option_prompt_at_index(index, self._line(index))
        self.query_one("#lead", Static).update(self._lead())

    def action_assign(self, role: str) -> None:
        if role in self._question.allowed:
            self._assign(Role(role))
            columns = self.query_one(OptionList)
            columns.highlighted = min((columns.highlighted or 0) + 1, len(self._roles) - 1)

    def action_turn(self, by: int) -> None:
        allowed = self._question.allowed
        now = allowed.index(self._roles[self.query_one(OptionList).highlighted or 0])
        self._assign(allowed[(now + by) % len(allowed)])

    def on_option_list_option_selected(self) -> None:
        self.action_turn(1)

    def complain(self, error: GsrunError) -> None:
        text = self.context.wording.text(error.message, self._question.options)
        if error.option in self._question.options:
            text += " Correct the roles above if need be, then press Enter."
        self.error_line.update(plain(text))
        self.error_line.display = True
