"""Runs the commands and the Python that the docs show, and looks for the output that they show."""

import re
import shlex
from pathlib import Path

import pytest

from gsrun.app.programs import MENU, load

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def commands(text):
    lines = text.replace("\\\n", " ").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("gsrun ")]


@pytest.mark.parametrize(
    "page", [p for p in PAGES if "example:" in p.read_text()], ids=lambda page: page.name
)
def test_the_examples_run_and_print_what_is_shown(command, capsys, page):
    printed = ""
    for language, text in FENCE.findall(page.read_text()):
        if language == "sh":
            for words in commands(text):
                # A command without a file only opens the screens, and some name the reader's own file.
                if len(words) > 1 and (words[1].startswith("example:") or Path(words[1]).exists()):
                    run = command(*words)
                    assert run.status == 0, (words, run.err)
                    printed += run.out
        elif language == "python" and "example:" in text:
            exec(text, {})
            printed += capsys.readouterr().out
        elif language == "output":
            rows = {" ".join(row.split()) for row in printed.splitlines()}
            assert [row for row in text.splitlines() if " ".join(row.split()) not in rows] == []


@pytest.mark.parametrize("name", MENU)
def test_the_examples_in_help_run(command, name):
    for words in commands("\n".join(load(name).examples)):
        assert len(words) == 1 or command(*words).status == 0, words


def test_every_option_is_in_the_docs():
    words = set(re.findall(r"--[a-z-]+", "".join(page.read_text() for page in PAGES)))
    assert {option.flag for name in MENU for option in load(name).all_options} - words == set()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", FENCE.sub("", page.read_text())):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings], anchor
