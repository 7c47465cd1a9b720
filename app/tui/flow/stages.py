"""What each place on the route asks, if anything, and what becomes of the answer."""

from __future__ import annotations

from functools import partial
from typing import Any

from ....data.table.errors import GsrunError
from ....data.table.notes import Remedy
from ... import programs
from ...core.options import Option
from ...core.program import Step
from ...core.shared_options import GROUP, READING
from ..pages.choice import ChoicePage
from ..pages.columns import ColumnsPage, ColumnsQuestion, Role
from ..pages.dialogs import Choose
from ..pages.form import Questions
from ..pages.menu import program_line
from ..pages.page import Answer, Move
from ..pages.work import work
from ..widgets.wording import PROGRAM
from .advice import Advice
from .column_roles import ROLE_OPTIONS, columns_question, with_roles
from .data_questions import DATE_OPTIONS, format_questions, gap_questions, has_dates
from .dataset import TABLE_OPTIONS
from .inquiry import wording_for
from .interview import Detour, Exit, Interview
from .route import Stage
from .step_questions import OTHER_OPTIONS, more_options, step_questions
from .time_questions import time_questions


async def visit(interview: Interview) -> Exit:
    place = interview.walk.at
    if isinstance(place, Step):
        return await interview.form(partial(_step_questions, interview, place))
    forms = {
        Stage.FORMAT: _format_questions,
        Stage.GAPS: _gap_questions,
        Stage.TIMES: _time_questions,
        Stage.OTHERS: _other_questions,
    }
    if place in forms:
        return await interview.form(partial(forms[place], interview))
    pages = {Stage.RIVALS: _rivals, Stage.COLUMNS: _columns, Stage.FITNESS: _fitness, Stage.MORE: _more}
    return await pages[place](interview)


def _wanted(interview: Interview) -> list[Option[Any]]:
    """The options that this place was sent a refusal or a piece of advice about."""
    if option := interview.inquiry.option(interview.walk.option):
        return [option]
    return interview.inquiry.given() if interview.walk.refusal else []


def _read_ahead(interview: Interview) -> None:
    """On the way forward, a refusal comes up before the questions that it would make pointless."""
    if interview.walk.forward and not interview.walk.requested:
        interview.inquiry.data()


def _format_questions(interview: Interview) -> Questions | None:
    file, settings = interview.inquiry.file, interview.inquiry.settings
    needed = interview.walk.requested or settings.only((*TABLE_OPTIONS, *DATE_OPTIONS)).given
    if needed or len(file.table(settings).sheets) > 1 or has_dates(file, settings):
        return format_questions(file, settings, _wanted(interview))
    return None


def _gap_questions(interview: Interview) -> Questions:
    _read_ahead(interview)
    return gap_questions(interview.inquiry.file, interview.inquiry.settings, interview.walk.option)


def _time_questions(interview: Interview) -> Questions | None:
    return time_questions(interview.inquiry.file, interview.inquiry.settings)


def _step_questions(interview: Interview, step: Step) -> Questions | None:
    if not step.when(interview.inquiry.data(), interview.inquiry.settings):
        return None
    interview.inquiry = interview.recommender.fill(interview.inquiry, step)
    return step_questions(interview.inquiry, step) if interview.walk.requested or not step.rare else None


def _other_questions(interview: Interview) -> Questions | None:
    """Options that were given, or are wanted, though no step asks for them."""
    unasked, walk = interview.inquiry.unasked(), interview.walk
    options = [*_wanted(interview), *(option for option in unasked if option in interview.inquiry.settings)]
    if walk.requested and not walk.option:
        options += unasked
    if walk.refusal and not options:
        options += interview.inquiry.program.options
    shown_in_more = any(step.rare for step in interview.inquiry.program.steps) and not walk.requested
    if shown_in_more or not options:
        return None
    return Questions(OTHER_OPTIONS, list(dict.fromkeys(options)))


async def _rivals(interview: Interview) -> Exit:
    """On the way forward only a doubt that still stands leads here."""
    doubt, walk = interview.doubt, interview.walk
    if doubt is None or (walk.forward and not walk.requested):
        return None

    def take_up(answer: Answer[int]) -> None:
        if answer.move.accepts:
            interview.inquiry = doubt.settled(interview.inquiry, answer.value)

    return await interview.ask(ChoicePage(interview.context(), doubt.question()), take_up)


async def _columns(interview: Interview) -> Exit:
    from ....data.layouts.detect import assign_roles

    interview.inquiry = before = await interview.reading(
        lambda: interview.recommender.fill_group(interview.inquiry)
    )
    walk = interview.walk

    def look() -> ColumnsQuestion | None:
        table, roles = before.file.table(before.settings), before.roles()
        if walk.forward and not walk.requested:
            assign_roles(table, before.program.request(table, before.settings))
        answered = before.settings.set(GROUP, None).only(ROLE_OPTIONS.values()).given
        if roles.guessed or answered or walk.requested:
            return columns_question(table, roles, before.program.takes_groups)
        return None

    if not (question := await interview.reading(look)):
        return None
    in_doubt = walk.refusal or interview.doubt  # then even the roles as offered are an answer

    def take_up(answer: Answer[list[Role]]) -> GsrunError | None:
        settings = before.settings
        try:
            if answer.value != question.roles or (in_doubt and answer.move.accepts):
                settings = with_roles(settings, before.file.table(settings), answer.value)
        except GsrunError as refusal:
            return refusal
        interview.inquiry = before.answered(settings)
        return None

    return await interview.ask(ColumnsPage(interview.context(), question), take_up)


async def _fitness(interview: Interview) -> Exit:
    """Offers the programs that can take these data, if this one cannot."""
    inquiry = interview.inquiry

    def look() -> GsrunError | None:
        _read_ahead(interview)
        return inquiry.objection()

    def suited(progress: object) -> list[str]:
        others = [name for name in programs.MENU if name != inquiry.program.name]
        return [name for name in others if not inquiry.handed_to(programs.load(name)).objection()]

    if not interview.walk.forward or not (refusal := await interview.reading(look)):
        return None
    if refusal.option in inquiry.settings.given and inquiry.option(refusal.option) not in READING:
        raise refusal
    names = await work(interview.app, "Looking for a program that suits", suited)
    text = wording_for(inquiry.program).keyless.text(refusal.message)
    if names:
        text += "\n\nThese programs can take the data as they are:"
    box = Choose(f"{inquiry.program.name} cannot analyse these data", text, [*map(program_line, names)])
    chosen = await interview.app.push_screen_wait(box)
    return Move.BACK if chosen is None else Advice((Remedy(PROGRAM, names[chosen]),))


async def _more(interview: Interview) -> Exit:
    def look() -> bool:
        rare = [step for step in interview.inquiry.steps() if step.rare]
        for step in rare:
            interview.inquiry = interview.recommender.fill(interview.inquiry, step)
        return bool(rare)

    if not await interview.reading(look):
        return None
    question, places = await interview.reading(lambda: more_options(interview.inquiry))
    page = ChoicePage(interview.context(), question)
    way = await interview.ask(page, lambda answer: None)
    return Detour(places[page.value - 1]) if way is Move.NEXT and page.value else way
