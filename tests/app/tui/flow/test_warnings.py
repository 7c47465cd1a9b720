"""Warnings are seen in time, and their advice leads somewhere new."""

import pytest

import gsrun
from tests.app.tui.driver import User, drive, transcript

ORIGINAL = "example:monkeys-missing"


async def follow_advice_to_the_original(user: User):
    await user.press("f4")
    await user.click(f"the program mixed on {ORIGINAL}")
    await user.press("f5")
    await user.sees("MIXED.OUT")


def test_a_wild_value_is_named_before_saving_and_advice_returns_to_the_original():
    async def script(user: User):
        await user.press("f5")
        assert user.title == "Filled-in data"
        await user.sees("individual 1 gets 29.29")
        await user.press("enter")
        await user.sees("to 44.4. Prefer")
        await user.press("y")
        await user.sees("CY.OUT")
        await follow_advice_to_the_original(user)

    drive(script, "missing", ORIGINAL, seed=118212, level=0.9)
    said = transcript("MIXED.OUT")
    assert f"gsrun mixed {ORIGINAL}" in said and "--level 0.9" in said and "were filled in" not in said


@pytest.mark.parametrize("program", ["cy", "mixed"])
def test_a_file_filled_in_earlier_leads_to_its_original(program):
    gsrun.missing(ORIGINAL, seed=1).save(save="f.asc")

    async def script(user: User):
        await user.press("f5")
        await follow_advice_to_the_original(user)

    drive(script, program, "f.asc")
    assert f"gsrun mixed {ORIGINAL}" in transcript("MIXED.OUT")


def test_a_slip_is_in_view_whole_on_the_first_screen():
    async def script(user: User):
        await user.press("f5")
        assert "leaves it out." in " ".join(user.screen.split())

    drive(script, "mixed", "example:dental-slip", group="sex")


def test_the_roles_of_the_columns_are_one_piece_of_advice():
    async def script(user: User):
        await user.press("f5", "f4")
        assert '"Id column", "Time column", "Value column"' in user.screen

    drive(script, "cy", "example:chicks")
