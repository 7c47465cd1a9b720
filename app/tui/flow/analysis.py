"""One visit to a program: its file, its questions, its results, and what is done with them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from ....data.table.errors import GsrunError
from ... import programs
from ...core import outputs
from ...core import shared_options as shared
from ...core.options import Settings
from ...core.saving import Saved
from ...session import run as runs
from ...session.run import Run
from ..pages import results
from ..pages.dialogs import Ask, Choose
from ..pages.file import DATA, TRANSCRIPT, FilePage
from ..pages.menu import program_line
from ..pages.page import BACK, REST, Header, title_of
from ..pages.results import Results
from ..pages.work import Cancelled, in_thread, work
from .dataset import Dataset

if TYPE_CHECKING:
    from ...session.replay import Replay
    from ..application import Gsrun
    from .wizard import Wizard

# What is offered in a folder without data.
_EXAMPLES = {
    "missing": "monkeys-missing",
    "mixed": "dental",
    "glgc": "dental",
    "2stg": "monkeys",
    "rao": "monkeys",
}
_SHARED = (*shared.READING, shared.ALPHA, shared.LEVEL, shared.CENTER, shared.BASIS, outputs.NO_OUT)


class Visit:
    def __init__(self, app: Gsrun, name: str, settings: Settings, replay: Replay | None = None) -> None:
        self.app, self._name, self._settings, self._replay = app, name, settings, replay
        self._wizard: Wizard | None = None
        self._old_answers = settings
        self._saved: list[Saved] = []
        self._filled_file: str | None = None

    async def run(self, source: str | None, rest: bool = False) -> None:
        """Returns when the user asks for the menu."""
        error = None
        while True:
            example = _EXAMPLES.get(self._name, "monkeys-cy")
            page = FilePage(Header(title_of(self._name)), DATA, source, example)
            await self.app.show(page)
            if error:
                page.complain(error)
            # The statistics load while the user looks for a file.
            page.call_after_refresh(self._warm_up)
            move = REST if rest else await page.move()
            if move == BACK:
                return
            source, error, rest = page.source, None, False
            try:
                if await self._analyse(await self._begin(source), move == REST):
                    return
            except Cancelled:
                pass
            except GsrunError as refusal:
                error = refusal
            if self._wizard:
                self._name, source = self._wizard.program.name, self._wizard.file.source

    def _warm_up(self) -> None:
        in_thread(lambda: programs.load(self._name)).add_done_callback(lambda loaded: loaded.exception())

    async def _begin(self, source: str) -> Wizard:
        from .wizard import Wizard

        program = await work(self.app, "Starting", lambda _: programs.load(self._name))
        if self._wizard and self._wizard.file.source == source:
            self._wizard.file = Dataset(source)  # it may have been corrected meanwhile
        else:
            # Answers about one file say nothing about another, so only those given at the start stay.
            settings = self._settings.only(program.all_options)
            self._wizard = Wizard(self.app, program, Dataset(source), settings, advise=self._replay is None)
            self._old_answers = self._wizard.settings
        return self._wizard

    async def _analyse(self, wizard: Wizard, rest: bool) -> bool:
        """True if the user leaves for the menu, False if for the file."""
        from .wizard import AT_FITNESS, Wizard, carried_over

        start = 0
        while run := await wizard.run(start, rest=rest):
            move, rest = await self._results(wizard, run), False
            if move == results.MENU:
                return True
            if move in (BACK, results.CHANGE):
                start = -1 if move == BACK else 0
                continue
            on_filled = move.startswith(results.FILLED)
            name, file, settings = move.removeprefix(results.FILLED), wizard.file, wizard.settings
            program = await work(self.app, "Starting", lambda _, name=name: programs.load(name))  # type: ignore[misc]
            if on_filled and self._filled_file:
                # The saved file holds only the rows that were chosen, on one sheet.
                file = Dataset(self._filled_file)
                settings = settings.set(shared.WHERE, None).set(shared.SHEET, None)
            answers = {at: pairs for at, pairs in wizard.answers.items() if at < AT_FITNESS}
            self._wizard = wizard = Wizard(self.app, program, file, carried_over(settings, program, _SHARED))
            wizard.answers = answers
            self._replay, start, rest = None, 0 if on_filled else AT_FITNESS, on_filled
        return False

    def _verdict(self, wizard: Wizard, run: Run) -> Sequence[str]:
        if self._replay is None:
            return []
        verdict = self._replay.verdict(run)
        if wizard.settings != self._old_answers or run.program.name != self._replay.program:
            return [verdict[0], "The answers differ from the transcript's, so the numbers are not compared."]
        return verdict

    async def _results(self, wizard: Wizard, run: Run) -> str:
        """Returns the move that leaves the results: one of theirs, or a program's name."""
        verdict = await work(self.app, "Comparing", lambda _: self._verdict(wizard, run), sure=True)
        page = Results(wizard.header(), run, verdict)
        self._saved, self._filled_file = [], None
        self._note(await work(self.app, "Saving", lambda _: runs.save_outputs(run), sure=True))
        self.app.status = int(run.result._failed)
        await self.app.show(page)
        self._say(page)
        if run.result._report.filled and not self._filled_file and not self._replay:
            await self._save_filled(run)
        while True:
            self._say(page)
            move = await page.move()
            if move == results.QUIT:
                self.app.exit()
            elif move in (BACK, results.CHANGE, results.MENU):
                return move
            elif leave := await self._act(move, run):
                return leave

    async def _act(self, move: str, run: Run) -> str | None:
        filled, name = run.result._report.filled, run.program.name
        if move == results.FIGURE:
            text = "A figure fit for print. End its name in .pdf, .svg or .png."
            await self._save(
                "Save a figure", text, f"{name}.pdf", lambda to: [runs.save(run, outputs.FIGURE, to)]
            )
        elif move == results.TABLES:
            text = "Every table is saved whole, as CSV, in this folder."
            await self._save(
                "Save the tables", text, f"{name}-tables", lambda to: [runs.save(run, outputs.TABLES, to)]
            )
        elif move == results.OTHER:
            names = [other for other in programs.MENU if other != name]
            box = Choose("Another program", "On the same data:", [program_line(other) for other in names])
            chosen = await self.app.push_screen_wait(box)
            return None if chosen is None else names[chosen]
        elif filled and move == results.SAVE:
            await self._save_filled(run)
        elif filled and not filled.stacked:
            if not self._filled_file:
                await self._save_filled(run)
            return move if self._filled_file else None
        return None

    async def _save_filled(self, run: Run) -> None:
        filled = run.result._report.filled
        assert filled is not None
        text = "Save them under this name? Esc lets you look first."
        await self._save(
            "Filled-in data", text, filled.suggested_name, lambda to: [runs.save(run, outputs.FILLED, to)]
        )

    async def _save(
        self, title: str, text: str, name: str | None, save: Callable[[str], list[Saved]]
    ) -> None:
        error = ""
        while name := await self.app.push_screen_wait(Ask(title, text, name or "", error)):
            try:
                saved = await work(self.app, "Saving", lambda _, to=name: save(to), sure=True)  # type: ignore[misc]
            except GsrunError as refusal:
                error = str(refusal)
                continue
            if not (error := next((str(each.error) for each in saved if each.error), "")):
                self._note(saved)
                return

    def _note(self, saved: Sequence[Saved]) -> None:
        kinds = {each.option for each in saved}
        self._saved = [*(each for each in self._saved if each.option not in kinds), *saved]
        self.app.farewell += [replace(each, path=each.path.absolute()).message for each in saved]
        for each in saved:
            if each.option is outputs.FILLED.option and not each.error:
                self._filled_file = str(each.path)

    def _say(self, page: Results) -> None:
        page.say([each.message for each in self._saved], failed=any(each.error for each in self._saved))


async def reopen(app: Gsrun) -> None:
    """Asks for a transcript, and goes through its questions with the old answers."""
    page = FilePage(Header("replay: reopen an earlier analysis"), TRANSCRIPT, None)
    await app.show(page)

    def read(progress: object) -> Replay:
        from ...session.replay import read_transcript

        return read_transcript(page.source)

    while (move := await page.move()) != BACK:
        try:
            replay = await work(app, "Reading the transcript", read)
        except Cancelled:
            continue
        except GsrunError as error:
            page.complain(error)
            continue
        await Visit(app, replay.program, replay.settings, replay).run(replay.source, move == REST)
        return
