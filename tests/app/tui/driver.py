"""Drives the real application by keys, and reads its screen."""

import asyncio
import time
from collections.abc import Awaitable, Callable

from textual.pilot import Pilot

from gsrun.app.core.options import Settings
from gsrun.app.tui.application import Gsrun
from gsrun.app.tui.pages.dialogs import Dialog, Working
from gsrun.app.tui.pages.page import Page
from gsrun.app.tui.pages.results import Results

PATIENCE = 30


class User:
    def __init__(self, app: Gsrun, pilot: Pilot[None]) -> None:
        self.app, self.pilot = app, pilot

    @property
    def title(self) -> str:
        return getattr(self.app.screen, "box_title", "")

    @property
    def screen(self) -> str:
        return "\n".join(strip.text for strip in self.app.screen._compositor.render_strips())

    async def until(self, condition: Callable[[], bool]) -> None:
        end = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < end, self.screen
            await asyncio.sleep(0.01)

    def _is_asked(self) -> bool:
        screen = self.app.screen
        if isinstance(screen, Page):
            return screen.waiting
        return isinstance(screen, Dialog) and screen.is_mounted and not isinstance(screen, Working)

    async def settle(self) -> None:
        await self.until(self._is_asked)
        await self.pilot.pause(0)
        await self.until(self._is_asked)

    async def press(self, *keys: str) -> None:
        for key in keys:
            await self.pilot.press(key)
            await self.settle()

    async def click(self, text: str) -> None:
        y, line = next((y, line) for y, line in enumerate(self.screen.splitlines()) if text in line)
        await self.pilot.click(offset=(line.index(text), y))
        await self.settle()

    async def type(self, text: str) -> None:
        await self.pilot.press(*text)

    async def sees(self, text: str) -> None:
        await self.until(lambda: text in " ".join(self.screen.replace("║", " ").split()))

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
