"""The first screen and the methods paragraph, as parts that any program can use."""

from dataclasses import replace

import pytest

import gsrun
from gsrun.app.report.references import SATTERTHWAITE, WELCH
from gsrun.app.report.summary import Addition, Summary
from gsrun.data.table.notes import Note, Remedy, Weight, remedies


@pytest.fixture(scope="module")
def fit():
    return replace(gsrun.rao("example:monkeys"), _add=())  # without the data check


def summarised(fit, answer=("They grew.",), notes=(), sentences=()):
    summary = Summary("Twelve monkeys.", answer, lambda cite: f"We used t {cite(WELCH, SATTERTHWAITE)}.")
    addition = Addition(sentences, notes, lambda cite: f"We checked {cite(WELCH)}.")
    return fit._described(fit._describe, lambda: summary)._extended(lambda result: addition)


def test_warnings_follow_the_answer_gravest_first_and_are_not_repeated(fit):
    notes = [
        Note("a", Weight.CAUTION, "Mind this: " + Remedy("transform", "log")),
        Note("b", Weight.GUESS, "A guess."),
        Note("c", Weight.GRAVE, "Beware."),
    ]
    result = summarised(fit, notes=notes, sentences=["No one decides it."])
    assert result.summary == (
        *("Twelve monkeys.", "They grew.", "Warning: Beware."),
        *("No one decides it.", "Warning: Mind this: --transform log"),
    )
    assert remedies(result.summary[-1]) == (Remedy("transform", "log"),)
    assert result.notes[-3:] == tuple(notes)
    assert [str(result).count(text) for text in ("Beware.", "A guess.")] == [1, 1]


def test_a_grave_warning_precedes_a_verdict_that_would_push_it_out_of_view(fit):
    result = summarised(fit, ["word " * 150], [Note("c", Weight.GRAVE, "Beware.")])
    assert result.summary[1] == "Warning: Beware."


def test_a_long_summary_keeps_to_one_screen_and_loses_nothing(fit):
    notes = [Note("a", Weight.CAUTION, f"Caution {k}. " + "word " * 30) for k in range(6)]
    result = summarised(fit, [f"Finding {k}. " + "word " * 30 for k in range(9)], notes)
    screen, rest = str(result).split("\nTHE REST OF THE ANSWER")
    assert len(screen.splitlines()) <= 24
    assert "Finding 0." in screen and "Caution 0." in screen and "5 more warnings" in screen
    assert all(f"Warning: Caution {k}." in rest for k in range(1, 6)) and "Finding 8." in rest


def test_the_methods_name_the_version_and_each_reference_once(fit):
    text = summarised(fit).to_dict()["methods_text"]
    assert text.startswith("We used t (Welch 1947; Satterthwaite 1946). We checked (Welch 1947).")
    assert f"gsrun {gsrun.__version__}" in text
    assert text.count("Biometrika 34:28-35") == 1


def test_nothing_is_worded_until_it_is_looked_at(fit):
    calls = []
    result = fit._extended(lambda result: calls.append("added") or Addition(notes=["Late."]))
    assert result.coefficients and not calls
    assert result.notes[-1] == "Late." and "Late." in str(result)
    assert calls == ["added"]
