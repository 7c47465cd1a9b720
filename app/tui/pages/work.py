"""Work off the screen's thread. The threads are daemons, so that quitting never waits for one."""

import asyncio
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from textual.app import App

from ....data.table.errors import GsrunError
from .dialogs import Working

T = TypeVar("T")
PATIENCE = 0.3  # seconds before a progress bar is worth its flicker


class Cancelled(BaseException):
    """The user pressed Esc. It is no Exception, so that no fit mistakes it for a step that failed."""


def explained(error: Exception) -> GsrunError:
    if isinstance(error, GsrunError):
        return error
    return GsrunError(
        f"gsrun met a fault of its own ({type(error).__name__}: {error}). Your files are unharmed. "
        "Other answers may get round it."
    )


def in_thread(job: Callable[[], T]) -> "asyncio.Future[T]":
    """The job's outcome. If it fails, it does so with a GsrunError."""
    loop = asyncio.get_running_loop()
    future: asyncio.Future[T] = loop.create_future()

    def settle(how: Callable[[Any], None], outcome: object) -> None:
        with suppress(RuntimeError):  # the application has closed meanwhile
            loop.call_soon_threadsafe(lambda: None if future.done() else how(outcome))

    def run() -> None:
        try:
            settle(future.set_result, job())
        except Cancelled:
            pass
        except Exception as error:
            settle(future.set_exception, explained(error))

    threading.Thread(target=run, daemon=True).start()
    return future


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
