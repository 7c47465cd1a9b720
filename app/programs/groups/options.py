"""The options of groups."""

from dataclasses import replace
from typing import Any

from ...core import shared_options
from ...core.options import Option, switch
from ...core.shared_options import CLUSTER, LEVEL, REFERENCE

# fmt: off
AT = replace(
    shared_options.AT, question="Compare at", help="the times at which to compare the groups (default: all)",
    explain="If the question is about one time, such as the end of the study, name it here. Fewer comparisons "
    "need less allowance for chance. The other visits still help to allow for gaps. Decide this before "
    "looking at the results.")
BASELINE = switch(
    "baseline", "Adjust for first value", "compare individuals who started alike; for randomised groups only",
    "Makes each individual's first value a covariate. If the groups were made at random, this removes their "
    "chance differences at the start and narrows the intervals. If they differ by nature, as the sexes do, "
    "it answers another question and can mislead.")
COVARIATES: Option[str | None] = Option(
    "covariates", str, None, "Adjust for", "columns that describe the individual, such as 'sex + age'",
    "The groups are compared as if they were alike in these columns, joined by +. Each has one value for each "
    "individual, and must not be a result of the treatment. Write C(site) for a category coded in numbers.",
    "'A + B'")
# fmt: on

OPTIONS: tuple[Option[Any], ...] = (REFERENCE, AT, CLUSTER, BASELINE, COVARIATES, LEVEL)
