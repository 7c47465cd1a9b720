"""Asks for an output's name and details, and keeps account of what was saved."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from textual.app import App

from ....data.table.errors import GsrunError
from ....data.table.notes import Weight, joined, labelled
from ...core.options import Settings
from ...core.outputs import FILLED, Output
from ...core.saving import Saved
from ...session import run as runs
from ...session.run import Run
from ..pages.dialogs import Ask
from ..pages.form import SideForm
from ..pages.page import Context
from ..pages.work import work
from .output_questions import output_questions, with_plot_in_view


@dataclass
class Outcome:
    """What is left when the screens have gone."""

    status: int = 0  # 1 if the last fit did not converge
    saved: list[str] = field(default_factory=list)


class Saver:
    def __init__(self, app: App[Any], run: Run, context: Context, outcome: Outcome) -> None:
        self._app, self._run, self._context, self._outcome = app, run, context, outcome
        self.latest: list[Saved] = []  # of each output

    def path_of(self, output: Output) -> str | None:
        paths = (str(each.path) for each in self.latest if each.option is output.option and not each.error)
        return next(paths, None)

    async def save_what_was_asked(self) -> None:
        """The transcript, and the outputs that the command line named."""
        self._record(await work(self._app, "Saving", lambda _: runs.save_outputs(self._run), sure=True))

    async def ask_and_save(self, output: Output, tab: str = "") -> None:
        """`tab` is the one in view."""
        suggested = runs.offered_outputs(self._run)[output]
        await (
            self._ask_details(output, suggested, tab) if output.details else self._ask_name(output, suggested)
        )

    async def _ask_details(self, output: Output, suggested: str, tab: str) -> None:
        contents = self._run.result._contents
        questions = output_questions(output, contents, suggested)
        settings = with_plot_in_view(self._run.settings, output, contents, tab)
        form = SideForm(self._context, questions, settings, questions.proposed(settings))
        async with form.over(self._app):
            while (answer := await form.answer()).move.accepts:
                if not (
                    error := await self._save(output, answer.value[output.option] or suggested, answer.value)
                ):
                    break
                form.complain(error)

    async def _ask_name(self, output: Output, name: str | None) -> None:
        title, complaint = output.option.question, self._objections() if output is FILLED else ""
        while name := await self._app.push_screen_wait(Ask(title, output.prompt, name or "", complaint)):
            if not (error := await self._save(output, name, self._run.settings)):
                return
            complaint = self._context.wording.text(error.message)

    def _objections(self) -> str:
        """Data leave the report behind when they are saved, so what is gravely wrong with them is said first."""
        grave = [note for note in self._run.result.notes if note.weight == Weight.GRAVE]
        return self._context.wording.text(joined(*map(labelled, grave), by="\n"))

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
