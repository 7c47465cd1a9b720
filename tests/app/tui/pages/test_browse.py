from pathlib import Path

from gsrun.app.tui.pages.browse import preview


def test_a_preview_says_so_only_when_it_is_cut():
    Path("d.csv").write_text("".join(f"{row},1\n" for row in range(10)))
    whole, cut = (preview("d.csv", [".csv"], 40, height).plain.splitlines() for height in (12, 11))
    assert whole[-1] == "9,1"
    assert cut[-2:] == ["7,1", "… only the first 8 lines are shown"]
