import threading
import time
from dataclasses import replace
from pathlib import Path

from gsrun.app.programs import cy
from gsrun.app.tui.pages.dialogs import Working
from gsrun.data.formats.catalogue import EXAMPLES
from tests.app.tui.driver import User, drive, transcript


def test_a_refusal_speaks_of_the_screen_and_not_of_flags():
    Path("low.asc").write_text(EXAMPLES["monkeys"].path.read_text().replace("25.2", "<26"))

    async def below_limit(user: User):
        await user.press("enter")
        await user.sees('if it marks a gap, give "Missing-value code: <26".')

    async def two_values(user: User):
        await user.press("enter")
        await user.sees("fev is the value")

    drive(below_limit, "cy")
    drive(two_values, "mixed", "example:pollution-simulated")


def test_options_from_the_command_line_can_be_changed():
    async def script(user: User):
        await user.press("enter")
        await user.sees('takes no "Group column"')
        await user.press("backspace", "enter")
        await user.enter_until("Degree of the curve")
        await user.sees("Full degree (FD) 2 Reduced degree (RD) 2")
        await user.enter_until("Other options")
        await user.press("n", "enter")
        assert user.at_results

    drive(script, "cy", "example:monkeys", group="1", degree=2, as_published=True)
    assert "--as-published" not in transcript()


def test_the_mouse_chooses_a_sheet_and_a_lost_transcript_is_explained():
    import pandas

    dental = pandas.read_csv(EXAMPLES["dental"].path)
    with pandas.ExcelWriter("two.xlsx") as book:
        dental[:11].to_excel(book, sheet_name="Girls", index=False)
        dental[11:].to_excel(book, sheet_name="Boys", index=False)

    async def script(user: User):
        await user.press("enter")
        await user.click("Boys")
        await user.sees("M01")
        await user.click("Run")
        await user.sees("Transcript not saved")
        await user.sees("16 individuals")

    drive(script, "cy", out="nowhere/CY.OUT")


def test_a_program_that_cannot_take_the_data_offers_one_that_can():
    async def script(user: User):
        await user.press("f5")
        await user.sees("needs complete data")
        await user.press("enter")
        assert user.at_results

    drive(script, "2stg", "example:monkeys-cy")
    assert Path("CY.OUT").exists()


def test_escape_cancels_and_nothing_is_written(monkeypatch):
    stopped = threading.Event()

    def endless(data, settings, progress):
        try:
            while True:
                progress(0.5)
                time.sleep(0.01)
        finally:
            stopped.set()

    monkeypatch.setattr(cy, "PROGRAM", replace(cy.PROGRAM, analyse=endless))

    async def script(user: User):
        await user.pilot.press("f5")
        await user.until(lambda: isinstance(user.app.screen, Working) and user.title == "Analysing")
        await user.sees("50%")
        await user.press("escape")
        assert user.title == "Confidence level"
        await user.until(stopped.is_set)

    drive(script, "cy")
    assert not list(Path().iterdir())


def test_enter_alone_keeps_the_treatment_and_rare_questions_wait_behind_more_options():
    async def script(user: User):
        await user.enter_until("Columns")
        await user.sees("Diet ◄ group")
        await user.enter_until("More options")
        await user.click("Residuals")
        await user.type("car1")
        await user.press("enter", "enter")
        assert user.title == "More options"
        await user.sees("Residual correlation: car1")
        await user.press("enter")
        assert user.at_results

    drive(script, "mixed", "example:chicks", degree=1)
    assert "--group Diet" in transcript("MIXED.OUT")
    assert "--correlation car1" in transcript("MIXED.OUT")


def test_rival_readings_are_shown_and_a_choice_can_be_changed():
    rows = (
        f"{pig},{week},{13.1 * week + pig * 1.7:.1f},{20 + pig + 6 * week + (pig * week) % 3}\n"
        for pig in range(1, 9)
        for week in range(1, 5)
    )
    Path("pigs.csv").write_text("Pig,Time,Feed,Weight\n" + "".join(rows))

    async def script(user: User):
        await user.press("enter")
        await user.sees("Weight is the value")
        await user.sees("Feed is the value")
        await user.press("down", "enter")
        await user.sees("Feed ◄ value")
        await user.press("escape", "up", "f5")

    drive(script, "cy")
    assert "--value Weight" in transcript()


def test_the_remedy_of_a_refusal_is_one_key_away():
    async def script(user: User):
        await user.press("f5")
        await user.sees("the program mixed (key F4)")
        await user.press("f4", "end", "enter", "f5")

    drive(script, "cy", "example:dental", group="sex")
    assert "--group sex" in transcript("MIXED.OUT")
