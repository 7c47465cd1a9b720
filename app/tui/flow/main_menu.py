"""From the main menu into an analysis, new or reopened, and back."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from textual.app import App

from ....data.table.errors import GsrunError
from ...core.options import Settings
from ..pages.dialogs import Help
from ..pages.file import TRANSCRIPT, FilePage
from ..pages.menu import QUIT, REPLAY, Menu
from ..pages.page import Context, Move
from ..pages.work import work
from ..widgets.background import Cancelled, explained
from .analysis import AnalysisFlow
from .results import Leave
from .saving import Outcome

if TYPE_CHECKING:
    from ...session.replay import Replay


async def lead(
    app: App[Any], outcome: Outcome, choice: str | None, source: str | None, given: Settings
) -> None:
    """The whole course of the application. With a choice, the menu is at first passed over."""
    while choice != QUIT:
        try:
            if choice and await _follow(app, outcome, choice, source, given) is Leave.QUIT:
                break
        except Exception as error:
            await app.push_screen_wait(Help("Something went wrong", str(explained(error))))
        menu = Menu()
        await menu.show(app)
        choice, source, given = await menu.answer(), None, Settings()
    app.exit()


async def _follow(app: App[Any], outcome: Outcome, choice: str, source: str | None, given: Settings) -> Leave:
    if choice == REPLAY:
        return await _reopen(app, outcome)
    return await AnalysisFlow(app, outcome, choice, given).run(source)


async def _reopen(app: App[Any], outcome: Outcome) -> Leave:
    """Asks for a transcript, and goes through its questions with the old answers."""
    page = FilePage(Context("replay: reopen an earlier analysis"), TRANSCRIPT, None)
    await page.show(app)

    def read(progress: object) -> Replay:
        from ...session.replay import read_transcript

        return read_transcript(page.value)

    while (move := (await page.answer()).move) is not Move.BACK:
        try:
            replay = await work(app, "Reading the transcript", read)
        except Cancelled:
            continue
        except GsrunError as error:
            page.complain(error)
            continue
        flow = AnalysisFlow(app, outcome, replay.program, replay.settings, replay)
        return await flow.run(replay.source, hurried=move is Move.RUN)
    return Leave.MENU
