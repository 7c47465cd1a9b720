"""The Textual application, and the way in from the command line."""

import os
from typing import ClassVar

from textual import events
from textual.app import App
from textual.binding import Binding, BindingType

from ..core.options import Settings
from ..report.characters import printable
from ..session.console import show
from .flow.main_menu import lead
from .flow.saving import Outcome
from .pages.dialogs import Dialog, Working
from .pages.page import Page
from .type_ahead import TypeAhead
from .widgets.look import DOS

NO_ANSWERS = Settings()


class Gsrun(App[None]):
    TITLE = "gsrun"
    CSS_PATH = "gsrun.tcss"
    ENABLE_COMMAND_PALETTE = False
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+c,ctrl+q,f10", "quit", priority=True)]

    def __init__(
        self, program: str | None = None, source: str | None = None, settings: Settings = NO_ANSWERS
    ):
        # With the terminal's own colours, Textual strips ours under NO_COLOR rather than making them grey.
        super().__init__(ansi_color="NO_COLOR" in os.environ)
        self._start = program, source, settings
        self.outcome = Outcome()
        self._ahead, self._released = TypeAhead(), events.Key("enter", "\r")
        self.register_theme(DOS)
        self.theme = DOS.name
        self.animation_level = "none"

    def on_mount(self) -> None:
        self.set_class(self.no_color, "plain")
        self.run_worker(lead(self, self.outcome, *self._start))

    async def on_event(self, event: events.Event) -> None:
        if not isinstance(event, events.Key) or event.is_forwarded or self._lets_through(event):
            await super().on_event(event)

    def _lets_through(self, key: events.Key) -> bool:
        screen = self.screen
        if key is self._released:
            # A kept Enter is for a page. The screen may have moved on while it waited in the queue.
            if not (arrived := isinstance(screen, Page) and screen.waiting):
                self._ahead.keep()
            return arrived
        if key.key != "enter":
            self._ahead.other_key()
        elif isinstance(screen, Page) and screen.waiting:
            self._ahead.on_page(key.time)
        elif isinstance(screen, Dialog) and not isinstance(screen, Working):
            return self._ahead.on_dialog(key.time)
        else:
            self._ahead.between_screens(key.time)
            return False
        return True

    def on_page_ready(self, event: Page.Ready) -> None:
        if not event.page.may_be_passed:
            self._ahead.drop()
        elif event.page is self.screen and event.page.waiting and self._ahead.take():
            self._released = events.Key("enter", "\r")
            self.post_message(self._released)

    def on_page_answered_twice(self) -> None:
        self._ahead.keep()


def launch(program: str | None = None, source: str | None = None, settings: Settings = NO_ANSWERS) -> int:
    """Returns the exit status: 1 if the last fit did not converge."""
    app = Gsrun(program, source, settings)
    app.run()
    show("".join(f"{printable(line)}\n" for line in app.outcome.saved))
    return app.return_code or app.outcome.status
