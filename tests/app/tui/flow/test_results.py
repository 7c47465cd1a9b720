from dataclasses import replace
from functools import partialmethod

from gsrun.app.programs import mixed
from gsrun.app.tui.application import Gsrun, launch
from tests.app.tui.driver import User, drive, transcript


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


def test_a_notes_remedy_leads_to_its_question_and_runs_again():
    async def script(user: User):
        await user.press("f5", "f4")
        await user.sees('"Missing-value code: none"')
        await user.press("enter")
        await user.sees("Missing-value code none")
        await user.press("enter")
        assert user.at_results

    drive(script, "cy", "example:monkeys-cy")
    assert "Gaps none" in transcript()
    assert "Gaps 6 of 60" in transcript("CY.1.OUT")
