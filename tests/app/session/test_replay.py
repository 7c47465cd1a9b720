import contextlib
import json
import re
import shutil
import subprocess
import textwrap
from pathlib import Path

import pytest

from gsrun.app.session.replay import read_transcript
from gsrun.cli import main
from gsrun.data.formats.catalogue import EXAMPLES

SAME = "The data file is unchanged.\nThe numbers are the same."
FORMULA = "log1p(volume) ~ day * sex + I(day^2) + I((day - 30)^3 / 1000) + I(day^4 / 100000) + (day | rat)"


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    with contextlib.chdir(tmp_path_factory.mktemp("first")):
        data = Path(shutil.copy(EXAMPLES["tumours-simulated"].path, "my rats-2024.csv")).resolve()
        words = ["--formula", FORMULA, "--time", "day", "--at", "20,30", "--df", "kenward-roger"]
        assert main(["mixed", str(data), *words, "--batch"]) == 0
    return data.parent


@pytest.fixture
def transcript(command, first_run):
    shutil.copytree(first_run, ".", dirs_exist_ok=True)
    return Path("MIXED.OUT")


def rewrapped(text):
    return "\n".join(textwrap.fill(line, 47, break_long_words=False) for line in text.splitlines())


EDITS = {
    "none": lambda text: text.encode(),
    "notes": lambda text: ("gsrun cy was worse\n\n" + text.replace("RESULTS", "See 3.1\nRESULTS")).encode(),
    "crlf and bom": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "wrapped": lambda text: rewrapped(text).encode(),
    "typeset": lambda text: re.sub(r"'([^'\n]*)'", r"‘\1’", text).replace(" --", " –").encode("cp1252"),
}


@pytest.mark.parametrize("edit", EDITS)
def test_replay_survives_a_word_processor(command, transcript, edit):
    transcript.write_bytes(EDITS[edit](transcript.read_text()))
    assert SAME in command("replay", transcript).out


def test_the_command_can_be_pasted_into_a_shell(transcript):
    text = transcript.read_text()
    pasted = text[text.index("gsrun mixed") : text.index("--batch")]
    words = subprocess.run(["sh", "-c", f"printf '%s\\n' {pasted}"], capture_output=True, text=True).stdout
    assert {"my rats-2024.csv", FORMULA} <= set(words.splitlines())
    assert max(map(len, text.splitlines())) <= 80


def test_a_moved_folder_is_found_and_a_changed_file_is_reported(command, transcript):
    Path("moved").mkdir()
    data = Path(shutil.move("my rats-2024.csv", "moved"))
    shutil.move(transcript, "moved")
    assert SAME in command("replay", "moved/MIXED.OUT", "--no-out").out
    data.write_text(data.read_text().replace("2.53", "2.93"))
    run = command("replay", "moved/MIXED.OUT", "--json")
    assert re.search("data file has CHANGED.*numbers have CHANGED", " ".join(json.loads(run.out)["notes"]))
    data.rename("elsewhere.csv")
    assert "--data" in command("replay", "moved/MIXED.OUT").err
    assert command("replay", "moved/MIXED.OUT", "--data", "elsewhere.csv").status == 0


def test_an_altered_number_is_reported(command):
    command("cy", "example:monkeys-cy")
    Path("CY.OUT").write_text(Path("CY.OUT").read_text().replace("0.959", "0.659"))
    assert re.search(
        "CHANGED, in: Coefficients.*\nUnless the transcript was edited", command("replay", "CY.OUT").out
    )


def test_of_the_files_that_fit_a_windows_name_the_checksum_chooses(command):
    Path("data").mkdir()
    shutil.copy(EXAMPLES["monkeys"].path, "data/d.csv")
    shutil.copy(EXAMPLES["monkeys-cy"].path, "d.csv")
    command("cy", "data/d.csv")
    text = Path("CY.OUT").read_text()
    for name in (r"data\d.csv", r"C:\Users\Ann\Data\D.CSV"):
        Path("old.OUT").write_text(text.replace("data/d.csv", f"'{name}'"))
        assert SAME in command("replay", "old.OUT", "--no-out").out
    Path("data/d.csv").replace("data/kept")
    assert "D.CSV, and d.csv was read" in command("replay", "old.OUT", "--no-out").out
    Path("d.csv").replace("data/d.csv")
    Path("data/kept").replace("d.csv")
    assert read_transcript("CY.OUT").source == "d.csv"


@pytest.mark.parametrize(
    ("name", "spelt"), [("a\xa0b", "a b"), ("a\u200bb", r"a\u200bb"), ("e\u0301", "\xe9")]
)
def test_a_name_and_a_value_are_found_as_they_look(command, name, spelt):
    """As the first release wrote them, or as a user types them."""
    text = EXAMPLES["dental"].path.read_text().replace("Female", name)
    Path(f"{name} –final.csv").write_text(text, encoding="utf-8")
    Path("old.OUT").write_text(
        f"gsrun cy '{spelt} –final.csv' --where 'sex={spelt}' --batch", encoding="utf-8"
    )
    assert json.loads(command("replay", "old.OUT", "--json").out)["n_individuals"] == 11


@pytest.mark.parametrize(("stored", "verdict"), [("1.062", "are the same"), ("1.064", "have CHANGED")])
def test_an_exact_half_may_have_been_rounded_either_way(command, stored, verdict):
    rows = [f"{1 + (i == 0)} {3 + i % 3} {5 + i % 5} {'.' if i == 1 else 7 + i % 7}" for i in range(16)]
    Path("d.asc").write_text("\n".join(rows))
    command("missing", "d.asc", "--columns", "1-4", "--degree", "1")
    text = Path("MISSING.OUT").read_text()
    assert " 1.063\n" in text  # the first mean is 17/16
    Path("MISSING.OUT").write_text(text.replace(" 1.063\n", f" {stored}\n"))
    assert f"The numbers {verdict}" in command("replay", "MISSING.OUT").out


def test_replay_writes_only_its_own_transcript(command):
    command("missing", "example:monkeys-missing", "--imputations", 5)
    text = Path("MISSING.OUT").read_text()
    Path("MISSING.OUT").write_text(
        text.replace("--batch", "--out a --save b --tables c --figure d.svg --batch")
    )
    assert SAME in command("replay", "MISSING.OUT").out
    assert sorted(path.name for path in Path().iterdir()) == ["MISSING.1.OUT", "MISSING.OUT"]


def test_shell_syntax_in_a_command_is_only_text(command):
    command("cy", "example:monkeys-cy")
    Path("CY.OUT").write_text(Path("CY.OUT").read_text().replace("--batch", "; touch made --batch"))
    assert command("replay", "CY.OUT").status == 2
    assert not Path("made").exists()


def test_a_file_that_is_no_transcript_is_refused(command):
    assert "no whole gsrun command" in command("replay", EXAMPLES["monkeys"].path).err


def test_the_old_answers_come_back(transcript):
    old = read_transcript(transcript)
    assert (old.program, old.settings.given["at"], old.settings.given["formula"]) == (
        "mixed",
        (20, 30),
        FORMULA,
    )
