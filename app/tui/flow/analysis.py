"""One analysis: its file, its questions and its results, round and round until the user has done."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from textual.app import App

from ....data.table.errors import GsrunError
from ....data.table.notes import joined
from ....data.table.paths import user_path
from ... import programs
from ...core.options import Settings
from ...core.shared_options import EXCLUDE, SHEET, WHERE
from ...session.run import Run
from ..pages.file import DATA, FilePage
from ..pages.page import Context, Move, title_of
from ..pages.work import work
from ..widgets.background import Cancelled, in_thread
from .advice import Advice
from .dataset import Dataset
from .inquiry import Inquiry
from .results import Leave, OnFilledData, OtherProgram, ResultsFlow, RunAgain
from .route import Stage
from .saving import Outcome
from .wizard import Wizard

if TYPE_CHECKING:
    from ...session.replay import Replay


class AnalysisFlow:
    def __init__(
        self, app: App[Any], outcome: Outcome, program: str, given: Settings, replay: Replay | None = None
    ) -> None:
        self._app, self._outcome, self._program = app, outcome, program
        self._given, self._replay = given, replay
        self._wizard: Wizard | None = None
        self._before_filling: Inquiry | None = None

    async def run(self, source: str | None, hurried: bool = False) -> Leave:
        """Returns when the user asks for the menu, or to quit. A hurried run passes the file's page unseen."""
        refusal = None
        while True:
            example = programs.MENU[self._program].example
            page = FilePage(Context(title_of(self._program)), DATA, source, example)
            await page.show(self._app)
            if refusal:
                page.complain(refusal)
            # The statistics load while the user looks for a file.
            page.call_after_refresh(self._warm_up)
            move = Move.RUN if hurried else (await page.answer()).move
            if move is Move.BACK:
                return Leave.MENU
            source, refusal, hurried = page.value, None, False
            try:
                wizard = await self._wizard_for(source)
                wizard.start(hurried=move is Move.RUN)
                if leave := await self._ask_and_show(wizard):
                    return leave
            except Cancelled:
                pass
            except GsrunError as error:
                refusal = error
            if self._wizard:
                self._program, source = self._wizard.inquiry.program.name, self._wizard.inquiry.file.source

    def _warm_up(self) -> None:
        in_thread(lambda: programs.load(self._program)).add_done_callback(lambda loaded: loaded.exception())

    async def _wizard_for(self, source: str) -> Wizard:
        program = await work(self._app, "Starting", lambda _: programs.load(self._program))
        file = Dataset(source, program)  # read afresh, as it may have been corrected meanwhile
        if self._wizard and self._wizard.inquiry.file.source == source:
            self._wizard.inquiry = Inquiry(file, self._wizard.inquiry.settings)
        else:
            # Answers about one file say nothing about another, so only those given at the start stay.
            inquiry = Inquiry.begin(file, self._given)
            self._wizard = Wizard(self._app, inquiry, recommend=self._replay is None)
        return self._wizard

    async def _ask_and_show(self, wizard: Wizard) -> Leave | None:
        """None if the user backs out to the file."""
        while run := await wizard.run():
            verdict = await work(self._app, "Comparing", lambda _: self._verdict(wizard, run), sure=True)
            results = ResultsFlow(self._app, wizard.context(), wizard.inquiry, run, self._outcome)
            match await results.run(verdict):
                case Leave.LAST_QUESTION:
                    wizard.step_back()
                case Leave.FIRST_QUESTION:
                    wizard.start()
                case Leave() as leave:
                    return leave
                case Advice(program=str(name), source=source) if source:
                    await self._open_original(wizard, name, source)
                case Advice() as advice:
                    await wizard.take(advice, then_run=True)
                case RunAgain(settings):
                    wizard.inquiry = wizard.inquiry.answered(settings)
                    wizard.start(Stage.RUN)
                case OtherProgram(name):
                    self._replay = None
                    await wizard.change_program(name)
                case OnFilledData(name, source):
                    self._replay, self._before_filling = None, wizard.inquiry
                    await wizard.change_program(name)
                    # The saved file holds only the rows that were chosen, on one sheet, and all that was excluded.
                    settings = wizard.inquiry.settings.set(WHERE, None).set(SHEET, None)
                    if not wizard.inquiry.program.allows_gaps:
                        settings = settings.set(EXCLUDE, list(dict.fromkeys(e.id for e in run.data.excluded)))
                    wizard.inquiry = Inquiry(Dataset(source, wizard.inquiry.program), settings)
                    wizard.start(hurried=True)
        return None

    async def _open_original(self, wizard: Wizard, program: str, source: str) -> None:
        """If it was filled in here, the answers about it still stand. Otherwise they are asked afresh."""
        self._replay, wizard.answers, earlier = None, {}, self._before_filling
        if earlier and os.path.abspath(user_path(earlier.file.source)) == os.path.abspath(source):
            wizard.inquiry = earlier
            await wizard.change_program(program)
        else:
            wizard.inquiry = Inquiry(Dataset(source, wizard.inquiry.program), Settings())
            await wizard.change_program(program)
            wizard.start()

    def _verdict(self, wizard: Wizard, run: Run) -> Sequence[str]:
        if self._replay is None:
            return []
        on_data, *on_numbers = self._replay.verdict(run)
        old = Inquiry.begin(wizard.inquiry.file, self._replay.settings)
        if wizard.inquiry.settings != old.settings or run.program.name != self._replay.program:
            return [on_data + " The answers differ from the transcript's, so the numbers are not compared."]
        return [joined(on_data, *on_numbers)]
