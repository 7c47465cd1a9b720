import pandas as pd
import pytest

from gsrun.app.core import picks
from gsrun.app.programs.common.steps import treatments
from gsrun.app.programs.mixed.options import COVARIATES
from gsrun.data.read import read
from gsrun.data.table.request import Request


def pigs(group=None, **columns):
    """24 simulated pigs, weighed three times. Each further column is a function of the pig's number."""
    rows = [
        {"pig": pig, "week": week, "weight": 20 + pig % 7 + 6.5 * week}
        | {name: of(pig) for name, of in columns.items()}
        for pig in range(24)
        for week in range(3)
    ]
    return read(pd.DataFrame(rows), Request(id=("pig",), time="week", value="weight", group=group))


@pytest.mark.parametrize(
    ("columns", "group"),
    [
        ({"sex": lambda pig: "FM"[pig % 2], "diet": lambda pig: pig % 6}, "diet"),
        ({"litter": lambda pig: pig // 12, "code": lambda pig: pig % 3}, "code"),
        ({"months": lambda pig: 3 + pig % 6, "start": lambda pig: 20.5 + pig}, None),
    ],
)
def test_the_likely_group_is_a_treatment_and_never_a_litter_or_a_quantity(columns, group):
    assert picks.likely_group(pigs(**columns)).get("group") == group


def test_a_second_treatment_becomes_a_covariate_unless_it_repeats_the_first():
    data = pigs("diet", diet=lambda pig: pig % 2, name=lambda pig: "ab"[pig % 2], cu=lambda pig: pig % 3)
    assert treatments(data, COVARIATES) == {"group": "diet", "covariates": "C(cu)"}


def test_lists_show_a_few_values_and_count_the_individuals():
    data = pigs(sex=lambda pig: "FFM"[pig % 3], pen=lambda pig: pig // 2)
    columns = picks.column_list(data, picks.grouping_columns(data)).choices
    assert [choice.detail for choice in columns] == ["F, M", "12 values: 0, 1, 2, 3, 4, 5, 6, 7, .."]
    assert [each.detail for each in picks.level_list(data, "sex").choices] == [
        "16 individuals",
        "8 individuals",
    ]
    assert picks.likely_cluster(data) == {"cluster": "pen"}
