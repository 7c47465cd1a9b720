"""The search for suspect values, on public data with planted slips and on simulated data."""

from dataclasses import replace

import numpy as np
import pytest

from gsrun.app.programs.common.inputs import series_of
from gsrun.data.read import read
from gsrun.data.table.request import Request
from gsrun.stats.screening import suspects as search
from gsrun.stats.screening.influence import deciding_individuals
from gsrun.stats.screening.points import Points
from gsrun.stats.screening.slips import Slip
from gsrun.stats.screening.suspects import find_suspects
from gsrun.stats.series import OwnSeries, PlannedSeries


def example(name):
    data = read(f"example:{name}", Request())
    return series_of(data)


def planted(series, *slips):
    values = series.values.copy()
    for individual, visit, value in slips:
        values[individual, visit] = value
    return replace(series, values=values)


def own(series):
    seen = ~np.isnan(series.values)
    return OwnSeries(seen.sum(axis=1), series.times[np.nonzero(seen)[1]], series.values[seen])


def found(series):
    suspects = find_suspects(series)
    return list(zip(suspects.individual.tolist(), suspects.time.tolist(), strict=True))


@pytest.fixture(scope="module")
def chicks():
    """The first chick weighs 42, 51, 59, 64, 76, 93, 106, 125, 149, 171, 199 and 205 g."""
    return example("chicks")


@pytest.mark.parametrize("name", ["chicks", "dental", "monkeys", "monkeys-dropout", "tumours-simulated"])
def test_clean_examples_are_left_in_peace(name):
    assert found(example(name)) == []


@pytest.mark.parametrize(
    ("visit", "value", "slip", "corrected"),
    [
        (0, 4.2, Slip.DECIMAL_POINT, 42),
        (11, 2050, Slip.DECIMAL_POINT, 205),
        (5, 0.093, Slip.THOUSANDS, 93),
        (8, 419, Slip.SWAPPED_DIGITS, 149),
        (7, 125 * 2.54, Slip.OTHER_UNIT, 125),
        (3, -64, Slip.SIGN, 64),
        (11, 0, Slip.ZERO_FOR_GAP, None),
        (4, 999, Slip.CODE_FOR_GAP, None),
        (4, 390, Slip.UNKNOWN, None),
    ],
)
def test_a_slip_is_found_and_named(chicks, visit, value, slip, corrected):
    suspects = find_suspects(planted(chicks, (0, visit, value)))
    assert (suspects.individual.tolist(), suspects.value.tolist(), suspects.slip.tolist()) == (
        [0],
        [value],
        [slip],
    )
    assert suspects.expected[0] == pytest.approx(chicks.values[0, visit], rel=0.1)
    assert corrected is None or suspects.corrected[0] == pytest.approx(corrected)


def test_slips_do_not_hide_one_another(chicks):
    slips = [(0, 4, 760), (0, 5, 930), (0, 11, 20.5), *((each, 6, 0) for each in range(20, 35))]
    assert sorted(found(planted(chicks, *slips))) == [(i, chicks.times[j]) for i, j, _ in slips]


def test_zeros_after_dropout_are_all_found(chicks):
    zeros = replace(chicks, values=np.nan_to_num(chicks.values))
    assert len(found(zeros)) == np.isnan(chicks.values).sum()


@pytest.mark.parametrize(
    "change",
    [lambda row: 3 * row, lambda row: row + 300, lambda row: np.linspace(60, -20, 12).clip(0).round()],
)
def test_an_individual_who_is_large_or_shrinks_to_nothing_is_no_suspect(chicks, change):
    assert found(planted(chicks, (0, slice(None), change(chicks.values[0])))) == []


@pytest.mark.parametrize("factor", [1000, 0.1])
def test_a_whole_individual_in_another_unit_is_found(factor):
    monkeys = example("monkeys")
    assert sorted(found(planted(monkeys, (3, slice(None), factor * monkeys.values[3])))) == [
        (3, t) for t in range(1, 6)
    ]


def test_a_tumour_that_turns_and_dwindles_is_no_suspect():
    random, times = np.random.default_rng(1), np.arange(8.0)
    volumes = 100 * np.exp(0.3 * times + random.normal(0, 0.3, (16, 1)) + random.normal(0, 0.03, (16, 8)))
    volumes[0] = 100, 140, 180, 120, 60, 20, 4, 0
    assert found(PlannedSeries(times, volumes)) == []


