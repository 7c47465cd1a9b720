"""No fault of the machine costs a result."""

import errno
import io
import itertools
import json
import os
import random
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from gsrun.app.session import run as runs
from gsrun.app.session import transcript
from gsrun.data.formats.catalogue import EXAMPLES

GSRUN = [sys.executable, "-m", "gsrun"]
linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits and devices")
OUTPUTS = {"o.OUT": "Transcript", "f.csv": "Filled-in data"}
WORDS = ["missing", "d.asc", "--seed", 1, "--degree", 1, "--json", "--out", "o.OUT", "--save", "f.csv"]


class Disk:
    """Counts the operations on the current folder's files, and fails the one with a given number."""

    def __init__(self, monkeypatch, links):
        self.links, self.count, self.failing, self.error = links, 0, None, None
        for name in ("stat", "open", "link", "replace", "unlink", "mkdir", "fsync"):
            monkeypatch.setattr(os, name, self._watched(name, getattr(os, name)))
        monkeypatch.setattr(io, "open", self._opener(self._watched("open", io.open)))

    def _operate(self):
        self.count += 1
        if self.count == self.failing:
            raise self.error

    def _watched(self, name, function):
        def watched(path, *arguments, **keywords):
            if name == "fsync" or (isinstance(path, Path) and not path.is_absolute()):
                if name == "link" and not self.links:
                    raise PermissionError(errno.EPERM, "no links here")
                self._operate()
            return function(path, *arguments, **keywords)

        return watched

    def _opener(self, function):
        disk = self

        class Faulty(io.BufferedWriter):
            def write(self, content):
                half = super().write(content[: len(content) // 2])
                self.flush()
                disk._operate()
                return half + super().write(content[half:])

        def opened(path, mode="r", *arguments, **keywords):
            file = function(path, mode, *arguments, **keywords)
            return Faulty(file.detach()) if mode == "xb" else file

        return opened


def once(function):
    answers = []

    def remembered(*arguments):
        if not answers:
            answers.append(function(*arguments))
        return answers[0]

    return remembered


@pytest.fixture
def one_analysis(command, monkeypatch):
    """Every run gives the first one's result and transcript, at once."""
    shutil.copy(EXAMPLES["monkeys-missing"].path, "d.asc")
    for module, name in ((runs, "read_data"), (runs, "analyse"), (transcript, "transcript")):
        monkeypatch.setattr(module, name, once(getattr(module, name)))


def files():
    return {name: Path(name).absolute().read_bytes() for name in os.listdir() if name != "d.asc"}


def start_again():
    for name in files():
        os.remove(name)
    for name in OUTPUTS:
        Path(name).absolute().write_text(f"earlier {name}")


@pytest.mark.parametrize("links", [True, False])
def test_each_file_operation_may_fail(command, one_analysis, monkeypatch, links):
    disk, draw = Disk(monkeypatch, links), random.Random(1993)
    start_again()
    whole, wanted, operations, refused = command(*WORDS), files(), disk.count, set()
    assert whole.status == 0
    for disk.failing in range(1, operations + 1):
        code = draw.choice([errno.ENOSPC, errno.EIO, errno.EDQUOT, errno.EROFS])
        disk.count, disk.error = 0, OSError(code, os.strerror(code))
        start_again()
        run = command(*WORDS)
        left = {name: content for name, content in files().items() if not name.startswith(".gsrun-")}
        failed = [name for name, what in OUTPUTS.items() if f"{what} not saved" in run.err]
        refused.update(failed)
        assert {f"earlier {name}".encode() for name in OUTPUTS} <= set(left.values())
        assert set(left.values()) <= set(wanted.values()), "half written"
        assert run.status == 0 or os.strerror(code).lower() in run.err.lower()
        if "d.asc could not be read" not in run.err:
            assert (run.out, run.status, len(failed) <= 1) == (whole.out, 2 if failed else 0, True)
            for name in OUTPUTS:
                assert left[name] == (f"earlier {name}".encode() if name in failed else wanted[name])
    assert refused == set(OUTPUTS)


def refuse(monkeypatch, name, error, after=0):
    function, calls = getattr(os, name), itertools.count()

    def refusing(*arguments, **keywords):
        if next(calls) >= after:
            raise error
        return function(*arguments, **keywords)

    monkeypatch.setattr(os, name, refusing)


def test_a_file_system_without_fsync_is_written_to(command, monkeypatch):
    refuse(monkeypatch, "fsync", OSError(errno.EINVAL, "Invalid argument"))
    assert command("cy", "example:monkeys", "--out", "o.OUT").status == 0
    assert "Coefficients" in Path("o.OUT").read_text()


def test_an_earlier_file_that_cannot_be_put_back_is_named(command, one_analysis, monkeypatch):
    Path("o.OUT").write_text("earlier")
    refuse(monkeypatch, "link", PermissionError(errno.EPERM, "no links here"))
    refuse(monkeypatch, "replace", OSError(errno.EIO, "Input/output error"), after=1)
    assert "input/output error. The earlier one is now o.1.OUT." in command(*WORDS).err
    assert files() == {"o.1.OUT": b"earlier"}


def test_a_file_that_is_open_in_excel(command, one_analysis, monkeypatch):
    Path("f.csv").write_text("earlier")
    in_use = PermissionError(errno.EACCES, "The process cannot access the file")
    in_use.winerror = 32
    refuse(monkeypatch, "replace", in_use)
    assert "open in another program" in command(*WORDS).err
    assert (sorted(files()), files()["f.csv"]) == (["f.csv", "o.OUT"], b"earlier")


def test_a_name_that_windows_would_hide(command, monkeypatch):
    monkeypatch.setattr("gsrun.data.write.store._ON_WINDOWS", True)
    assert "allows no : in" in command("cy", "example:monkeys", "--out", "10:30.OUT").err
    assert not os.listdir()


def test_one_table_that_fails_costs_no_other(command):
    Path("t/coefficients.csv").mkdir(parents=True)
    run = command("cy", "example:monkeys", "--tables", "t", "--json")
    assert (run.status, Path("t/fitted.csv").exists()) == (2, True)
    assert "tables saved in t, but not all. t/coefficients.csv is a folder" in run.err


class Broken(io.StringIO):
    def __init__(self, code):
        super().__init__()
        self.code = code

    def write(self, text):
        raise OSError(self.code, os.strerror(self.code))


@pytest.mark.parametrize(
    ("code", "status"), [(errno.EPIPE, 0), (errno.EINVAL, 0), (errno.ENOSPC, 2), (None, 0)]
)
def test_both_streams_may_be_closed_or_full(command, one_analysis, monkeypatch, code, status):
    with monkeypatch.context() as patch:
        for name in ("stdout", "stderr"):
            patch.setattr(sys, name, code and Broken(code))
        assert command(*WORDS).status == status
    assert sorted(files()) == sorted(OUTPUTS)


def test_a_code_page_that_lacks_a_name(command, monkeypatch):
    shutil.copy(EXAMPLES["monkeys"].path, "猿.asc")
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", stream := io.TextIOWrapper(io.BytesIO(), "cp1252"))
        assert command("cy", "猿.asc", "--out", "猿.OUT").status == 0
    assert rb"\u733f.OUT" in stream.buffer.getvalue()
    assert "猿.asc" in Path("猿.OUT").read_text(encoding="utf-8")


def test_a_tilde_that_names_no_home_is_a_name(command, monkeypatch):
    monkeypatch.setattr(
        os.path, "expanduser", lambda name: name.replace("~", "/Users/", 1)
    )  # as Windows guesses
    assert "there is no folder ~results" in command("cy", "example:monkeys", "--out", "~results/x.out").err
    assert "Cannot read the transcript ~old.OUT" in command("replay", "~old.OUT").err
    shutil.copy(EXAMPLES["monkeys"].path, "~m.asc")
    assert command("cy", "~m.asc", "--out", "~old.OUT").status == 0
    assert "The numbers are the same" in command("replay", "~old.OUT").out


@pytest.mark.parametrize(
    "words", [["--save", "x.ods"], ["--save", "X.XLS"], ["--save", "x.csv.gz"], ["--out", "x.docx"]]
)
def test_text_is_never_written_under_another_format_s_name(command, words):
    run = command("missing", "absent.asc", *words)
    assert (run.status, os.listdir()) == (2, [])
    assert "must be the name of a text file" in run.err


def limited(folder, limit, *words, **streams):
    command = ["bash", "-c", f'ulimit {limit}; exec "$@"', "-", *GSRUN, *words]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams}
    return subprocess.run(command, cwd=folder, text=True, **streams)


@linux
def test_a_full_disk_costs_only_the_files(tmp_path):
    words = ["--save", "f.xlsx", "--workbook", "w.xlsx", "--json"]
    run = limited(tmp_path, "-f 1", "missing", "example:dropout-simulated", *words)
    assert (run.returncode, json.loads(run.stdout)["program"], os.listdir(tmp_path)) == (2, "missing", [])
    assert ["not saved" in line and "file too large" in line.lower() for line in run.stderr.splitlines()] == [
        True
    ] * 3


@linux
def test_a_full_device_on_standard_output(tmp_path):
    with open("/dev/full", "w") as full:
        run = subprocess.run([*GSRUN, "--help"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (run.returncode, run.stderr) == (
        2,
        "gsrun: Standard output could not be written: no space left on device.\n",
    )


@linux
@pytest.mark.parametrize("megabytes", [70, 125, 180])
def test_a_cap_on_memory_gets_a_message(tmp_path, megabytes):
    run = limited(tmp_path, f"-v {megabytes * 1024}", "cy", "example:monkeys")
    assert run.returncode == 2
    assert run.stderr.startswith("gsrun: There is not enough memory")
