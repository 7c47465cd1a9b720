"""Which question follows which, from a file to a run, and where each refusal is sent back to."""

from __future__ import annotations

import re
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

from ....data.table.errors import GsrunError
from ... import programs
from ...core.options import Option, Settings
from ...core.program import Program, Step
from ...core.shared_options import DEGREE, FD, GROUP, RD, READING, TIMES
from ...session.run import Run, analyse
from ..pages.columns import OPTIONS as ROLE_OPTIONS
from ..pages.columns import ColumnsPage, role_names, with_roles
from ..pages.dialogs import Choose
from ..pages.form import Form, Questions
from ..pages.menu import program_line
from ..pages.page import BACK, COLUMNS, FORMAT, NEXT, REST, Header, title_of
from ..pages.work import Cancelled, work
from . import data_questions as about
from .dataset import TABLE_OPTIONS, Dataset
from .label_questions import has_labels, label_questions

if TYPE_CHECKING:
    from ..application import Gsrun

# The stages that every program has. Its own steps follow them, then any other options, then the run.
AT_FORMAT, AT_COLUMNS, AT_GAPS, AT_FITNESS, AT_TIMES, AT_STEPS = range(6)
SKIP = "skip"


def carried_over(settings: Settings, program: Program, options: Sequence[Option[Any]]) -> Settings:
    """Those of these answers that another program can take."""
    kept = (o for o in options if o in program.all_options and (o is not GROUP or program.takes_groups))
    return settings.only(kept)


