import io
import json
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import gsrun
from gsrun.app.core.options import Settings
from gsrun.app.programs.missing import PROGRAM
from gsrun.app.report.blocks import Table
from gsrun.data.formats.catalogue import EXAMPLES
from gsrun.data.table.errors import OutputError

MONKEYS, DROPOUT = "example:monkeys-missing", "example:dropout-simulated"


def growth(n=30, times=5, missing=0.0):
    random = np.random.default_rng(0)
    level, slope = random.normal([20, 2], [3, 0.5], (n, 2)).T
    values = level[:, None] + slope[:, None] * np.arange(1, times + 1) + random.normal(size=(n, times))
    values[random.random(values.shape) < missing] = np.nan
    return values


def none_complete():
    values = growth()
    values[np.arange(30), np.arange(30) % 5] = np.nan
    return values


def prose(result):
    return " ".join(str(result).split())


def test_a_row_borrows_one_complete_donors_residual():
    result = gsrun.missing(MONKEYS, seed=3)
    values = np.genfromtxt(EXAMPLES["monkeys-missing"].path)
    residuals = values - [point.fit for point in result.marginal]
    for each in result.imputed:
        donor = residuals[int(each.donor) - 1]
        assert not np.isnan(donor).any()
        assert each.value - each.expected == approx(donor[int(each.time) - 1])
    assert len({each.donor for each in result.imputed if each.id == "6"}) == 1


def test_a_drawn_seed_is_recorded_and_repeats_the_run():
    first = gsrun.missing(MONKEYS, imputations=2)
    assert any(f"--seed {first.seed} " in note for note in first.notes)
    assert gsrun.missing(MONKEYS, imputations=2, seed=first.seed).to_dict() == first.to_dict()
    assert gsrun.missing(MONKEYS, noise="none").seed is None


def test_the_report_marks_what_was_filled_in_and_warns():
    result = gsrun.missing(MONKEYS, noise="none")
    (table,) = (block for block in result._blocks if isinstance(block, Table) and block.tab)
    assert sum(column.marked.sum() for column in table.columns[1:]) == 6
    assert "33.927*" in prose(result) and "add --imputations 20" in prose(result)
    assert [(each.missing, each.n_individuals) for each in result.patterns][::3] == [((), 7), ((1, 4), 1)]


@pytest.mark.parametrize("data", [MONKEYS, DROPOUT, "example:monkeys", none_complete()], ids=range(4))
def test_reports_are_plain_and_name_each_table_once(data):
    result = gsrun.missing(data, imputations=3, velocity=True, seed=1)
    assert str(result).isascii() and max(map(len, str(result).splitlines())) <= 80
    names = [block.name for block in result._blocks if isinstance(block, Table)]
    assert len(names) == len(set(names))
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["pooled"]["velocity"]


def test_the_saved_table_is_complete_and_keeps_what_was_observed(tmp_path):
    filled = gsrun.missing(MONKEYS, seed=1)._report.filled
    (path := tmp_path / filled.suggested_name).write_bytes(filled.content(".asc"))
    before = np.genfromtxt(EXAMPLES["monkeys-missing"].path)
    assert (np.loadtxt(path) == before)[~np.isnan(before)].all()
    assert gsrun.two_stage(path).n_observations == 60


def test_pooling_follows_rubins_rules_on_the_saved_imputations():
    result = gsrun.missing(growth(missing=0.2), degree=1, imputations=5, seed=1)
    stacked = pd.read_csv(io.BytesIO(result._report.filled.content(".csv")))
    assert stacked[stacked[".imp"] == 0].isna().any(axis=None)
    tables = [stacked[stacked[".imp"] == m].iloc[:, 2:].to_numpy() for m in range(1, 6)]
    slopes = [gsrun.two_stage(table, degree=1).coefficients[1] for table in tables]
    added = 1.2 * np.var([each.estimate for each in slopes], ddof=1)
    total = np.mean([each.se**2 for each in slopes]) + added
    df = 1 / ((added / total) ** 2 / 4 + 1 / (30 / 32 * 29 * (1 - added / total)))
    pooled = result.pooled.coefficients[1]
    assert pooled.estimate == approx(np.mean([each.estimate for each in slopes]))
    assert (pooled.se, pooled.df) == approx((total**0.5, df))
    assert pooled.missing_information == approx(
        (added / (total - added) + 2 / (df + 3)) * (1 - added / total)
    )
    with pytest.raises(OutputError, match="csv"):
        result._report.filled.content(".xlsx")


