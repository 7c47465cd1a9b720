import dataclasses
import json
import typing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import gsrun
from gsrun import api
from gsrun.app.programs import load
from gsrun.data.formats.catalogue import EXAMPLES

CALLS = {
    "cy": (gsrun.cy, api._OneSample, {}),
    "2stg": (gsrun.two_stage, api._OneSample, {}),
    "rao": (gsrun.rao, api._OneSample, {}),
    "missing": (gsrun.missing, api._Missing, {"seed": 1}),
    "mixed": (gsrun.mixed, api._Mixed, {}),
    "glgc": (gsrun.glgc, api._Glgc, {}),
    "compare": (gsrun.compare, api._Imputing, {"seed": 1}),
}


@pytest.mark.parametrize("name", CALLS)
def test_a_result_is_the_json_and_the_report(command, name):
    function, _, options = CALLS[name]
    source = "example:monkeys" if name in ("2stg", "rao") else "example:monkeys-missing"
    fit = function(source, degree=2, **options)
    assert not list(Path().iterdir())
    words = [name, source, "--degree", 2, *(["--seed", 1] if options else [])]
    assert fit.to_dict() == json.loads(command(*words, "--json").out)
    assert str(fit) == command(*words).out
    assert all(hasattr(fit, key) for key in fit.to_dict())
    assert fit.figure().axes
    with pytest.raises(dataclasses.FrozenInstanceError):
        fit.n_individuals = 0


@pytest.mark.parametrize("name", CALLS)
def test_the_typed_arguments_are_the_options(name):
    program, typed = load(name), CALLS[name][1]
    options = {option.name for option in program.all_options if not option.writes}
    assert typing.is_typeddict(typed)
    assert set(typed.__annotations__) == options - (set() if program.takes_groups else {"group"})


def test_a_path_an_array_and_a_frame_agree():
    path = EXAMPLES["monkeys-missing"].path
    values = np.genfromtxt(path)
    fits = [gsrun.cy(data) for data in (path, str(path), values, values.tolist(), pd.DataFrame(values))]
    assert len({(fit.sigma2, fit.coefficients[2].estimate) for fit in fits}) == 1


def test_a_result_does_not_follow_later_changes_to_the_array():
    values = np.loadtxt(EXAMPLES["monkeys"].path)
    expected, fit = str(gsrun.cy(values.copy())), gsrun.cy(values)
    values[:] = 0
    assert str(fit) == expected


def test_a_remedy_is_also_worded_as_an_argument():
    with pytest.raises(gsrun.OptionError, match="--where sex=VALUE") as refusal:
        gsrun.cy("example:dental", group="sex")
    (note,) = refusal.value.__notes__
    assert 'use where="sex=VALUE"; to compare groups use gsrun.' in note
    assert "--" not in note


@pytest.mark.parametrize(
    "options", [{"degre": 2}, {"degree": 1.5}, {"basis": "odd"}, {"out": "x"}, {"level": []}]
)
def test_mistakes_are_one_family(options):
    with pytest.raises(gsrun.GsrunError):
        gsrun.cy("example:monkeys", **options)
