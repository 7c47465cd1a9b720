"""The way from a file to a run, with its detours for refusals and advice."""

from __future__ import annotations

from collections.abc import Callable

from ....data.table.errors import AmbiguityError, GsrunError
from ... import programs
from ...session.run import Run, analyse
from ..pages.page import Move
from ..pages.work import work
from ..widgets.background import Cancelled
from .advice import Advice
from .interview import Detour, Exit, Interview
from .rivals import Doubt
from .route import ABOUT_THE_FILE, Place, Stage, Walk, route_of
from .stages import visit
from .step_questions import Recommender


class Wizard(Interview):
    def start(self, at: Place = Stage.FORMAT, *, hurried: bool = False) -> None:
        self.walk = Walk(route_of(self.inquiry.program), at, hurried=hurried)

    def step_back(self) -> None:
        self.walk.leave(Move.BACK)

    async def change_program(self, name: str, *, hurried: bool = False) -> None:
        """The answers about the file stay."""
        program = await work(self.app, "Starting", lambda _: programs.load(name), sure=True)
        self.inquiry, self.recommender = self.inquiry.handed_to(program), Recommender()
        self.answers = {place: self.answers.get(place, ()) for place in ABOUT_THE_FILE}
        self.start(Stage.FITNESS, hurried=hurried)

    async def take(self, advice: Advice, *, then_run: bool = False) -> None:
        """Leads to the program or the question that the advice is about, with its answer filled in."""
        if advice.program:
            await self.change_program(advice.program, hurried=self.walk.hurried and not then_run)
        self.inquiry = advice.filled_into(self.inquiry)
        if advice.option and not advice.program:
            self.walk.go_to(await self._place_of(advice.option), advice.option)
            self.walk.hurried = then_run

    async def run(self) -> Run | None:
        """Walks on from where it stands. None if the user backs out to the file."""
        while self.walk.at is not Stage.FILE:
            try:
                if self.walk.at is Stage.RUN:
                    return await work(self.app, "Analysing", self._analyse)
                await self._leave(await visit(self))
            except Cancelled:
                self.walk.leave(Move.BACK)
            except GsrunError as refusal:
                await self._send_back(refusal)
        return None

    def _analyse(self, progress: Callable[[float], None]) -> Run:
        run = analyse(self.inquiry.program, self.inquiry.data(), self.inquiry.settings, progress)
        run.result._blocks  # noqa: B018 (describing the report can be slow, and can fail)
        return run

    async def _leave(self, way: Exit) -> None:
        if isinstance(way, Advice):
            await self.take(way)
        elif isinstance(way, Detour):
            self.walk.go_to(way.place)
        else:
            if way is None:
                self.answers.pop(self.walk.at, None)
            self.walk.leave(way)

    async def _place_of(self, option: str | None) -> Place:
        return await work(self.app, "Reading the data", lambda _: self.inquiry.place_of(option), sure=True)

    async def _send_back(self, refusal: GsrunError) -> None:
        walk = self.walk
        if not walk.forward:
            walk.leave(Move.BACK)
            return
        if isinstance(refusal, AmbiguityError) and refusal.rivals:
            self.doubt, walk.hurried = Doubt(refusal.rivals, self.inquiry), False
            walk.go_to(Stage.RIVALS)
            return
        place = await self._place_of(refusal.option)
        # A place that fails even to show its own refusal would be sent it for ever.
        if place is Stage.FILE or (place == walk.at and walk.refusal):
            raise refusal
        walk.send_back(place, refusal)
