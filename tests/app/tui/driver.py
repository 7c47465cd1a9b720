"""Drives the real application by keys, and reads its screen."""

import asyncio
import shutil
import time
from collections.abc import Awaitable, Callable
from pathlib import Path

from textual import events
from textual.keys import _character_to_key
from textual.pilot import Pilot

from gsrun.app.core.options import Settings
from gsrun.app.tui.application import Gsrun
from gsrun.app.tui.pages.dialogs import Dialog, Working
from gsrun.app.tui.pages.page import Page
from gsrun.app.tui.pages.results import Results
from gsrun.data.formats.catalogue import EXAMPLES

PATIENCE = 60
READING_TIME = 5  # seconds that the application is told have passed between two keys


def copy(example: str) -> None:
    shutil.copy(EXAMPLES[example].path, ".")


def transcript(name: str = "CY.OUT") -> str:
    return " ".join(Path(name).read_text().replace("\\\n", "").split())


class User:
    def __init__(self, app: Gsrun, pilot: Pilot[None]) -> None:
        self.app, self.pilot = app, pilot
        self.pressed = 0  # keys, beyond typed names
        self._clock = time.monotonic()

    @property
    def title(self) -> str:
        return getattr(self.app.screen, "box_title", "")

    @property
    def screen(self) -> str:
        return "\n".join(strip.text for strip in self.app.screen._compositor.render_strips())

    async def until(self, condition: Callable[[], bool], every: float = 0.01) -> None:
        end = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < end, self.screen
            await asyncio.sleep(every)

    def _is_asked(self) -> bool:
        screen = self.app.screen
        if isinstance(screen, Page):
            return screen.waiting
        return isinstance(screen, Dialog) and screen.is_mounted and not isinstance(screen, Working)

    async def _drain(self) -> None:
        """Until no widget has a message left. The pilot's own pause waits for the whole processor to idle."""
        quiet = 0
        while quiet < 8:
            await asyncio.sleep(0)
            nodes = [
                self.app,
                *(self.app.screen.walk_children(with_self=True) if self.app.screen_stack else ()),
            ]
            quiet = 0 if any(node.message_queue_size for node in nodes) else quiet + 1

    async def settle(self) -> None:
        for _ in range(2):
            await self._drain()
            await self.until(self._is_asked)

    def send(self, key: str) -> None:
        character = key if len(key) == 1 else {"space": " "}.get(key)
        event = events.Key(_character_to_key(key) if len(key) == 1 else key, character)
        event.time = self._clock = max(self._clock, time.monotonic()) + READING_TIME
        self.app.post_message(event)

    async def press(self, *keys: str) -> None:
        for key in keys:
            self.pressed += 1
            self.send(key)
            await self.settle()

    async def click(self, text: str) -> None:
        y, line = next((y, line) for y, line in enumerate(self.screen.splitlines()) if text in line)
        await self.pilot.click(offset=(line.index(text), y))
        await self.settle()

    async def type(self, text: str) -> None:
        for character in text:
            self.send(character)
        await self.settle()

    async def sees(self, text: str) -> None:
        await self.until(lambda: text in " ".join(self.screen.replace("║", " ").split()), every=0.05)

    async def enter_until(self, title: str) -> None:
        for _ in range(15):
            if self.title == title:
                return
            await self.press("enter")
        raise AssertionError(self.screen)

    @property
    def at_results(self) -> bool:
        return any(isinstance(screen, Results) for screen in self.app.screen_stack)


def drive(
    script: Callable[[User], Awaitable[None]],
    program: str | None = None,
    source: str | None = None,
    **given: object,
) -> Gsrun:
    app = Gsrun(program, source, Settings(given))

    async def use() -> None:
        async with app.run_test(size=(80, 24)) as pilot:
            user = User(app, pilot)
            await user.settle()
            await script(user)

    asyncio.run(use())
    return app
