import csv
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from gsrun.app.programs import MENU, load
from gsrun.data.formats.catalogue import EXAMPLES

GSRUN = [sys.executable, "-m", "gsrun"]


def test_a_run_prints_its_report_and_keeps_it(command):
    run = command("cy", "example:monkeys-cy")
    transcript = Path("CY.OUT").read_text()
    assert run.status == 0
    assert transcript.endswith(run.out)
    assert "18.571 + 8.598 time - 0.775" in run.out
    assert "CY.OUT" in run.err


def test_no_earlier_transcript_is_lost(command):
    for degree in (1, 2, 3):
        command("cy", "example:monkeys-cy", "--degree", degree)
    for degree, name in enumerate(("CY.1.OUT", "CY.2.OUT", "CY.OUT"), 1):
        assert f"--degree {degree}" in Path(name).read_text()


def test_the_input_is_never_written_to(command):
    shutil.copy(EXAMPLES["monkeys"].path, "m.asc")
    run = command("cy", "m.asc", "--out", "m.asc")
    assert run.status == 2
    assert "Coefficients" in run.out
    assert Path("m.asc").read_bytes() == EXAMPLES["monkeys"].path.read_bytes()


def test_a_folder_that_cannot_be_written_to_still_gives_the_results(command):
    Path("CY.OUT").mkdir()
    run = command("cy", "example:monkeys-cy")
    assert run.status == 0
    assert "18.571" in run.out
    assert "not saved" in run.err


def test_negative_times_and_fractions_work_as_typed(command):
    run = command("cy", "example:monkeys", "--times", "-2,-1/2,0,1,3", "--level=99", "--json", "--no-out")
    assert [point["time"] for point in json.loads(run.out)["marginal"]] == [-2, -0.5, 0, 1, 3]
    assert not list(Path().iterdir())


def test_tables_and_figure(command):
    result = json.loads(
        command("cy", "example:monkeys-cy", "--tables", "t", "--figure", "f.pdf", "--json").out
    )
    with open("t/coefficients.csv") as file:
        assert [float(row["Coeff"]) for row in csv.DictReader(file)] == [
            c["estimate"] for c in result["coefficients"]
        ]
    with open("t/fitted.csv") as file:
        residuals = [float(row["Residual"]) for row in csv.DictReader(file)]
    assert sum(r * r for r in residuals) / (54 - 36) == pytest.approx(result["sigma2"])
    assert Path("f.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["cyy"], "no program 'cyy'"),
        (["cy"], "Name a data file"),
        (["cy", "absent.asc"], "absent.asc"),
        (["cy", "example:monkeys", "--degre", "2"], "Did you mean --degree?"),
        (["cy", "example:monkeys", "--degree"], "--degree needs a value"),
        (["cy", "example:monkeys", "--level", "150"], "--level"),
        (["cy", "example:monkeys", "--times", "1,2,2,3,4"], "differ"),
        (["cy", "example:monkeys", "--times", "1,2,3,4,5", "--start", "1"], "not both"),
        (["cy", "example:monkeys", "--figure", "f.jpg"], ".png"),
        (["cy", "a", "b"], "one file"),
        (["replay"], "Name the transcript"),
    ],
)
def test_mistakes_exit_with_2_and_write_nothing(command, words, message):
    run = command(*words)
    assert (run.status, run.out) == (2, "")
    assert message in run.err
    assert not list(Path().iterdir())


@pytest.mark.parametrize("name", MENU)
def test_help_lists_every_option(command, name):
    text = command(name, "--help").out
    assert all(option.flag in text for option in load(name).all_options)
    assert MENU[name].question in text and MENU[name].question in command("--help").out


def test_standard_input_and_a_reader_that_stops_early(tmp_path):
    with (
        EXAMPLES["monkeys"].path.open() as data,
        subprocess.Popen(
            [*GSRUN, "cy", "-"], stdin=data, stdout=subprocess.PIPE, stderr=subprocess.PIPE, cwd=tmp_path
        ) as process,
    ):
        process.stdout.close()
        assert process.stderr.read().decode().strip() == "Transcript saved as CY.OUT"
    assert process.returncode == 0


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("import gsrun.cli, gsrun.app.tui.application", {"numpy", "scipy", "plotext"}),
        ("from gsrun.cli import main; main(['cy', 'example:monkeys-cy'])", {"textual", "rich"}),
        ("import gsrun; gsrun.mixed('example:dental', degree=1, group='sex')", {"textual", "plotext"}),
    ],
)
def test_heavy_libraries_load_only_on_the_path_that_needs_them(tmp_path, code, unwanted):
    script = f"{code}\nimport sys; print(*sys.modules)"
    run = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    loaded = set(run.stdout.splitlines()[-1].split())
    assert "gsrun" in loaded
    assert not loaded & (unwanted | {"pandas", "matplotlib", "formulaic", "scipy.stats", "openpyxl"})
