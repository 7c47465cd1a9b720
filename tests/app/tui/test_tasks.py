"""Five ordinary research tasks, each from the main menu to its saved files, in few keys."""

import re
from pathlib import Path

import docx
import numpy as np
import openpyxl
import pytest

from gsrun.data.formats.catalogue import EXAMPLES
from tests.app.tui.driver import User, copy, drive, transcript

MOST_KEYS = 24  # beyond typed names


def do(task):
    async def counted(user: User):
        await task(user)
        assert user.pressed <= MOST_KEYS

    drive(counted)


async def choose(user: User, question: str):
    """By the arrows, as someone does who has not noticed the numbers."""
    place = int(re.search(rf"(\d)  {question}", user.screen)[1])
    await user.press(*["down"] * (place - 1), "enter")


def test_which_diets_differ_at_day_21_in_a_word_report():
    copy("chicks")

    async def task(user: User):
        await choose(user, "Do the groups differ")
        await user.enter_until("Which groups are to be compared?")
        await user.press("tab", "tab")
        await user.type("21")
        await user.enter_until("Results")
        await user.sees("SUMMARY")
        await user.press("w", "enter")
        await user.sees("saved as groups.docx")

    do(task)
    assert "--group Diet" in transcript("GROUPS.OUT") and "--at 21" in transcript("GROUPS.OUT")
    document = docx.Document("groups.docx")
    assert re.search(r"3 is [\d.]+ above (Diet )?1", " ".join(each.text for each in document.paragraphs))
    assert document.tables


def test_a_slip_is_found_left_out_and_taken_back():
    text, count = re.subn(r"(M07,Male,22.0,)22.0", r"\g<1>220", EXAMPLES["dental"].path.read_text())
    assert count == 1
    Path("dental.csv").write_text(text)

    async def task(user: User):
        await choose(user, "Do the groups differ")
        await user.enter_until("Results")
        await user.press("pagedown", "home", "l")
        await user.sees("[ ] M07 at age 10 220; a decimal point")
        await user.sees("22 220* 24.5")
        await user.press("enter")
        await user.sees("Male is 3.38 above Female")
        assert "--exclude M07@10" in transcript("GROUPS.OUT")
        await user.press("l")
        await user.sees("[x] M07 at age 10")
        await user.press("enter")
        await user.sees("2 Suspects")

    do(task)


def test_the_age_of_fastest_growth_and_a_velocity_plot_with_own_labels(monkeypatch):
    from matplotlib.figure import Figure

    labels, save = [], Figure.savefig

    def note_labels(figure, *arguments, **options):
        labels.extend((axes.get_xlabel(), axes.get_ylabel()) for axes in figure.axes)
        save(figure, *arguments, **options)

    monkeypatch.setattr(Figure, "savefig", note_labels)
    copy("heights-simulated")

    async def task(user: User):
        await choose(user, "When is growth fastest")
        await user.enter_until("Results")
        assert re.search(r"peak velocity is [\d.]+.*95% interval", " ".join(user.screen.split())), user.screen
        await user.press(re.search(r"(\d) Growth rate", user.screen)[1], "f", "tab", "tab")
        for label in ("Age (years)", "Growth (cm a year)"):
            await user.type(label)
            await user.press("enter")
        await user.sees("saved as curve.pdf")

    do(task)
    assert Path("curve.pdf").read_bytes().startswith(b"%PDF")
    assert labels == [("Age (years)", "Growth (cm a year)")]


def simulated_litters():
    """Group, litter, pup and four weights, for eight litters of four."""
    random = np.random.default_rng(1)
    litters = random.normal(10, 1.5, 8)
    for pup in range(32):
        group, gain = ("Control", 1.5) if pup < 16 else ("Treated", 1.9)
        weights = litters[pup // 4] + gain * np.array([0, 7, 14, 21]) + random.normal(size=4)
        yield [group, f"L{pup // 4 + 1}", f"pup{pup + 1}", *weights.round(1).tolist()]


def transposed(pups):
    return zip(["Group", "Litter", "Day", 0, 7, 14, 21], *pups, strict=True)


def blocks(pups):
    yield ["Litter", "Animal", "Day 0", "Day 7", "Day 14", "Day 21"]
    for name in ("Control", "Treated"):
        yield [name]
        yield from (pup[1:] for pup in pups if pup[0] == name)


@pytest.mark.parametrize("layout", [transposed, blocks])
def test_treated_against_control_litters_from_a_lab_sheet(layout):
    book = openpyxl.Workbook()
    for row in layout(list(simulated_litters())):
        book.active.append(row)
    book.save("litters.xlsx")

    async def task(user: User):
        await choose(user, "Do the groups differ")
        await user.enter_until("Results")
        await user.sees("in 8 clusters by Litter")
        await user.sees("above Control")

    do(task)
    assert "--cluster Litter" in transcript("GROUPS.OUT")


def test_the_monkeys_gaps_are_filled_saved_and_fitted():
    copy("monkeys-missing")

    async def task(user: User):
        await choose(user, "How do I fill in the gaps")
        await user.enter_until("Filled-in data")
        assert user.app.screen_stack[-2].tab == "Filled in"
        await user.type("f.asc")
        await user.press("enter")
        await user.sees("SUMMARY")
        await user.press("y")
        await user.sees("CY.OUT")

    do(task)
    assert Path("MISSING.OUT").exists() and "9999" not in Path("f.asc").read_text()
    assert "gsrun cy f.asc" in transcript()
