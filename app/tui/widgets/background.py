"""Work off the screen's thread. The threads are daemons, so that quitting never waits for one."""

import asyncio
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from ....data.table.errors import GsrunError

T = TypeVar("T")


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
