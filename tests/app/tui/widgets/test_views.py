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


def test_a_warning_below_the_screen_is_announced():
    async def script(user: User):
        await user.press("f5", "escape", "1")
        await user.sees("A WARNING FOLLOWS")
        await user.press("pagedown")
        await user.until(lambda: "A WARNING FOLLOWS" not in user.screen)

    drive(script, "missing", "example:monkeys-missing", noise="none")


def test_a_warnings_advice_opens_another_program():
    async def script(user: User):
        await user.press("f5", "escape", "1", "f4")
        await user.click("the program curve")
        assert user.title == "The growth function"
        await user.sees("File: example:chicks")

    drive(script, "missing", "example:chicks", seed=1)