def test_dropout_is_found_and_allowed_for():
    result = gsrun.missing(DROPOUT, degree=1, imputations=100, seed=1)
    assert (result.mcar_test.statistic, result.mcar_test.df) == (approx(29.86509), 3)
    assert [(each.time, each.n_left) for each in result.dropout] == [(3, 24)]
    assert result.pooled.marginal[-1].fit == approx(13.30, abs=0.06)
    assert result.pooled.marginal[-1].se == approx(0.322, rel=0.05)
    assert "all dropout" in prose(result) and "No test can rule out" in prose(result)


def test_without_complete_rows_only_multiple_imputation_works():
    with pytest.raises(gsrun.ModelError, match=r"0 complete rows and 5 times.*--imputations") as refusal:
        gsrun.missing(none_complete())
    assert refusal.value.option == "imputations"
    result = gsrun.missing(none_complete(), imputations=5, seed=1)
    assert (result.degree, result.augmented, len(result.imputed)) == (1, None, 0)
    assert result.pooled.coefficients[1].lower < 2 < result.pooled.coefficients[1].upper


def test_too_few_individuals_are_sent_to_another_program():
    with pytest.raises(gsrun.ModelError, match=r"4 individuals and 5 times.*gsrun cy"):
        gsrun.missing(growth(4, missing=0.1), imputations=5)


def test_collinear_times_are_named_but_nearly_collinear_ones_filled_in():
    values = growth()
    values[:, 2] = exact = (values[:, 1] + values[:, 3]) / 2
    values[0, 2] = np.nan
    with pytest.raises(gsrun.ModelError, match=r"times 2, 3 and 4.*gsrun cy"):
        gsrun.missing(values)
    values[:, 2] += 1e-5 * np.sin(np.arange(30))
    assert gsrun.missing(values, noise="none").imputed[0].value == approx(exact[0], abs=1e-4)


def test_an_empty_visit_and_an_empty_row_are_set_aside():
    values = growth(missing=0.05)
    values[:, 2] = values[3] = np.nan
    result = gsrun.missing(values, imputations=2, seed=1)
    assert any("sets aside time 3" in note for note in result.notes)
    assert [each.id for each in result.left_out] == ["4"]
    assert all(each.time != 3 and each.id != "4" for each in result.imputed)
    assert result._report.filled.content(".csv")


@pytest.mark.parametrize(
    ("gaps", "warning"),
    [
        ([np.s_[:15, 0]], "not fewer than the complete"),
        ([np.s_[:15, 0], np.s_[15:, 4]], "both time 1 and time 5"),
        ([np.s_[3:, 4]], "Too few were measured at time 5"),
        ([np.s_[3:, 4]], "Little's test is skipped"),
    ],
)
def test_thin_data_are_warned_of(gaps, warning):
    values = growth()
    for cells in gaps:
        values[cells] = np.nan
    assert any(warning in note for note in gsrun.missing(values, imputations=2, seed=1).notes)


def test_the_wizard_recommends_multiple_imputation_when_much_is_missing():
    def recommended(source):
        data = gsrun.missing(source, imputations=2)._data
        return PROGRAM.steps[0].recommends(data, Settings())

    assert recommended(MONKEYS) == {}
    assert recommended(DROPOUT) == recommended(none_complete()) == {"imputations": "20"}


def test_filling_in_solves_once_for_each_pattern(monkeypatch):
    values = growth(100_000, 8)
    values[::3, :2] = values[::5, 4:] = np.nan
    solved, inverse = [], np.linalg.inv
    monkeypatch.setattr(np.linalg, "inv", lambda a: solved.append(len(a) if a.ndim == 3 else 1) or inverse(a))
    gsrun.missing(values, seed=1)
    assert max(solved) <= 3 and sum(solved) < 500


def test_memory_does_not_grow_with_the_imputations():
    values, peaks = growth(2000, 8, 0.05), []
    for count in (2, 2, 40):
        tracemalloc.start()
        gsrun.missing(values, imputations=count, seed=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < peaks[1] + 3 * values.nbytes


def test_a_name_that_cannot_hold_the_imputations_is_refused_before_the_work(command, tmp_path):
    run = command("missing", MONKEYS, "--imputations", 5, "--save", "x.xlsx", "--batch")
    assert (run.status, run.out, list(tmp_path.iterdir())) == (2, "", [])
    assert "ends in .csv" in run.err
