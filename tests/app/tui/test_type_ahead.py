import asyncio
import time
from pathlib import Path

from textual import events

from gsrun.app.tui.type_ahead import TypeAhead
from tests.app.tui.driver import User, drive


async def hurry(user: User, *keys: str) -> None:
    """Sends the keys as a terminal does, from a thread that waits for no screen."""

    def send() -> None:
        start = time.monotonic()
        for place, key in enumerate(keys):
            event = events.Key(key, None)
            event.time = start + 0.05 * place  # a busy machine must not turn a hurry into a pause
            user.app.post_message(event)
            time.sleep(0.05)

    await asyncio.to_thread(send)


def test_as_many_enters_as_screens_reach_the_results():
    async def script(user: User):
        await hurry(user, *["enter"] * 5)
        await user.sees("Transcript saved")

    drive(script, "cy")


def test_extra_enters_save_nothing_more():
    async def script(user: User):
        await hurry(user, *["enter"] * 60)
        await user.until(lambda: user.title == "Filled-in data")

    drive(script, "missing")
    assert [path.name for path in Path().iterdir()] == ["MISSING.OUT"]


def test_enters_typed_ahead_do_not_change_the_program():
    async def script(user: User):
        await hurry(user, *["enter"] * 8)
        await user.sees("needs complete data")
        await user.pilot.pause(0.3)
        assert user.title == "2stg cannot analyse these data"

    drive(script, "2stg", "example:monkeys-cy")


def test_an_enter_after_a_lost_answer_or_a_long_wait_is_not_kept():
    ahead = TypeAhead()
    ahead.on_page(0)
    ahead.between_screens(0.1)
    ahead.between_screens(5)
    assert ahead.held == 1
    ahead.other_key()
    ahead.between_screens(5.1)
    assert not ahead.take()
