"""Drives the application by keys to the average curve of the monkeys, and saves docs/screenshot.svg."""

import asyncio
import contextlib
import html
import os
import re
import tempfile
from pathlib import Path

from gsrun.app.tui.application import Gsrun
from gsrun.app.tui.pages.results import Results

TARGET = Path(__file__).resolve().with_name("screenshot.svg")
# The column and row of each dot of a braille character, by its bit.
DOTS = ((0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3))
CELL_WIDTH, CELL_HEIGHT = 12.2, 24.4


def on_the_grid(text: re.Match[str]) -> str:
    """Places each character itself and draws the plot's dots, so that any viewer's font will do."""
    style, left, base = text[1], float(text[2]), float(text[3])
    parts = []
    for place, character in enumerate(html.unescape(text[4])):
        x, bits = left + place * CELL_WIDTH, ord(character) - 0x2800
        if 0 <= bits < 256:
            parts += [
                f'<circle cx="{x + 3 + column * CELL_WIDTH / 2:.0f}" '
                f'cy="{base - 15 + row * CELL_HEIGHT / 4:.0f}" r="2"/>'
                for bit, (column, row) in enumerate(DOTS)
                if bits >> bit & 1
            ]
        elif not character.isspace():
            parts.append(f'<text x="{x:.0f}" y="{base:.0f}">{html.escape(character)}</text>')
    return f'<g class="{style}">{"".join(parts)}</g>' if parts else ""


async def picture() -> str:
    app = Gsrun("cy", "example:monkeys-cy")
    async with app.run_test(size=(100, 32)) as pilot:
        while not (isinstance(app.screen, Results) and app.screen.waiting):
            await pilot.press("enter")
            await pilot.pause(0.3)
        await pilot.press("2")
        await pilot.pause(0.3)
        return app.export_screenshot(title="gsrun cy")


if __name__ == "__main__":
    os.environ.pop("NO_COLOR", None)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        svg = asyncio.run(picture())
    run_of_text = r'<text class="([^"]+)" x="([^"]+)" y="([^"]+)" textLength[^>]*>([^<]*)</text>'
    svg = re.sub(run_of_text, on_the_grid, svg)
    # Without its web fonts the picture fetches nothing when it is viewed.
    TARGET.write_text(re.sub(r"@font-face \{.*?\}\s*", "", svg, flags=re.DOTALL), encoding="utf-8")
