"""From the reader's roles to the page of columns, and from that page's answer back to options."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ....data.table.errors import GsrunError
from ...core.options import Option, Settings
from ...core.shared_options import COLUMNS, GROUP, ID, ORIGIN, TIME, VALUE
from ..pages.columns import ColumnsQuestion, Role

if TYPE_CHECKING:
    from ....data.layouts.roles import Roles
    from ....data.table.table import Table

ROLE_OPTIONS: dict[Role, Option[Any]] = {
    Role.MEASUREMENT: COLUMNS,
    Role.ID: ID,
    Role.TIME: TIME,
    Role.VALUE: VALUE,
    Role.GROUP: GROUP,
    Role.ORIGIN: ORIGIN,
}
_FIRST_ROWS = 16


def columns_question(table: Table, roles: Roles, takes_groups: bool) -> ColumnsQuestion:
    allowed = [role for role in Role if takes_groups or role is not Role.GROUP]
    single = {
        Role.GROUP: roles.group,
        Role.TIME: roles.time,
        Role.VALUE: roles.value,
        Role.ORIGIN: roles.origin,
    }
    role_of = dict.fromkeys(roles.measurements, Role.MEASUREMENT)
    role_of |= {column: role for role, column in single.items() if column and role in allowed}
    role_of |= dict.fromkeys(roles.id, Role.ID)
    rows = table.preview(_FIRST_ROWS)
    return ColumnsQuestion(
        titles=[column.name for column in table.columns],
        first_values=[[row[at] for row in rows] for at in range(len(table.columns))],
        roles=[role_of.get(column, Role.ASIDE) for column in table.columns],
        allowed=allowed,
        options=[option.name for option in ROLE_OPTIONS.values()],
    )


def with_roles(settings: Settings, table: Table, roles: Sequence[Role]) -> Settings:
    if Role.MEASUREMENT in roles and (Role.TIME in roles or Role.VALUE in roles):
        raise GsrunError(
            "Mark either measurements (a row for each individual), or a time and a value (a row for each "
            "visit), and set the other columns aside."
        )
    if Role.MEASUREMENT not in roles and Role.VALUE not in roles:
        raise GsrunError("Mark the columns to analyse as measurements, or one column as the value.")
    for role, option in ROLE_OPTIONS.items():
        pairs = zip(table.columns, roles, strict=True)
        chosen = [table.reference(column) for column, its_role in pairs if its_role is role]
        if len(chosen) > 1 and option not in (COLUMNS, ID):
            raise GsrunError(f"Only one column can be the {role}, not {' and '.join(chosen)}.")
        settings = settings.set(option, ",".join(chosen))
    return settings
