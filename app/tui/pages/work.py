"""Long work under a progress bar."""

import asyncio
import threading
from collections.abc import Callable
from typing import Any, TypeVar

from textual.app import App

from ..widgets.background import Cancelled, in_thread
from .dialogs import Working

T = TypeVar("T")
PATIENCE = 0.3  # seconds before a progress bar is worth its flicker


async def work(
    app: App[Any], title: str, job: Callable[[Callable[[float], None]], T], *, sure: bool = False
) -> T:
    """Runs the job under a progress bar. Esc raises Cancelled, unless it is `sure` to finish, as saving is."""
    done = 0.0
    cancelled = threading.Event()

    def progress(fraction: float) -> None:
        nonlocal done
        done = fraction
        if cancelled.is_set():
            raise Cancelled

    def cancel() -> None:
        cancelled.set()
        future.cancel()

    future = in_thread(lambda: job(progress))
    try:
        await asyncio.wait([future], timeout=PATIENCE)
        if not future.done():
            await app.push_screen(Working(title, lambda: done, None if sure else cancel))
            await asyncio.wait([future])
            await app.pop_screen()
    except asyncio.CancelledError:
        cancel()
        raise
    if cancelled.is_set():
        raise Cancelled
    return future.result()
