from tests.app.tui.driver import User, drive


def test_without_colour_each_group_has_a_box_and_the_tabs_keep_their_numbers(monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")

    async def script(user: User):
        await user.press("f5", "2")
        await user.sees("sex: Female sex: Male")
        await user.sees("1 Report 2 Curves")
        assert "►" in user.screen and "#" in user.screen
        await user.press("shift+tab", "shift+tab")
        await user.sees("Normality")
        assert "◄" in user.screen

    drive(script, "mixed", "example:dental", velocity=True)
