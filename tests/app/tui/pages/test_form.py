from pathlib import Path

from gsrun.data.formats.catalogue import EXAMPLES
from tests.app.tui.driver import User, drive, transcript


def test_a_wrong_answer_is_explained_and_going_back_keeps_answers():
    async def script(user: User):
        await user.enter_until("Degree of the curve")
        await user.press("x", "enter")
        await user.sees("must be a whole number")
        await user.press("2", "escape")
        assert user.title == "Time points"
        await user.press("down", "8", "enter", "f1")
        await user.sees("The time from one measurement to the next")
        await user.press("escape", "enter")
        await user.sees("Full degree (FD) 2")
        await user.sees("First time: 8")
        await user.press("f5")

    drive(script, "cy")
    assert "--fd 2" in transcript()
    assert "--start 8 --step 1" in transcript()


def test_times_can_be_given_one_by_one():
    async def script(user: User):
        await user.enter_until("Time points")
        await user.press("right", "enter", "8", "enter")
        await user.sees("Now the time of column 2 (2 of 5)")
        await user.sees("column 1 8 25.2")
        await user.press("enter", "9", "enter", *"11 12", "enter", *"20", "enter", "f5")

    drive(script, "cy")
    assert "--times 8,9,11,12,20" in transcript()


def test_the_group_is_chosen_among_the_spare_columns():
    Path("d.csv").write_text(EXAMPLES["dental"].path.read_text().replace("sex", "Sex"))

    async def script(user: User):
        await user.enter_until("The average curve")
        await user.sees("( ) no groups (•) Sex Female, Male")
        await user.press("up", "enter", "enter", "escape")
        await user.sees("(•) no groups")
        await user.press("down")
        await user.press("f5")
        await user.sees("3 Differences")

    drive(script, "mixed")
    assert "--group Sex" in transcript("MIXED.OUT")


def test_typing_in_a_list_gives_what_was_typed_and_space_ticks_several():
    async def script(user: User):
        await user.enter_until("What is the question about?")
        await user.type("value@21")
        await user.sees("Feature of the curve value@21 [ ] growth rate")
        await user.press(*["backspace"] * 8)
        await user.type("slope")
        await user.sees("Feature of the curve slope [x] growth rate (slope")
        await user.press("down", "down", "down", "space", "f5")

    drive(script, "glgc", "example:dental")
    assert "--characteristic slope --characteristic value@end" in transcript("GLGC.OUT")
    assert "--group sex" in transcript("GLGC.OUT")


def test_the_arrows_pass_through_a_list_and_enter_picks_a_level():
    async def script(user: User):
        await user.enter_until("Missing values")
        await user.sees("more lines: PgDn")
        await user.press("down")
        await user.sees("[ ] sex is Male 16 individuals")
        await user.press("down", "down", "down")
        await user.sees("Analyse the log")
        await user.press("up", "down", "enter")
        await user.sees("11 individuals, 44 values")
        await user.press("f5")

    drive(script, "cy", "example:dental")
    assert "--where sex=Female" in transcript()
