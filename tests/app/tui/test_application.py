import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from gsrun.app import programs
from gsrun.app.programs import cy
from tests.app.tui.driver import User, copy, drive, transcript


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
        await user.press("m", "r", "enter", "f5")
        await user.sees("The data file is unchanged. The numbers are the same.")

    app = drive(script, "cy")
    assert all(number in transcript("CY.1.OUT") for number in ("18.571", "8.598", "-0.775"))
    assert app.outcome.status == 0
    assert str(Path("CY.OUT").absolute()) in app.outcome.saved[0]


@pytest.mark.parametrize(
    "name", [name for name in programs.MENU if name not in ("cy", "groups", "curve", "missing")]
)
def test_every_program_reaches_its_results_by_enter(name):
    async def script(user: User):
        await user.enter_until("Results")
        for _ in user.app.screen.query("View"):
            await user.press("tab")
            assert "fault of its own" not in user.screen

    drive(script, name)
    assert Path(f"{name.upper()}.OUT").exists()


def test_enter_alone_compares_the_chicks_diets():
    async def script(user: User):
        await user.enter_until("Results")
        await user.sees("The groups differ in weight")

    copy("chicks")
    drive(script, "groups")
    assert "--group Diet" in transcript("GROUPS.OUT")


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
