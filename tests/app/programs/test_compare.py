import json

import numpy as np
import pytest
from pytest import approx

import gsrun
from gsrun.data.formats.catalogue import EXAMPLES

DROPOUT = "example:dropout-simulated"


def monkeys():
    return np.loadtxt(EXAMPLES["monkeys"].path)


def numbers(band):
    return np.array([[point.fit, point.se, point.lower] for point in band])


def test_each_method_gives_what_its_own_program_gives():
    values = np.genfromtxt(EXAMPLES["monkeys-missing"].path)
    imputed = gsrun.missing(values, degree=2, imputations=20, seed=1)
    own = [
        gsrun.two_stage(values[~np.isnan(values).any(axis=1)], degree=2),
        gsrun.cy(values, degree=2),
        imputed.augmented,
        imputed.pooled,
        gsrun.mixed(values, degree=2, df="kenward-roger"),
    ]
    result = gsrun.compare(values, fd=3, seed=1)
    assert [each.n_individuals for each in result.methods] == [7, 12, 12, 12, 12]
    for method, alone in zip(result.methods, own, strict=True):
        assert numbers(method.marginal) == approx(numbers(alone.marginal), rel=1e-4), method.method


@pytest.mark.parametrize(
    ("data", "advised", "words"),
    [
        ("example:monkeys", ("complete-cases", "mixed", "cy"), "2stg is exact"),
        ("example:monkeys-missing", ("mixed", "multiple-imputation", "cy"), "too narrow"),
        (DROPOUT, ("mixed", "multiple-imputation"), "The methods disagree"),
    ],
)
def test_the_advice_follows_from_the_gaps(data, advised, words):
    result = gsrun.compare(data, velocity=True, imputations=5, seed=1)
    assert result.advised == advised
    assert words in " ".join(result.advice)
    assert str(result).isascii() and max(map(len, str(result).splitlines())) <= 80
    assert "coefficients" not in json.loads(json.dumps(result.to_dict(), allow_nan=False))


def test_a_method_that_cannot_run_gives_its_reason():
    values = monkeys()
    values[np.arange(12), np.arange(12) % 5] = np.nan
    result = gsrun.compare(values, degree=2, imputations=3, seed=1)
    failed = {each.method: each.reason for each in result.methods if each.marginal is None}
    assert list(failed) == ["complete-cases", "single-imputation"]
    assert all("complete rows" in reason for reason in failed.values())
    assert "cannot run" in str(result)


def test_nothing_is_advised_where_everyone_is_seen_once():
    values = np.where(np.arange(12)[:, None] % 5 == np.arange(5), monkeys(), np.nan)
    result = gsrun.compare(values, imputations=2, seed=1)
    assert result.advised == () and "support none" in " ".join(str(result).split())


def test_two_visits_leave_the_mixed_model_a_random_level():
    result = gsrun.compare(monkeys()[:, [0, 4]], imputations=2)
    assert all(each.reason is None for each in result.methods)
    assert any("--random-degree 0" in note for note in result.notes)


def test_individual_times_and_too_high_a_degree_are_refused():
    with pytest.raises(gsrun.ModelError, match="gsrun mixed"):
        gsrun.compare(
            {"id": np.repeat(range(30), 3), "t": np.arange(90) / 7, "y": np.sin(range(90))},
            id="id",
            time="t",
            value="y",
        )
    with pytest.raises(gsrun.ModelError, match="needs 6 times"):
        gsrun.compare(DROPOUT, degree=5)
