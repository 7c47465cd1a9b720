import shutil
import subprocess
import sys
import threading
import time
from dataclasses import replace
from functools import partialmethod
from pathlib import Path

import pytest

from gsrun.app import programs
from gsrun.app.programs import cy, mixed
from gsrun.app.tui.application import Gsrun, launch
from gsrun.app.tui.pages.dialogs import Working
from gsrun.data.formats.catalogue import EXAMPLES
from tests.app.tui.driver import User, drive


def copy(example: str) -> None:
    shutil.copy(EXAMPLES[example].path, ".")


def transcript(name: str = "CY.OUT") -> str:
    return " ".join(Path(name).read_text().replace("\\\n", "").split())


def test_enter_alone_gives_the_papers_quadratic_and_replays():
    copy("monkeys-cy")

    async def script(user: User):
        await user.enter_until("Missing values")
        await user.sees("6 cells missing")
        await user.sees("9999*")
        await user.enter_until("Results")
        await user.sees("Transcript saved as CY.OUT")
        await user.press("2")
        await user.sees("The average curve")
        await user.press("m", "8", "enter", "f5")
        await user.sees("The data file is unchanged. The numbers are the same.")

    app = drive(script, "cy")
    assert all(number in transcript("CY.1.OUT") for number in ("18.571", "8.598", "-0.775"))
    assert app.outcome.status == 0
    assert str(Path("CY.OUT").absolute()) in app.outcome.saved[0]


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


def test_a_changed_first_time_keeps_the_interval_of_the_header():
    async def script(user: User):
        await user.enter_until("Time points")
        await user.press("down", "0", "f5")

    rows = EXAMPLES["monkeys"].path.read_text()
    Path("weeks.txt").write_text("week2 week4 week6 week8 week10\n" + rows)
    drive(script, "cy")
    assert "--start 0 --step 2" in transcript()


def test_times_can_be_given_one_by_one():
    async def script(user: User):
        await user.enter_until("Time points")
        await user.press("right", "enter", "8", "enter")
        await user.sees("Now the time of column 2 (2 of 5)")
        await user.sees("column 1 8 25.2")
        await user.press("enter", "9", "enter", *"11 12", "enter", *"20", "enter", "f5")

    drive(script, "cy")
    assert "--times 8,9,11,12,20" in transcript()


@pytest.mark.parametrize(
    ("first", "keys", "times"), [("Baseline", "0,4,8,12", "0, 4"), ("Week 1", "", "1, 4")]
)
def test_visit_labels_get_their_times(first, keys, times):
    rows = [line.split() for line in EXAMPLES["monkeys"].path.read_text().splitlines()]
    labels = [first, "Week 4", "Week 8", "Week 12"]
    visits = (
        f"M{i},{label},{y}\n" for i, row in enumerate(rows) for label, y in zip(labels, row, strict=False)
    )
    Path("clinic.csv").write_text("id,visit,height\n" + "".join(visits))

    async def script(user: User):
        await user.enter_until("Time points")
        await user.press(*keys)
        await user.sees("Week 12 12")
        await user.press("f5")

    drive(script, "cy")
    assert f"{times}, 8, 12" in transcript() and ("--times" in transcript()) == bool(keys)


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


def test_a_fit_that_did_not_converge_says_so_and_exits_with_1(monkeypatch):
    def unconverged(*arguments, analyse=mixed.PROGRAM.analyse):
        result = analyse(*arguments)
        object.__setattr__(result, "converged", False)
        return result

    seen = []

    async def pilot(pilot):
        user = User(pilot.app, pilot)
        await user.settle()
        await user.press("f5")
        seen.append(user.screen)
        await pilot.press("q")

    monkeypatch.setattr(mixed, "PROGRAM", replace(mixed.PROGRAM, analyse=unconverged))
    monkeypatch.setattr(Gsrun, "run", partialmethod(Gsrun.run, headless=True, auto_pilot=pilot))
    assert launch("mixed") == 1
    assert "did not converge" in seen[0]
    assert "did not converge" in transcript("MIXED.OUT")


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


def test_a_columns_role_can_be_changed_and_names_stay_text():
    rows = [",".join(row.split()) for row in EXAMPLES["monkeys"].path.read_text().splitlines()]
    lines = [f"[red]m{n}\x1b[2J,{row}" for n, row in enumerate(rows)]
    Path("named.csv").write_text("\n".join(["[b]name,a,b,c,d,e", *lines]))

    async def script(user: User):
        await user.enter_until("Columns")
        await user.sees(r"[b]name ◄ id ► [red]m0\x1b[2J")
        await user.press("end", "t", "enter")
        await user.sees("Mark either measurements")
        await user.press("s", "f5")

    drive(script, "cy")
    assert "--columns a,b,c,d " in transcript()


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
        await user.sees("Individuals 16")

    drive(script, "cy", out="nowhere/CY.OUT")


def test_missing_saves_a_file_and_one_key_analyses_it():
    copy("monkeys-missing")

    async def script(user: User):
        await user.enter_until("Filled-in data")
        await user.type("f.asc")
        await user.press("enter")
        await user.sees("saved as f.asc")
        await user.press("2")
        await user.sees("*")
        await user.press("r")
        await user.sees("RAO.OUT")

    drive(script, "missing")
    assert "9999" not in Path("f.asc").read_text()
    assert "gsrun rao f.asc" in transcript("RAO.OUT")


@pytest.mark.parametrize("name", [name for name in programs.MENU if name not in ("cy", "missing")])
def test_every_program_reaches_its_results_by_enter(name):
    async def script(user: User):
        await user.enter_until("Results")
        for _ in user.app.screen.query("View"):
            await user.press("tab")
            assert "fault of its own" not in user.screen

    drive(script, name)
    assert Path(f"{name.upper()}.OUT").exists()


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


def test_a_fault_or_a_bad_file_becomes_a_message(monkeypatch):
    monkeypatch.setattr(cy, "PROGRAM", replace(cy.PROGRAM, analyse=lambda *_: 1 / 0))

    async def script(user: User):
        await user.press("enter")
        await user.sees("cannot read standard input")
        await user.type("zz")
        await user.press("enter")
        await user.sees("There is no file zz")
        await user.press("down", "down", "f5")
        await user.sees("ZeroDivisionError")

    drive(script, "cy", "-")


def test_the_first_screen_needs_no_numpy():
    code = "import sys, gsrun.cli, gsrun.app.tui.application; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
