"""A program's own steps as questions, and the list of those that are seldom needed."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, TypeVar

from rich.text import Text

from ....data.table.errors import GsrunError
from ...core.options import Option, Settings
from ...core.program import Step
from ...core.shared_options import GROUP
from ..pages.choice import ChoiceQuestion
from ..pages.form import Questions
from ..widgets.fields import typed
from ..widgets.look import plain
from .inquiry import Inquiry
from .route import Place, Stage

if TYPE_CHECKING:
    from ....data.measure.measurements import Measurements

T = TypeVar("T")
OTHER_OPTIONS = "Other options"


def step_questions(inquiry: Inquiry, step: Step) -> Questions:
    def with_data(function: Callable[[Measurements, Settings], T]) -> Callable[[Settings], T]:
        return lambda settings: function(inquiry.file.data(settings), settings)

    return Questions(
        step.title,
        step.options,
        offers=with_data(step.offers),
        panel=with_data(step.panel),
        check=with_data(step.check),
        lists=with_data(step.lists),
    )


class Recommender:
    """Fills in what the steps recommend, once for each option, so that an answer that is cleared stays so."""

    def __init__(self, settled: Iterable[Option[Any]] = ()) -> None:
        self._settled = set(settled)

    def fill(self, inquiry: Inquiry, step: Step, only: Option[Any] | None = None) -> Inquiry:
        settings = inquiry.settings
        for name, text in step.recommends(inquiry.data(), settings).items():
            option = inquiry.option(name)
            if option and option not in self._settled and only in (None, option):
                self._settled.add(option)
                if option not in settings:
                    settings = settings.set(option, text.split(";") if option.repeat else text)
        return inquiry.answered(settings)

    def fill_group(self, inquiry: Inquiry) -> Inquiry:
        """Ahead of its step, so that the page of columns does not show a treatment as set aside."""
        with suppress(GsrunError):
            for step in inquiry.steps():
                if GROUP in step.options:
                    return self.fill(inquiry, step, only=GROUP)
        return inquiry


def _entry(title: str, options: Sequence[Option[Any]], settings: Settings) -> Text:
    """Its answers if it has any, or else its questions."""
    answers = [f"{option.question}: {typed(option, settings)}" for option in options if option in settings]
    about = "; ".join(answers) or ", ".join(option.question for option in options)
    return Text.assemble(f" {title}\n", plain(f"     {about}", "heading" if answers else "dim"))


def more_options(inquiry: Inquiry) -> tuple[ChoiceQuestion, list[Place]]:
    """The question, and the place that each entry after the first leads to."""
    options: dict[Place, Sequence[Option[Any]]] = {
        step: step.options for step in inquiry.steps() if step.rare
    }
    if unasked := inquiry.unasked():
        options[Stage.OTHERS] = unasked
    entries = [
        _entry(place.title if isinstance(place, Step) else OTHER_OPTIONS, its_options, inquiry.settings)
        for place, its_options in options.items()
    ]
    question = ChoiceQuestion(
        "More options",
        "Most analyses need none of these.",
        [Text(" Run the analysis"), *entries],
        "Enter runs the analysis with the usual choices. To change one first, move to its line with ↑↓ and "
        "press Enter. You then come back to this list.",
    )
    return question, list(options)
