from pathlib import Path

from gsrun.data.formats.catalogue import EXAMPLES
from tests.app.tui.driver import User, drive, transcript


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
