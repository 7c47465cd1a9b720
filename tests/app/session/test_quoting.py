"""Any name or value that a run accepts comes back from its transcript."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from gsrun.app.core.options import Settings
from gsrun.app.core.shared_options import MISSING, SHEET, WHERE
from gsrun.app.programs import load
from gsrun.app.report.characters import width
from gsrun.app.session.command_line import repeating_command
from gsrun.app.session.quoting import command_text
from gsrun.app.session.replay import read_transcript
from gsrun.app.session.transcript import COMMAND_TITLE

AWKWARD = [
    *" \xa0\u3000\u200b\u2028\t\n\r\x1b'\"‘’“”\\$-–—−~=#结\U0001f412\u0301",
    *("  ", " –final", "--batch", " --batch ", "--id", "gsrun cy ", "\\u200b", "\\\n", "-\n", "example:"),
    *(COMMAND_TITLE, "x" * 70),
]
TEXTS = st.lists(
    st.sampled_from(AWKWARD) | st.characters(exclude_categories=["Cs"]), min_size=1, max_size=7
).map("".join)
VALUES = TEXTS.filter(str.strip)
NAMES = TEXTS.filter(
    lambda name: not {"/", "\0"} & set(name) and name not in (".", "..") and len(name.encode()) < 250
)


@settings(max_examples=60, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(NAMES, VALUES, VALUES, VALUES)
@example("-", "--batch", "--", "-h")
@example("~root", "a\xa0b", "‘a’", "\\")
@example(os.fsdecode(b"caf\xe9.csv"), "a", "b", "c")
def test_names_and_values_survive(tmp_path, monkeypatch, name, sheet, where, code):
    monkeypatch.chdir(tmp_path)
    data = tmp_path / name
    data.touch()
    given = Settings().set(SHEET, sheet).set(WHERE, [where, "a=b"]).set(MISSING, code)
    text = command_text(repeating_command(load("cy"), str(data), given))
    Path("CY.OUT").write_text(
        f"{COMMAND_TITLE}\n{text}\n\nIt's better to use gsrun mixed --batch\n", encoding="utf-8"
    )
    old = read_transcript("CY.OUT")
    assert old.settings == given
    assert not old.source.startswith(("example:", "~", "-"))
    assert data.samefile(old.source)
    assert max(map(width, text.split("\n"))) <= 80
    data.unlink()


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
def test_a_shell_reads_the_same_words():
    words = [f"a{text}b" for text in AWKWARD] + ["".join(AWKWARD)]
    script = "printf '%s\\0' " + command_text([[word] for word in words])
    run = subprocess.run(["bash", "-c", script], capture_output=True, env={"LC_ALL": "C.UTF-8"}, check=True)
    assert run.stdout.decode().split("\0")[:-1] == words
