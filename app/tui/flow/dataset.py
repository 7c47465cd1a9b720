"""One chosen file as a program reads it, read again only when an answer changes how."""

from __future__ import annotations

import copy
import threading
from typing import TYPE_CHECKING

from ....data.table.errors import GsrunError
from ....data.table.request import Request
from ...core.options import Settings
from ...core.program import Program
from ...core.shared_options import DECIMAL, ENCODING, GROUP, HEADER, KEEP_SUMMARIES, LAYOUT, SHEET
from ...session.run import open_table, read_data

if TYPE_CHECKING:
    from ....data.layouts.roles import Roles
    from ....data.measure.measurements import Measurements
    from ....data.table.table import Table

TABLE_OPTIONS = (SHEET, LAYOUT, HEADER, DECIMAL, ENCODING, KEEP_SUMMARIES)


class Dataset:
    def __init__(self, source: str, program: Program) -> None:
        self.source, self.program = source, program
        self._table: tuple[Settings, Table] | None = None
        self._data: tuple[tuple[Table, Request, bool], Measurements] | None = None
        # A panel and a check often want the same reading at once. The second waits for the first.
        self._lock = threading.RLock()

    def read_by(self, program: Program) -> Dataset:
        """What has been read so far is kept."""
        other = copy.copy(self)
        other.program = program
        return other

    def table(self, settings: Settings) -> Table:
        settings = settings.only(TABLE_OPTIONS)
        with self._lock:
            if self._table is None or self._table[0] != settings:
                self._table = settings, open_table(self.source, settings)
            return self._table[1]

    def data(self, settings: Settings) -> Measurements:
        with self._lock:
            table = self.table(settings)
            key = (
                table,
                self.program.request(table, settings),
                GROUP in settings and self.program.takes_groups,
            )
            if self._data is None or self._data[0] != key:
                self._data = key, read_data(self.program, table, settings)
            return self._data[1]

    def roles(self, settings: Settings) -> Roles:
        """The roles as they would be offered, even where the reader would refuse to guess."""
        from ....data.layouts.offer import best_guess

        table = self.table(settings)
        try:
            request = self.program.request(table, settings)
        except GsrunError:
            request = Request()
        return best_guess(table, request)