class Wizard:
    def __init__(self, app: Gsrun, program: Program, file: Dataset, settings: Settings, advise: bool = True):
        """Without `advise`, no step's recommendation is filled in: a replay keeps its old answers."""
        self.app, self.file, self._advise = app, file, advise
        self.answers: dict[int, list[tuple[str, str]]] = {}
        self._at, self._forward, self._rest, self._wanted = 0, True, False, False
        self._error: GsrunError | None = None
        self._use(program, settings)

    def _use(self, program: Program, settings: Settings) -> None:
        asked = [option for step in program.steps for option in step.options]
        if (
            DEGREE in settings
            and FD in asked
            and DEGREE not in asked
            and not (FD in settings or RD in settings)
        ):
            settings = settings.set(FD, settings[DEGREE]).set(RD, settings[DEGREE]).set(DEGREE, None)
        self.program, self.settings = program, settings
        self._advised: set[Step] = set()
        self._stages: list[Callable[[], Awaitable[str]]] = [
            *(self._format, self._columns, self._gaps, self._fitness, self._times),
            *(partial(self._step, step) for step in program.steps),
            self._others,
        ]

    def header(self) -> Header:
        earlier = [pair for at in sorted(self.answers) if at < self._at for pair in self.answers[at]]
        return Header(
            title_of(self.program.name), [("File", re.split(r"[/\\]", self.file.source)[-1]), *earlier]
        )

    async def run(self, start: int = 0, *, rest: bool = False) -> Run | None:
        """None if the user backs out to the file. A start of -1 is the last question."""
        self._at, self._forward, self._rest = start % len(self._stages), start >= 0, rest
        self._error = None
        resume = len(self._stages) + 1  # where a refusal interrupted the walk
        while self._at >= 0:
            try:
                if self._at == len(self._stages):
                    return await work(self.app, "Analysing", self._analyse)
                move = await self._stages[self._at]()
            except Cancelled:
                move, self._rest = BACK, False
            except GsrunError as error:
                if self._forward:
                    resume = self._at
                    self._at = await work(
                        self.app, "Reading the data", partial(self._owner, error), sure=True
                    )
                    # A stage that fails even to show its own refusal would be sent it for ever.
                    if self._at < 0 or (self._at == resume and self._error):
                        raise
                    self._error, self._rest = error, False
                    continue
                move = BACK
            self._error, self._wanted = None, move in (COLUMNS, FORMAT)
            if move == SKIP:
                self.answers.pop(self._at, None)
                move = NEXT if self._forward else BACK
            self._forward, self._rest = move != BACK, move == REST or (self._rest and move == NEXT)
            moves = {BACK: self._at - 1, COLUMNS: AT_COLUMNS, FORMAT: AT_FORMAT}
            self._at, resume = (
                moves.get(move, resume if resume < self._at else self._at + 1),
                len(self._stages) + 1,
            )
        return None

    def _analyse(self, progress: Callable[[float], None]) -> Run:
        run = analyse(self.program, self.file.data(self.program, self.settings), self.settings, progress)
        run.result._blocks  # noqa: B018 (describing the report can be slow, and can fail)
        return run

    def _asked(self) -> list[tuple[int, Step]]:
        data = self.file.data(self.program, self.settings)
        return [(at, s) for at, s in enumerate(self.program.steps, AT_STEPS) if s.when(data, self.settings)]

    def _given(self) -> list[Option[Any]]:
        return [
            option for option in self.program.all_options if option in self.settings and not option.writes
        ]

    def _owner(self, error: GsrunError, progress: object) -> int:
        """The stage whose answers can settle this refusal; -1 for the file itself."""
        option = next((o for o in self.program.all_options if o.name == error.option), None)
        try:
            roles = self.file.roles(self.program, self.settings)
        except GsrunError:
            return AT_FORMAT if option or any(o in self.settings for o in TABLE_OPTIONS) else -1
        if option in (*TABLE_OPTIONS, *about.DATE_OPTIONS) or (
            option is GROUP and not self.program.takes_groups
        ):
            return AT_FORMAT
        if option in about.GAP_OPTIONS:
            return AT_GAPS
        if option in about.TIME_OPTIONS:
            return AT_TIMES if not roles.long or (option is TIMES and has_labels(roles)) else AT_FORMAT
        asked = None
        with suppress(GsrunError):
            asked = self._asked()
        holders = [at for at, step in asked or () if option in step.options]
        holders += [at for at, step in asked or () if option is DEGREE and FD in step.options]
        if holders:
            return holders[0]
        if option in ROLE_OPTIONS.values():
            return AT_COLUMNS
        if asked is None:
            return AT_FORMAT if option or self._given() else -1
        if option in about.coding_options(self.program):
            return AT_TIMES
        return asked[0][0] if asked and option is None else len(self._stages) - 1

    def _culprits(self) -> list[Option[Any]]:
        if self._error is None:
            return []
        return [o for o in self.program.all_options if o.name == self._error.option] or self._given()

    async def _ask(self, prepare: Callable[[], Questions | None]) -> str:
        """`prepare` runs off the screen's thread, and gives None if there is nothing to ask."""

        def prepared(progress: object) -> tuple[Questions | None, dict[str, str]]:
            if questions := prepare():
                with suppress(GsrunError):
                    return questions, dict(questions.offers(self.settings))
            return questions, {}

        questions, offers = await work(self.app, "Reading the data", prepared)
        if questions is None:
            return SKIP
        form = Form(self.header(), questions, self.settings, offers)
        self.answers[self._at] = form.answers()
        if self._rest:
            return NEXT
        await self.app.show(form)
        error, self._error, self._forward = self._error, None, True
        while True:
            if error:
                form.complain(error)
            move = await form.move()
            self.settings, self.answers[self._at] = questions.settle(form.settings), form.answers()
            if move not in (NEXT, REST):
                return move
            try:
                await work(self.app, "Reading the data", lambda _: questions.check(self.settings))
                return move
            except Cancelled:
                error = None
            except GsrunError as refusal:
                error, names = refusal, [None, *(option.name for option in questions.options)]
                elsewhere = self._at < AT_STEPS or refusal.option in self.settings.given
                if refusal.option not in names and elsewhere:
                    raise

    def _read(self) -> None:
        """On the way forward, a refusal comes up before the questions that it would make pointless."""
        if self._forward and self._error is None:
            self.file.data(self.program, self.settings)

    async def _format(self) -> str:
        def prepare() -> Questions | None:
            arguments = self.file, self.program, self.settings
            answered = any(option in self.settings for option in (*TABLE_OPTIONS, *about.DATE_OPTIONS))
            needed = self._error or self._wanted or answered
            if needed or len(self.file.table(self.settings).sheets) > 1 or about.has_dates(*arguments):
                return about.format_questions(*arguments, self._culprits())
            return None

        return await self._ask(prepare)

    async def _columns(self) -> str:
        from ....data.layouts.detect import assign_roles

        def look(progress: object) -> tuple[list[str], bool]:
            table, roles = self.file.table(self.settings), self.file.roles(self.program, self.settings)
            if self._forward and not (self._error or self._wanted):
                assign_roles(table, self.program.request(table, self.settings))
            table.preview(16)
            return role_names(table, roles), roles.guessed

        names, guessed = await work(self.app, "Reading the data", look)
        table, before = self.file.table(self.settings), self.settings
        answered = any(option in before for option in ROLE_OPTIONS.values() if option is not GROUP)
        if not (guessed or answered or self._error or self._wanted):
            return SKIP
        page = ColumnsPage(self.header(), table, names, self.program.takes_groups)
        self.answers[self._at] = page.answers()
        if self._rest:
            return NEXT
        await self.app.show(page)
        error, self._forward = self._error, True
        while True:
            if error:
                page.complain(error)
            move = await page.move()
            self.answers[self._at], onward = page.answers(), move in (NEXT, REST)
            try:
                changed = page.names != names or (self._error and onward)
                self.settings = with_roles(before, table, page.names) if changed else before
                return move
            except GsrunError as refusal:
                if not onward:
                    return move
                error = refusal

    async def _gaps(self) -> str:
        def prepare() -> Questions:
            self._read()
            return about.gap_questions(self.file, self.program)

        return await self._ask(prepare)

    async def _times(self) -> str:
        def prepare() -> Questions | None:
            arguments = self.file, self.program, self.settings
            labelled = has_labels(self.file.roles(self.program, self.settings))
            return label_questions(*arguments) if labelled else about.time_questions(*arguments)

        return await self._ask(prepare)

    def _refusal(self, program: Program, settings: Settings) -> GsrunError | None:
        try:
            program.check_data(self.file.data(program, settings), settings)
        except GsrunError as error:
            return error
        return None

    def _alternatives(self, progress: object) -> list[Program]:
        others = [programs.load(name) for name in programs.MENU if name != self.program.name]
        return [p for p in others if not self._refusal(p, carried_over(self.settings, p, READING))]

    async def _fitness(self) -> str:
        """Offers the programs that can take these data, if this one cannot."""

        def look(progress: object) -> GsrunError | None:
            self._read()
            return self._refusal(self.program, self.settings)

        refusal = await work(self.app, "Reading the data", look) if self._forward else None
        if refusal is None:
            return SKIP
        if refusal.option in self.settings.given and all(refusal.option != o.name for o in READING):
            raise refusal
        others = await work(self.app, "Looking for a program that suits", self._alternatives)
        text = f"{refusal}\n\nThese programs can take the data as they are:" if others else str(refusal)
        title = f"{self.program.name} cannot analyse these data"
        chosen = await self.app.push_screen_wait(Choose(title, text, [program_line(p.name) for p in others]))
        if chosen is None:
            return BACK
        self._use(others[chosen], carried_over(self.settings, others[chosen], READING))
        return NEXT

    async def _step(self, step: Step) -> str:
        def given_data(function: Callable[[Any, Settings], Any]) -> Callable[[Settings], Any]:
            return lambda settings: function(self.file.data(self.program, settings), settings)

        def prepare() -> Questions | None:
            if not given_data(step.when)(self.settings):
                return None
            if self._advise and step not in self._advised:
                self._advised.add(step)
                advice = given_data(step.recommends)(self.settings)
                for option in self.program.all_options:
                    if option.name in advice and option not in self.settings:
                        text = advice[option.name]
                        self.settings = self.settings.set(option, text.split(";") if option.repeat else text)
            functions = map(given_data, (step.offers, step.panel, step.check))
            options = [
                about.group_choice(self.file, self.program, self.settings) if option is GROUP else option
                for option in step.options
            ]
            return Questions(step.title, options, *functions)

        return await self._ask(prepare)

    async def _others(self) -> str:
        """Options that were given, or are needed, though no step asks for them."""

        def prepare() -> Questions | None:
            held = [*READING, *about.coding_options(self.program)]
            held += [option for _, step in self._asked() for option in step.options]
            options = list(dict.fromkeys([*self._culprits(), *(o for o in self._given() if o not in held)]))
            if self._error and not options:
                options = list(self.program.options)
            return Questions("Other options", options) if options else None

        return await self._ask(prepare)
