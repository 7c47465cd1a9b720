"""What users stored with a release must replay in every later one. The fixtures are never rewritten."""

import json
from pathlib import Path

import pytest

from gsrun.app.core.version import FORMAT
from gsrun.app.programs import MENU

HERE = Path(__file__).parent
# These describe the release or the optimiser's path, or put the result into words.
MAY_DIFFER = {
    "format",
    "version",
    "notes",
    "advice",
    "iterations",
    "history",
    "reason",
    "summary",
    "methods_text",
}


def assert_holds(new, old, place=""):
    """A later release may add keys, but must keep every old one with its value."""
    if isinstance(old, dict):
        assert old.keys() <= new.keys(), place
        for key in old.keys() - MAY_DIFFER:
            assert_holds(new[key], old[key], f"{place}.{key}")
    elif isinstance(old, list):
        for new_item, old_item in zip(new, old, strict=True):
            assert_holds(new_item, old_item, place)
    else:
        assert new == (pytest.approx(old, rel=1e-5, abs=1e-9) if isinstance(old, float) else old), place


@pytest.mark.parametrize(
    "transcript", sorted(HERE.glob("*/*.OUT")), ids=lambda p: f"{p.parent.name}/{p.name}"
)
def test_a_stored_transcript_replays_to_its_stored_json(command, transcript):
    run = command("replay", transcript, "--json")
    assert "The data file is unchanged.\nThe numbers are the same." in run.err
    assert_holds(json.loads(run.out), json.loads(transcript.with_suffix(".json").read_text()))


def test_the_present_format_has_a_fixture_for_every_program():
    assert {path.stem.lower() for path in HERE.glob(f"{FORMAT}/*.OUT")} >= set(MENU)
