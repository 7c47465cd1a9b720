"""The questions from a file to a run: which page each place shows, and what becomes of its answer."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import Any, TypeVar

from textual.app import App

from ....data.table.errors import AmbiguityError, GsrunError
from ....data.table.notes import Remedy
from ... import programs
from ...core.options import Option
from ...core.program import Step
from ...core.shared_options import GROUP, READING
from ...session.run import Run, analyse
from ..pages.choice import ChoicePage
from ..pages.columns import ColumnsPage, ColumnsQuestion, Role
from ..pages.dialogs import Choose
from ..pages.form import Form, Offers, Questions
from ..pages.menu import program_line
from ..pages.page import Answer, Answers, Context, Move, StepPage, title_of
from ..pages.work import work
from ..widgets.background import Cancelled
from ..widgets.wording import PROGRAM
from .advice import Advice, advice_in, choose_advice
from .column_roles import ROLE_OPTIONS, columns_question, with_roles
from .data_questions import DATE_OPTIONS, format_questions, gap_questions, has_dates
from .dataset import TABLE_OPTIONS
from .inquiry import Inquiry, wording_for
from .rivals import Doubt
from .route import ABOUT_THE_FILE, Place, Stage, Walk, route_of
from .step_questions import OTHER_OPTIONS, Recommender, more_options, step_questions
from .time_questions import time_questions

T = TypeVar("T")


@dataclass(frozen=True)
class Detour:
    place: Place


# How a place is left. None means that it had nothing to ask.
Exit = Move | Advice | Detour | None


class Wizard:
    def __init__(self, app: App[Any], inquiry: Inquiry, recommend: bool = True) -> None:
        """Without `recommend`, no step's recommendation is filled in: a replay keeps its old answers."""
        self._app, self.inquiry = app, inquiry
        self._walk = Walk(route_of(inquiry.program))
        self._doubt: Doubt | None = None
        self._answers: dict[Place, Answers] = {}
        self._recommender = Recommender(() if recommend else inquiry.program.all_options)

    def context(self) -> Context:
        name = PureWindowsPath(self.inquiry.file.source).name  # it knows both kinds of slash
        places = [place for place in self._walk.route if self._walk.is_behind(place)]
        earlier = [pair for place in places for pair in self._answers.get(place, ())]
        program = self.inquiry.program
        return Context(title_of(program.name), [("File", name), *earlier], wording_for(program))

    def start(self, at: Place = Stage.FORMAT, *, hurried: bool = False) -> None:
        self._walk = Walk(route_of(self.inquiry.program), at, hurried=hurried)

    def step_back(self) -> None:
        self._walk.leave(Move.BACK)

    async def change_program(self, name: str, *, hurried: bool = False) -> None:
        """The answers about the file stay."""
        program = await work(self._app, "Starting", lambda _: programs.load(name), sure=True)
        self.inquiry, self._recommender = self.inquiry.handed_to(program), Recommender()
        self._answers = {place: self._answers.get(place, ()) for place in ABOUT_THE_FILE}
        self.start(Stage.FITNESS, hurried=hurried)

    async def take(self, advice: Advice, *, then_run: bool = False) -> None:
        """Leads to the program or the question that the advice is about, with its answer filled in."""
        if advice.program:
            await self.change_program(advice.program, hurried=self._walk.hurried and not then_run)
        self.inquiry = advice.filled_into(self.inquiry)
        if advice.option and not advice.program:
            self._walk.go_to(await self._place_of(advice.option), advice.option)
            self._walk.hurried = then_run

    async def run(self) -> Run | None:
        """Walks on from where it stands. None if the user backs out to the file."""
        while self._walk.at is not Stage.FILE:
            try:
                if self._walk.at is Stage.RUN:
                    return await work(self._app, "Analysing", self._analyse)
                await self._leave(await self._visit(self._walk.at))
            except Cancelled:
                self._walk.leave(Move.BACK)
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
            self._walk.go_to(way.place)
        else:
            if way is None:
                self._answers.pop(self._walk.at, None)
            self._walk.leave(way)

    async def _place_of(self, option: str | None) -> Place:
        return await work(self._app, "Reading the data", lambda _: self.inquiry.place_of(option), sure=True)

    async def _send_back(self, refusal: GsrunError) -> None:
        walk = self._walk
        if not walk.forward:
            walk.leave(Move.BACK)
            return
        if isinstance(refusal, AmbiguityError) and refusal.rivals:
            self._doubt, walk.hurried = Doubt(refusal.rivals, self.inquiry), False
            walk.go_to(Stage.RIVALS)
            return
        place = await self._place_of(refusal.option)
        # A place that fails even to show its own refusal would be sent it for ever.
        if place is Stage.FILE or (place == walk.at and walk.refusal):
            raise refusal
        walk.send_back(place, refusal)

    async def _reading(self, job: Callable[[], T]) -> T:
        return await work(self._app, "Reading the data", lambda _: job())

    async def _visit(self, place: Place) -> Exit:
        match place:
            case Step():
                return await self._form(lambda: self._step_questions(place))
            case Stage.RIVALS:
                return await self._rivals()
            case Stage.COLUMNS:
                return await self._columns()
            case Stage.FITNESS:
                return await self._fitness()
            case Stage.MORE:
                return await self._more()
        forms = {
            Stage.FORMAT: self._format_questions,
            Stage.GAPS: self._gap_questions,
            Stage.TIMES: lambda: time_questions(
                self.inquiry.file, self.inquiry.program, self.inquiry.settings
            ),
            Stage.OTHERS: self._other_questions,
        }
        return await self._form(forms[place])

    async def _ask(self, page: StepPage[T], take_up: Callable[[Answer[T]], GsrunError | None]) -> Exit:
        """Shows the page until it is left. `take_up` may be slow, and gives the refusal that keeps it up."""
        walk = self._walk
        self._answers[walk.at] = page.answers()
        if walk.hurried and not walk.requested:
            return Move.NEXT
        await page.show(self._app)
        refusal, walk.refusal, walk.forward = walk.refusal, None, True
        while True:
            if refusal:
                page.complain(refusal)
            answer = await page.answer()
            self._answers[walk.at] = page.answers()
            try:
                objection = await self._reading(lambda answer=answer: take_up(answer))  # type: ignore[misc]
            except Cancelled:
                continue
            if answer.move is Move.ADVICE:
                pieces = advice_in([refusal.message] if refusal else [], self.inquiry)
                if advice := await choose_advice(self._app, pieces, page.context.wording):
                    return advice
            elif objection and answer.move.accepts:
                refusal = objection
            else:
                return answer.move

    async def _form(self, prepare: Callable[[], Questions | None]) -> Exit:
        """`prepare` runs off the screen's thread, and gives None if there is nothing to ask."""

        def prepared() -> tuple[Questions, Offers] | None:
            questions = prepare()
            return (questions, questions.proposed(self.inquiry.settings)) if questions else None

        if not (ready := await self._reading(prepared)):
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

        form = Form(self.context(), questions, self.inquiry.settings, offers, self._walk.option)
        return await self._ask(form, take_up)

    def _belongs_elsewhere(self, refusal: GsrunError, questions: Questions) -> bool:
        """A program's step keeps a refusal about an option that nobody gave: its own answers led to that."""
        if refusal.option in (None, *(option.name for option in questions.options)):
            return False
        return (
            self._walk.at in (*ABOUT_THE_FILE, Stage.TIMES) or refusal.option in self.inquiry.settings.given
        )

    def _wanted(self) -> list[Option[Any]]:
        """The options that this place was sent a refusal or a piece of advice about."""
        if option := self.inquiry.option(self._walk.option):
            return [option]
        return self.inquiry.given() if self._walk.refusal else []

    def _read_ahead(self) -> None:
        """On the way forward, a refusal comes up before the questions that it would make pointless."""
        if self._walk.forward and not self._walk.requested:
            self.inquiry.data()

    def _format_questions(self) -> Questions | None:
        file, program, settings = self.inquiry.file, self.inquiry.program, self.inquiry.settings
        needed = self._walk.requested or settings.only((*TABLE_OPTIONS, *DATE_OPTIONS)).given
        if needed or len(file.table(settings).sheets) > 1 or has_dates(file, program, settings):
            return format_questions(file, program, settings, self._wanted())
        return None

    def _gap_questions(self) -> Questions:
        self._read_ahead()
        return gap_questions(
            self.inquiry.file, self.inquiry.program, self.inquiry.settings, self._walk.option
        )

    def _step_questions(self, step: Step) -> Questions | None:
        if not step.when(self.inquiry.data(), self.inquiry.settings):
            return None
        self.inquiry = self._recommender.fill(self.inquiry, step)
        return step_questions(self.inquiry, step) if self._walk.requested or not step.rare else None

    def _other_questions(self) -> Questions | None:
        """Options that were given, or are wanted, though no step asks for them."""
        unasked, walk = self.inquiry.unasked(), self._walk
        options = [*self._wanted(), *(option for option in unasked if option in self.inquiry.settings)]
        if walk.requested and not walk.option:
            options += unasked
        if walk.refusal and not options:
            options += self.inquiry.program.options
        shown_in_more = any(step.rare for step in self.inquiry.program.steps) and not walk.requested
        return (
            Questions(OTHER_OPTIONS, list(dict.fromkeys(options))) if options and not shown_in_more else None
        )

    async def _rivals(self) -> Exit:
        if not (doubt := self._doubt):
            return None

        def take_up(answer: Answer[int]) -> None:
            if answer.move.accepts:
                self.inquiry = doubt.settled(self.inquiry, answer.value)

        return await self._ask(ChoicePage(self.context(), doubt.question()), take_up)

    async def _columns(self) -> Exit:
        from ....data.layouts.detect import assign_roles

        self.inquiry = before = await self._reading(lambda: self._recommender.fill_group(self.inquiry))
        walk = self._walk

        def look() -> ColumnsQuestion | None:
            table, roles = before.file.table(before.settings), before.roles()
            if walk.forward and not walk.requested:
                assign_roles(table, before.program.request(table, before.settings))
            answered = any(
                option in before.settings for option in ROLE_OPTIONS.values() if option is not GROUP
            )
            if roles.guessed or answered or walk.requested:
                return columns_question(table, roles, before.program.takes_groups)
            return None

        if not (question := await self._reading(look)):
            return None
        in_doubt = walk.refusal is not None

        def take_up(answer: Answer[list[Role]]) -> GsrunError | None:
            settings = before.settings
            try:
                if answer.value != question.roles or (in_doubt and answer.move.accepts):
                    settings = with_roles(settings, before.file.table(settings), answer.value)
            except GsrunError as refusal:
                return refusal
            self.inquiry = before.answered(settings)
            return None

        return await self._ask(ColumnsPage(self.context(), question), take_up)

    async def _fitness(self) -> Exit:
        """Offers the programs that can take these data, if this one cannot."""
        inquiry = self.inquiry

        def look() -> GsrunError | None:
            self._read_ahead()
            return inquiry.objection()

        def suited(progress: object) -> list[str]:
            others = [name for name in programs.MENU if name != inquiry.program.name]
            return [name for name in others if not inquiry.handed_to(programs.load(name)).objection()]

        if not self._walk.forward or not (refusal := await self._reading(look)):
            return None
        if refusal.option in inquiry.settings.given and inquiry.option(refusal.option) not in READING:
            raise refusal
        names = await work(self._app, "Looking for a program that suits", suited)
        text = wording_for(inquiry.program).keyless.text(refusal.message)
        if names:
            text += "\n\nThese programs can take the data as they are:"
        box = Choose(f"{inquiry.program.name} cannot analyse these data", text, [*map(program_line, names)])
        chosen = await self._app.push_screen_wait(box)
        return Move.BACK if chosen is None else Advice((Remedy(PROGRAM, names[chosen]),))

    async def _more(self) -> Exit:
        def look() -> bool:
            rare = [step for step in self.inquiry.steps() if step.rare]
            for step in rare:
                self.inquiry = self._recommender.fill(self.inquiry, step)
            return bool(rare)

        if not await self._reading(look):
            return None
        question, places = await self._reading(lambda: more_options(self.inquiry))
        page = ChoicePage(self.context(), question)
        way = await self._ask(page, lambda answer: None)
        return Detour(places[page.value - 1]) if way is Move.NEXT and page.value else way
