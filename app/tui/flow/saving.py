"""Asks for an output's name and details, and keeps account of what was saved."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from textual.app import App

from ....data.table.errors import GsrunError
from ...core.options import Settings
from ...core.outputs import Output
from ...core.saving import Saved
from ...session import run as runs
from ...session.run import Run
from ..pages.dialogs import Ask
from ..pages.work import work
from ..widgets.wording import Wording


@dataclass
class Outcome:
    """What is left when the screens have gone."""

    status: int = 0  # 1 if the last fit did not converge
    saved: list[str] = field(default_factory=list)


class Saver:
    def __init__(self, app: App[Any], run: Run, wording: Wording, outcome: Outcome) -> None:
        self._app, self._run, self._wording, self._outcome = app, run, wording, outcome
        self.latest: list[Saved] = []  # of each output

    def path_of(self, output: Output) -> str | None:
        paths = (str(each.path) for each in self.latest if each.option is output.option and not each.error)
        return next(paths, None)

    async def save_what_was_asked(self) -> None:
        """The transcript, and the outputs that the command line named."""
        self._record(await work(self._app, "Saving", lambda _: runs.save_outputs(self._run), sure=True))

    async def ask_and_save(self, output: Output) -> None:
        name: str | None = runs.offered_outputs(self._run)[output]
        complaint = ""
        title = output.option.question
        while name := await self._app.push_screen_wait(Ask(title, output.prompt, name or "", complaint)):
            if not (error := await self._save(output, name, self._run.settings)):
                return
            complaint = self._wording.text(error.message, [output.option.name])

    async def _save(self, output: Output, name: str, details: Settings) -> GsrunError | None:
        write = partial(runs.save, self._run, output, name, details)
        try:
            saved = await work(self._app, "Saving", lambda _: write(), sure=True)
        except GsrunError as fault:
            return fault
        if not saved.error:
            self._record([saved])
        return saved.error

    def _record(self, saved: Sequence[Saved]) -> None:
        options = {each.option for each in saved}
        self.latest = [*(each for each in self.latest if each.option not in options), *saved]
        self._outcome.saved += [replace(each, path=each.path.absolute()).message for each in saved]
