from pathlib import Path

import pytest

from gsrun.data.formats.catalogue import EXAMPLES
from tests.app.tui.driver import User, drive, transcript


def test_a_changed_first_time_keeps_the_interval_of_the_header():
    async def script(user: User):
        await user.enter_until("Time points")
        await user.press("down", "0", "f5")

    rows = EXAMPLES["monkeys"].path.read_text()
    Path("weeks.txt").write_text("week2 week4 week6 week8 week10\n" + rows)
    drive(script, "cy")
    assert "--start 0 --step 2" in transcript()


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
