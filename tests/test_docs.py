"""Runs the commands and the Python that the docs show, and looks for the output that they show."""

import json
import re
import shlex
from importlib.util import find_spec
from pathlib import Path

import pytest

from gsrun.app.programs import MENU, load
from tests.app.tui.driver import drive
from tests.validity.simulate import PARTS

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
MANUAL = "".join(page.read_text() for page in PAGES)
# The language, the name of the file that a block shows, and the text.
FENCE = re.compile(r"^```(\w*) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
DECIMAL = re.compile(r"\d+\.\d+")


def commands(text):
    lines = text.replace("\\\n", " ").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("gsrun ")]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run_and_print_what_is_shown(command, capsys, page):
    printed = ""
    for language, name, text in FENCE.findall(page.read_text()):
        if name:
            Path(name).write_text(text)
        elif language == "sh":
            runs = [command(*words) for words in commands(text)]
            assert [run.err for run in runs if run.status] == [], text
            printed = "".join(run.out for run in runs)
        elif language == "python" and text.startswith("import "):
            exec(text, {})
            printed = capsys.readouterr().out
        elif language == "output":
            rows = {"", *(" ".join(row.split()) for row in printed.splitlines())}
            assert [row for row in text.splitlines() if " ".join(row.split()) not in rows] == []


def test_the_decimals_beside_an_example_are_roundings_of_its_output():
    for section in re.split(r"^#+ ", MANUAL, flags=re.MULTILINE):
        output = "".join(text for language, _, text in FENCE.findall(section) if language == "output")
        if not output:
            continue
        for quoted in DECIMAL.findall(FENCE.sub("", section)):
            places = len(quoted.partition(".")[2])
            assert quoted in [f"{float(shown):.{places}f}" for shown in DECIMAL.findall(output)], section


def test_the_tutorials_keys_lead_to_its_document(tmp_path, monkeypatch):
    async def script(user):
        await user.press("2", "up", "enter")
        await user.enter_until("More options")
        await user.press("enter")
        await user.sees("One value looks like a slip")
        await user.press("l", "enter")
        await user.sees("Male is 3.38 above Female (95% interval 1.04 to 5.72)")
        await user.press("w", "enter")
        await user.sees("Report saved as groups.docx")

    monkeypatch.chdir(tmp_path)
    drive(script)
    assert Path("groups.docx").exists()


@pytest.mark.parametrize("name", MENU)
def test_the_examples_in_help_run(command, name):
    for words in commands("\n".join(load(name).examples)):
        assert len(words) == 1 or command(*words).status == 0, words


def test_the_docs_name_every_option_and_no_other():
    options = {option.flag for name in MENU for option in load(name).all_options}
    others = {"--help", "--data", "--only"}  # of every program, of replay, and of the simulations
    assert set(re.findall(r"--[a-z][a-z-]*", MANUAL)) == options | others


def test_every_stored_json_key_is_in_the_docs():
    keys = {key for path in ROOT.glob("tests/formats/*/*.json") for key in json.loads(path.read_text())}
    assert keys and keys <= set(re.findall(r"`(\w+)`", MANUAL))


@pytest.mark.parametrize("name", MENU)
def test_the_readme_asks_the_menus_question(name):
    assert f"| {MENU[name].question} | [`{name}`]" in (ROOT / "README.md").read_text()


def test_the_scripts_that_the_docs_name_exist():
    targets = re.findall(r"^([\w-]+):", (ROOT / "Makefile").read_text(), re.MULTILINE)
    assert set(re.findall(r"(?:^|`)make ([\w-]+)", MANUAL, re.MULTILINE)) <= set(targets)
    assert all(map(find_spec, re.findall(r"python -m (tests[\w.]+)", MANUAL)))
    assert all(f"`{part}`" in (ROOT / "docs/simulations.md").read_text() for part in PARTS)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", FENCE.sub("", page.read_text())):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings], anchor
