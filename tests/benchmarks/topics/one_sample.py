"""The two-stage model and multiple imputation against R."""

from tests.benchmarks.contests import Call

RACES = {
    "cy": Call("cy", "planned", 10_000, ("plm",), 1000),
    "imputation": Call("impute", "wide", 1000, ("mice",), 10),
}