def test_a_group_ten_times_the_size_is_no_slip():
    dental = example("dental")
    assert found(planted(dental, (slice(3), slice(None), 10 * dental.values[:3]))) == []


def test_a_dip_is_suspect_in_one_individual_but_not_in_a_group():
    random = np.random.default_rng(1)
    values = 200 + 5 * np.arange(8) + random.normal(0, 10, (40, 1)) + random.normal(0, 1, (40, 8))
    for count, expected in ((1, [(0, 3)]), (4, [])):
        dipped = planted(PlannedSeries(np.arange(8.0), values), (slice(count), 3, values[:count, 3] - 40))
        assert found(dipped) == expected


def test_units_order_origin_and_layout_play_no_part(chicks):
    slipped = planted(chicks, (0, 4, 7.6))
    turned = PlannedSeries(2000 + slipped.times / 365, slipped.values[::-1] * 1e-6)
    plain, other = find_suspects(slipped), find_suspects(own(turned))
    assert (other.individual.tolist(), other.slip.tolist()) == ([49], [Slip.DECIMAL_POINT])
    assert other.expected * 1e6 == pytest.approx(plain.expected)


@pytest.mark.parametrize("layout", [lambda series: series, own], ids=["planned", "own"])
def test_the_sieve_loses_no_suspect_of_a_large_study(layout, monkeypatch):
    random, times = np.random.default_rng(1), np.arange(6.0)
    values = np.exp(3 + 0.3 * times + random.normal(0, 0.2, (3000, 1)) + random.normal(0, 0.05, (3000, 6)))
    values[:, 1:][random.random((3000, 5)) < 0.3] = np.nan
    values[7, 1:] = np.nan
    rows = np.r_[7, random.choice(np.arange(8, 3000), 59, replace=False)]
    visits = np.argmax(random.random((60, 6)) * ~np.isnan(values[rows]), axis=1)
    values[rows, visits] *= np.resize([10, 0.1, 0], 60)
    values[2000:2050, 0] = 0  # among those whom the sieve holds back, these are many
    rows, visits = np.r_[rows, 2000:2050], np.r_[visits, [0] * 50]
    series = layout(PlannedSeries(times, values))
    assert len(Points.sample(series, 2000).members) < 600
    sieved = found(series)
    assert set(sieved) == set(zip(rows.tolist(), times[visits].tolist(), strict=True))
    monkeypatch.setattr(search, "sieve", lambda series, model, sample: np.arange(series.size))
    assert sorted(found(series)) == sorted(sieved)


def test_no_data_are_too_odd_for_it():
    random, checked = np.random.default_rng(2), 0
    for _ in range(150):
        counts = random.integers(1, random.choice([2, 3, 6, 15]), random.choice([2, 3, 8, 30]))
        size, owner = counts.sum(), np.repeat(np.arange(len(counts)), counts)
        times = random.choice(random.lognormal(0, 4, random.choice([1, 2, 5, 200])), size)
        times = times[np.lexsort((times, owner))]
        kinds = [random.poisson(0.7, size), random.standard_cauchy(size), times, owner, np.ones(size)]
        values = kinds[random.integers(5)] * 10.0 ** random.choice([-40, 0, 40])
        if suspects := find_suspects(OwnSeries(counts, times, values)):
            checked += 1
            assert np.isfinite(suspects.expected).all() and len(suspects.value) <= size / 3
    assert checked > 30


def test_the_deciding_individual_is_the_one_that_refits_would_name():
    from scipy.stats import ttest_ind

    features, group = np.array([1.0, 2, 3, 2, 3, 2.4, 3.5, 4, 3, 5]), np.repeat([0.0, 1], 5)

    def p(kept):
        return ttest_ind(features[kept & (group == 0)], features[kept & (group == 1)]).pvalue

    refits = [p(np.arange(10) != each) for each in range(10)]
    whole = p(np.ones(10, dtype=bool))
    assert whole < 0.05 < max(refits)
    assert deciding_individuals(features, group[:, None], whole, 0.05) == [np.argmax(refits)]
    assert deciding_individuals(features + 9 * group, group[:, None], 1e-7, 0.05) == []
