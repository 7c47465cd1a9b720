"""The results of one run, and what the user does with them before moving on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any

from textual.app import App

from ....data.table.errors import GsrunError
from ... import programs
from ...core.options import Settings
from ...core.outputs import FILLED, Output
from ...core.shared_options import EXCLUDE
from ...session.run import Run, offered_outputs
from ..pages.dialogs import Choose
from ..pages.form import SideForm
from ..pages.menu import program_line
from ..pages.page import Context
from ..pages.results import Command, Results, ResultsQuestion
from ..pages.work import work
from ..widgets.wording import ADVICE_KEY, Wording
from .advice import Advice, advice_in, choose_advice, prose_of
from .inquiry import Inquiry
from .saving import Outcome, Saver
from .suspects import exclusion_questions, with_suspects_marked

_ON_FILLED_DATA = {"g": "2stg", "r": "rao", "y": "cy"}
_LEAVE_OUT_KEY = "l"


class Leave(Enum):
    LAST_QUESTION = auto()
    FIRST_QUESTION = auto()
    MENU = auto()
    QUIT = auto()


class Box(Enum):
    """A choice that is made over the results."""

    PROGRAM = auto()
    ADVICE = auto()
    EXCLUSIONS = auto()


@dataclass(frozen=True)
class OtherProgram:
    name: str


@dataclass(frozen=True)
class OnFilledData:
    program: str
    source: str = ""  # known once they are saved


@dataclass(frozen=True)
class RunAgain:
    settings: Settings


Departure = Leave | OtherProgram | OnFilledData | Advice | RunAgain
Action = Leave | Box | Output | OnFilledData

_ALWAYS: Sequence[Command[Action]] = (
    Command("escape", "", "back to the last question, with the answers kept", Leave.LAST_QUESTION),
    Command("c", "Change", "change the answers, from the first question", Leave.FIRST_QUESTION),
    Command("p", "Another program", "run another program on the same data", Box.PROGRAM),
    Command("m", "Menu", "main menu", Leave.MENU),
    Command("q", "Quit", "quit", Leave.QUIT),
)


class ResultsFlow:
    def __init__(self, app: App[Any], context: Context, inquiry: Inquiry, run: Run, outcome: Outcome) -> None:
        self._app, self._inquiry, self._run, self._outcome = app, inquiry, run, outcome
        self._outputs = offered_outputs(run)
        keys = {option.name: output.key for output in self._outputs for option in output.options}
        self._advice = advice_in(prose_of(run.result._blocks), inquiry.answered(run.settings))
        keys |= {remedy.option: ADVICE_KEY for advice in self._advice for remedy in advice.remedies}
        self._wording = Wording(context.wording.questions, {**keys, EXCLUDE.name: _LEAVE_OUT_KEY})
        self._side_context = Context(context.title, wording=context.wording.keyless)
        self._saver = Saver(app, run, self._side_context, outcome)
        rows = [self._about_filled(), self._about_result(), _ALWAYS]
        question = ResultsQuestion(with_suspects_marked(run.result), rows)
        self._page = Results(replace(context, wording=self._wording), question)

    def _about_filled(self) -> list[Command[Action]]:
        if not (filled := self._run.result._contents.filled):
            return []
        commands = [Command[Action](FILLED.key, "Save the filled-in data", FILLED.option.help, FILLED)]
        if not filled.stacked:
            commands += [
                Command(key, f"Run {name} on it", f"run {name} on the saved file", OnFilledData(name))
                for key, name in _ON_FILLED_DATA.items()
            ]
        return commands

    def _about_result(self) -> list[Command[Action]]:
        commands = [
            Command[Action](output.key, output.option.question, output.option.help, output)
            for output in self._outputs
            if output is not FILLED
        ]
        explain = "leave out a suspect value or an individual, or take it back"
        commands.append(Command(_LEAVE_OUT_KEY, "Leave out", explain, Box.EXCLUSIONS))
        if self._advice:
            commands.append(Command(ADVICE_KEY, "Advice", "do what a note or a warning advises", Box.ADVICE))
        return commands

    async def run(self, verdict: Sequence[str]) -> Departure:
        """A replay's verdict stays in view, and a replay does not ask to save anything."""
        saver, page = self._saver, self._page

        def say() -> None:
            messages = [*verdict, *(each.message for each in saver.latest)]
            page.say(messages, failed=any(each.error for each in saver.latest))

        await saver.save_what_was_asked()
        self._outcome.status = 1 if self._run.result._failed else 0
        await page.show(self._app)
        say()
        if FILLED in self._outputs and not saver.path_of(FILLED) and not verdict:
            await self._offer_filled_data()
        while True:
            say()
            if departure := await self._act(await page.answer()):
                return departure

    async def _offer_filled_data(self) -> None:
        """They are in view while their name is asked for, and stay there if the user would look first."""
        if not self._run.result._failed:
            self._page.show_marked_cells()
        await self._saver.ask_and_save(FILLED)
        if self._saver.path_of(FILLED):
            self._page.action_tab(0)

    async def _act(self, action: Action) -> Departure | None:
        match action:
            case Leave():
                return action
            case Output():
                await self._saver.ask_and_save(action, self._page.tab)
            case OnFilledData():
                if not self._saver.path_of(FILLED):
                    await self._saver.ask_and_save(FILLED)
                if source := self._saver.path_of(FILLED):
                    return replace(action, source=source)
            case Box.ADVICE:
                return await choose_advice(self._app, self._advice, self._wording)
            case Box.EXCLUSIONS:
                return await self._ask_exclusions()
            case Box.PROGRAM:
                names = [name for name in programs.MENU if name != self._run.program.name]
                box = Choose("Another program", "On the same data:", [*map(program_line, names)])
                if (chosen := await self._app.push_screen_wait(box)) is not None:
                    return OtherProgram(names[chosen])
        return None

    async def _ask_exclusions(self) -> RunAgain | None:
        questions, before = exclusion_questions(self._run.result), self._inquiry.settings
        form = SideForm(self._side_context, questions, before, questions.proposed(before))
        async with form.over(self._app):
            while (answer := await form.answer()).move.accepts and answer.value != before:
                try:
                    await work(
                        self._app,
                        "Reading the data",
                        lambda _: self._inquiry.file.data(form.value),
                        sure=True,
                    )
                except GsrunError as refusal:
                    form.complain(refusal)
                else:
                    return RunAgain(answer.value)
        return None
