"""Where the user stands among the questions, and how one page is put to them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import Any, TypeVar

from textual.app import App

from ....data.table.errors import GsrunError
from ..pages.form import Form, Offers, Questions
from ..pages.page import Answer, Answers, Context, Move, StepPage, title_of
from ..pages.work import work
from ..widgets.background import Cancelled
from .advice import Advice, advice_in, choose_advice
from .inquiry import Inquiry, wording_for
from .rivals import Doubt
from .route import ABOUT_THE_FILE, Place, Stage, Walk, route_of
from .step_questions import Recommender

T = TypeVar("T")


@dataclass(frozen=True)
class Detour:
    place: Place


# How a place is left. None means that it had nothing to ask.
Exit = Move | Advice | Detour | None


class Interview:
    def __init__(self, app: App[Any], inquiry: Inquiry, recommend: bool = True) -> None:
        """Without `recommend`, no step's recommendation is filled in: a replay keeps its old answers."""
        self.app, self.inquiry = app, inquiry
        self.walk = Walk(route_of(inquiry.program))
        self.doubt: Doubt | None = None
        self.answers: dict[Place, Answers] = {}
        self.recommender = Recommender(() if recommend else inquiry.program.all_options)

    def context(self) -> Context:
        name = PureWindowsPath(self.inquiry.file.source).name  # it knows both kinds of slash
        places = [place for place in self.walk.route if self.walk.is_behind(place)]
        earlier = [pair for place in places for pair in self.answers.get(place, ())]
        program = self.inquiry.program
        return Context(title_of(program.name), [("File", name), *earlier], wording_for(program))

    async def reading(self, job: Callable[[], T]) -> T:
        return await work(self.app, "Reading the data", lambda _: job())

    async def ask(self, page: StepPage[T], take_up: Callable[[Answer[T]], GsrunError | None]) -> Exit:
        """Shows the page until it is left. `take_up` may be slow, and gives the refusal that keeps it up."""
        walk = self.walk
        self.answers[walk.at] = page.answers()
        if walk.hurried and not walk.requested:
            return Move.NEXT
        await page.show(self.app)
        refusal, walk.refusal, walk.forward = walk.refusal, None, True
        while True:
            if refusal:
                page.complain(refusal)
            answer = await page.answer()
            self.answers[walk.at] = page.answers()
            try:
                objection = await self.reading(lambda answer=answer: take_up(answer))  # type: ignore[misc]
            except Cancelled:
                continue
            if answer.move is Move.ADVICE:
                pieces = advice_in([refusal.message] if refusal else [], self.inquiry)
                if advice := await choose_advice(self.app, pieces, page.context.wording):
                    return advice
            elif objection and answer.move.accepts:
                refusal = objection
            else:
                return answer.move

    async def form(self, prepare: Callable[[], Questions | None]) -> Exit:
        """`prepare` runs off the screen's thread, and gives None if there is nothing to ask."""

        def prepared() -> tuple[Questions, Offers] | None:
            questions = prepare()
            return (questions, questions.proposed(self.inquiry.settings)) if questions else None

        if not (ready := await self.reading(prepared)):
            return None
        questions, offers = ready

        def take_up(answer: Answer[Any]) -> GsrunError | None:
            self.inquiry = self.inquiry.answered(answer.value)
            try:
                if answer.move.accepts:
                    questions.check(answer.value)
            except GsrunError as refusal:
                if self._belongs_elsewhere(refusal, questions):
                    raise
                return refusal
            return None

        form = Form(self.context(), questions, self.inquiry.settings, offers, self.walk.option)
        return await self.ask(form, take_up)

    def _belongs_elsewhere(self, refusal: GsrunError, questions: Questions) -> bool:
        """A program's step keeps a refusal about an option that nobody gave: its own answers led to that."""
        if refusal.option in (None, *(option.name for option in questions.options)):
            return False
        is_about_data = self.walk.at in (*ABOUT_THE_FILE, Stage.TIMES)
        return is_about_data or refusal.option in self.inquiry.settings.given
