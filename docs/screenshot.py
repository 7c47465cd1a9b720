"""Drives the application by keys to the average curve of the monkeys, and saves docs/screenshot.svg."""

import asyncio
import contextlib
import os
import re
import tempfile
from pathlib import Path

from gsrun.app.tui.application import Gsrun
from gsrun.app.tui.results import Results

TARGET = Path(__file__).resolve().with_name("screenshot.svg")


async def picture() -> str:
    app = Gsrun("cy", "example:monkeys-cy")
    async with app.run_test(size=(120, 32)) as pilot:
        while not (isinstance(app.screen, Results) and app.screen.waiting):
            await pilot.press("enter")
            await pilot.pause(0.3)
        await pilot.press("2")
        await pilot.pause(0.3)
        return app.export_screenshot(title="gsrun cy", simplify=True)


if __name__ == "__main__":
    os.environ.pop("NO_COLOR", None)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        svg = asyncio.run(picture())
    # Without its web fonts the picture fetches nothing when it is viewed.
    TARGET.write_text(re.sub(r"@font-face \{.*?\}\s*", "", svg, flags=re.DOTALL), encoding="utf-8")
