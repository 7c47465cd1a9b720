import ast
import re
from pathlib import Path

import pytest

from gsrun.app import programs
from gsrun.app.core.options import Settings
from gsrun.app.report.blocks import Plot
from gsrun.app.session.run import analyse, open_table, read_data
from gsrun.app.tui.flow.inquiry import wording_for
from gsrun.app.tui.widgets.sections import spaced
from gsrun.app.tui.widgets.wording import Wording
from gsrun.data.table.notes import Remedy

FLAG = re.compile(r"(?<![\w-])--[a-z]")
ROOT = Path(__file__).parents[4]
# These speak only to someone who is at the command line.
COMMAND_LINE = {"batch.py", "command_line.py", "transcript.py", "replay.py"}


def test_a_remedy_is_its_question_and_each_key_is_told_once():
    wording = Wording({"id": "Id column", "tables": "Tables"}, {"tables": "t"}, other_key="f4")
    message = Remedy("id", "a") + ", " + Remedy("tables") + " or " + Remedy("program", "curve")
    assert wording.text(message) == '"Id column: a", "Tables" (key T) or the program curve (key F4)'
    assert wording.text("Give " + Remedy("id") + ".", in_view=["id"]) == 'Give "Id column".'


def spelt_out(path):
    """The texts of a module that hold a flag, apart from docstrings and examples of commands."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    texts = (n.value for n in ast.walk(tree) if isinstance(n, ast.Constant) and n not in docstrings)
    return [text for text in texts if isinstance(text, str) and FLAG.search(text) and text[:6] != "gsrun "]


def test_no_text_that_can_reach_a_screen_spells_out_a_flag():
    paths = [path for folder in ("app", "data", "stats") for path in (ROOT / folder).rglob("*.py")]
    assert len(paths) > 100
    found = {str(path.relative_to(ROOT)): spelt_out(path) for path in paths if path.name not in COMMAND_LINE}
    assert {name: texts for name, texts in found.items() if texts} == {}


@pytest.mark.parametrize("name", programs.MENU)
def test_no_question_or_report_names_a_flag(name):
    program = programs.load(name)
    reword = wording_for(program).text
    source = {
        "cy": "monkeys-cy",
        "missing": "dropout-simulated",
        "compare": "monkeys-cy",
        "2stg": "dental",
        "rao": "dental",
    }
    settings = Settings({} if name in source else {"group": "Diet", "shape": "logistic"})
    table = open_table(f"example:{source.get(name, 'chicks')}", settings)
    blocks = analyse(program, read_data(program, table, settings), settings).result._blocks
    report = spaced([block for block in blocks if not isinstance(block, Plot)], 80, reword)
    texts = [report.row(at).plain for at in range(report.height)]
    texts += [reword(block.caption) for block in blocks if isinstance(block, Plot)]
    texts += [reword(text) for option in program.all_options for text in (option.help, option.explain)]
    assert report.height > 30
    assert [text for text in texts if FLAG.search(text)] == []
