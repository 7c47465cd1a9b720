"""The columns of a file, each with its role and its first values."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar

from rich.cells import set_cell_size
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import OptionList, Static

from ....data.table.errors import GsrunError
from ...core.options import Option, Settings
from ...core.shared_options import COLUMNS, GROUP, ID, ORIGIN, TIME, VALUE
from ..refusals import under_columns
from ..widgets.keybar import Key
from ..widgets.look import plain
from ..widgets.picklist import PickList
from .page import NEXT, Header, StepPage

if TYPE_CHECKING:
    from ....data.layouts.roles import Roles
    from ....data.table.table import Table

OPTIONS: dict[str, Option[Any]] = {
    "measurement": COLUMNS,
    "id": ID,
    "time": TIME,
    "value": VALUE,
    "group": GROUP,
    "origin": ORIGIN,
}
ASIDE = "set aside"
_HELP = """\
Say what each column holds. ↑↓ choose a column; ←→, a click or a role's first letter change its role.

With a row for each individual, each visit's column is a measurement. With a row for each visit, one column \
is the id, one the time and one the value.

id         names the individual, alone or with other id columns
group      such as sex or treatment, for comparing groups
origin     a date that time is counted from, such as birth
set aside  no measurement; still there for a filter or a covariate"""


def role_names(table: Table, roles: Roles) -> list[str]:
    named = dict.fromkeys(roles.measurements, "measurement")
    single = {"group": roles.group, "time": roles.time, "value": roles.value, "origin": roles.origin}
    named |= {column: role for role, column in single.items() if column}
    named |= dict.fromkeys(roles.id, "id")
    return [named.get(column, ASIDE) for column in table.columns]


def references(table: Table) -> list[str]:
    """How an option names each column."""
    titles = [column.name.casefold() for column in table.columns]
    return [
        c.name if c.title.strip() and "," not in c.name and titles.count(title) == 1 else str(c.position)
        for c, title in zip(table.columns, titles, strict=True)
    ]


def with_roles(settings: Settings, table: Table, names: Sequence[str]) -> Settings:
    refs = references(table)
    if "measurement" in names and {"time", "value"} & set(names):
        raise GsrunError(
            "Mark either measurements (a row for each individual), or a time and a value (a row for each "
            "visit), and set the other columns aside."
        )
    if not {"measurement", "value"} & set(names):
        raise GsrunError("Mark the columns to analyse as measurements, or one column as the value.")
    for role, option in OPTIONS.items():
        chosen = [ref for ref, name in zip(refs, names, strict=True) if name == role]
        if len(chosen) > 1 and option not in (COLUMNS, ID):
            raise GsrunError(f"Only one column can be the {role}, not {' and '.join(chosen)}.")
        settings = settings.set(option, ",".join(chosen))
    return settings


class ColumnsPage(StepPage):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", f"move('{NEXT}')", priority=True),
        Binding("left", "turn(-1)", priority=True),
        Binding("right,space", "turn(1)", priority=True),
        *(Binding(role[0], f"assign('{role}')") for role in (*OPTIONS, ASIDE)),
    ]

    def __init__(self, header: Header, table: Table, names: Sequence[str], takes_groups: bool) -> None:
        super().__init__(header, "Columns")
        self._roles = [role for role in (*OPTIONS, ASIDE) if takes_groups or role != "group"]
        self.names = [name if name in self._roles else ASIDE for name in names]
        self._titles = [plain(column.name).plain for column in table.columns]
        self._samples = [
            "  ".join(cell or "·" for cell in cells) for cells in zip(*table.preview(16), strict=True)
        ]
        self._width = min(max(8, *map(len, self._titles)), 24)
        self._error = Static(classes="error")
        self._error.display = False

    def _line(self, index: int) -> Text:
        role = self.names[index]
        return Text.assemble(
            f" {set_cell_size(self._titles[index], self._width)}  ",
            plain(f"◄ {role:<11} ►  ", "" if role == ASIDE else "bold"),
            plain(self._samples[index] if self._samples else ""),
        )

    def _layout(self) -> Text:
        long = {"time", "value"} & set(self.names)
        return plain(f"A row for each {'visit' if long else 'individual'}. Are the roles right?", "heading")

    def body(self) -> ComposeResult:
        yield Static(self._layout(), id="lead")
        yield Static(plain(f" {'Column':<{self._width}}    {'Role':<15}First values", "dim"))
        yield PickList(*map(self._line, range(len(self.names))), compact=True)
        yield self._error
        letters = Text("  ").join(plain(role[0], "key") + role[1:] for role in self._roles)
        yield Static(plain(" By first letter:  ", "dim") + letters)

    def keys(self) -> list[Key]:
        usual = super().keys()
        return [("right", "Role") if key == "f2" else (key, does) for key, does in usual]

    def answers(self) -> list[tuple[str, str]]:
        pairs = list(zip(self._titles, self.names, strict=True))
        named = {role: ", ".join(title for title, name in pairs if name == role) for role in OPTIONS}
        return [
            (role.capitalize(), titles) for role, titles in named.items() if titles and role != "measurement"
        ]

    def explanation(self) -> tuple[str, str]:
        return "Columns", _HELP

    def action_assign(self, role: str, step: bool = True) -> None:
        columns = self.query_one(OptionList)
        if role in self._roles and (index := columns.highlighted) is not None:
            self.names[index] = role
            columns.replace_option_prompt_at_index(index, self._line(index))
            columns.highlighted = min(index + step, len(self.names) - 1)
            self.query_one("#lead", Static).update(self._layout())

    def action_turn(self, by: int) -> None:
        now = self._roles.index(self.names[self.query_one(OptionList).highlighted or 0])
        self.action_assign(self._roles[(now + by) % len(self._roles)], step=False)

    def on_option_list_option_selected(self) -> None:
        self.action_turn(1)

    def complain(self, error: GsrunError) -> None:
        self._error.update(plain(under_columns(str(error))))
        self._error.display = True
