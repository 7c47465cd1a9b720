"""The options of `mixed`, and which of them exclude one another."""

from typing import Any

from ....data.table.errors import OptionError
from ....data.table.notes import Remedy
from ...core.options import Option, Settings, number_list, switch, whole
from ...core.shared_options import (
    ALPHA,
    AT,
    BASIS,
    CENTER,
    CLUSTER,
    DEGREE,
    FD,
    LEVEL,
    PREDICT,
    RD,
    REFERENCE,
    VELOCITY,
)

MOST_RANDOM = 12
MOST_UNSTRUCTURED = 30
MOST_VARIANCES = 30
MOST_STRATA = 12


def _random_degree(text: str) -> int | str:
    try:
        return "none" if text.lower() == "none" else whole(0, MOST_RANDOM - 1)(text)
    except ValueError as expected:
        raise ValueError(f"'none' or {expected} (the limit is {MOST_RANDOM} random effects)") from None


# fmt: off
FORMULA: Option[str | None] = Option(
    "formula", str, None, "Formula", "the whole model as in lme4, such as 'y ~ age * sex + (age | id)'",
    "Leave this empty, and the next questions build the model for you. If you know R's lme4, type the "
    "model here: the measurement, a ~, the terms of the average, and in brackets the terms that vary "
    "between individuals, as in y ~ age * sex + (age | id).", "FORMULA")
VISIT_MEANS = switch(
    "visit_means", "A mean for each visit", "fit a mean for each time, in place of a curve",
    "Answer yes if the visits are occasions, such as before, during and after a treatment, and no smooth "
    "curve should join them. Answer no for growth.")
COVARIATES: Option[str | None] = Option(
    "covariates", str, None, "Covariates", "other columns that shift the average, such as 'city + smoke'",
    "Columns that may raise or lower the measurement, joined by +. They may change from visit to visit. "
    "Text columns are categories; write C(site) for a category that is coded in numbers.", "'A + B'")
RANDOM_DEGREE: Option[int | str | None] = Option(
    "random_degree", _random_degree, None, "Degree that varies",
    "what varies between individuals: 0 level, 1 also slope, .. or none (default: the degree)",
    "Each individual departs from the average curve. With 0 only their levels differ, so their curves are "
    "parallel. With 1 their slopes differ too, and with 2 their bends. Each step up needs more visits. "
    "'none' gives individuals no curve of their own.", "R|none")
VARYING: Option[tuple[str, ...]] = Option(
    "varying", str, (), "Other effects that vary", "a column whose effect differs between individuals",
    "Name a column that changes from visit to visit, such as an exposure, if some individuals may respond "
    "to it more than others. The report then lists those who respond most. Usually left empty.",
    "COL", repeat=True)
UNCORRELATED = switch(
    "uncorrelated", "Uncorrelated effects", "take the random effects as uncorrelated, as || does",
    "Usually no: those who start high may well grow faster. Yes leaves fewer numbers to estimate, but the "
    "model then depends on where time 0 lies.")
CORRELATION: Option[str | None] = Option(
    "correlation", lambda text: _correlation(text), None, "Residual correlation",
    "how one individual's residuals are correlated (default: not at all)",
    "What is left after an individual's own curve may be alike at neighbouring visits. ar1 lets that "
    "likeness fade step by step, and car1 does so for any times. Unstructured gives each pair of visits "
    "its own covariance, in place of random effects. Start with none: the report plots whether you need one.",
    choices={"none": "none", "ar1": "ar1: fades by steps", "car1": "car1: fades, any times",
             "unstructured": "unstructured: any pattern"})
VARIANCE_BY: Option[str | None] = Option(
    "variance_by", str, None, "Residual variance by", "one residual variance for each level of this column",
    "Name the group column, or the time column, if the values scatter more in some groups or at some "
    "visits than in others. Usually left empty.", "COL")
COVARIANCE_BY: Option[str | None] = Option(
    "covariance_by", str, None, "All variances by", "each level of this column has all its own variances",
    "Name the group column if the individuals of one group differ among themselves more than those of "
    "another, as a treatment that only some respond to will cause. With groups of unequal size, ignoring that "
    "makes chance differences look real. Each group needs enough individuals to stand alone.", "COL")
METHOD: Option[str] = Option(
    "method", str, "reml", "Method", "restricted or plain maximum likelihood (default: reml)",
    "REML estimates variances with less bias, and is the usual choice. Use ML to compare, by AIC or BIC, "
    "models whose average curves differ.", choices={"reml": "REML", "ml": "ML"})
ALGORITHM: Option[str] = Option(
    "algorithm", str, "newton", "Algorithm", "Newton steps, or Laird and Ware's EM (default: newton)",
    "Both reach the same estimates. EM is the algorithm of the 1982 paper, and takes many more steps.",
    choices={"newton": "Newton", "em": "EM"})
DF: Option[str] = Option(
    "df", str, "satterthwaite", "Degrees of freedom", "the small-sample correction (default: satterthwaite)",
    "Both widen the intervals because the variances are only estimated. Kenward-Roger also corrects the "
    "standard errors, which matters with few individuals and many gaps. It needs REML.",
    choices={"satterthwaite": "Satterthwaite", "kenward-roger": "Kenward-Roger"})
INFORMATION: Option[str | None] = Option(
    "information", str, None, "Information",
    "which information measures the variances' uncertainty (default: observed; expected for kenward-roger)",
    "This matters only for matching other software to the last digit. Kenward-Roger with the expected "
    "information equals R's pbkrtest; with the observed, SAS and R's mmrm.",
    choices={"observed": "observed", "expected": "expected"})
ERRORS: Option[str] = Option(
    "errors", str, "model", "Standard errors", "from the model, or robust to a wrong covariance (default: model)",
    "Robust errors come from how the individuals, or the clusters, really scatter about the average. They "
    "stay right if the variances are modelled wrongly, but need more individuals for the same precision.",
    choices={"model": "from the model", "robust": "robust (CR2)"})
PAIRS = switch(
    "pairs", "Compare the groups in pairs", "compare each pair of groups at each time of the bands",
    "A table of the difference between every two groups at each time, with intervals and p-values that "
    "allow for how many comparisons there are. Fewer times need less allowance.")
CONTRAST: Option[tuple[tuple[float, ...], ...]] = Option(
    "contrast", number_list, (), "Contrast", "a weighted sum of the coefficients to test, such as 0,1,0,1",
    "One weight for each coefficient, in the order of the report's table. With a line for each of two "
    "groups, 0,1,0,1 is the second group's slope. Usually left empty.", "W1,W2,..", repeat=True, takes_rows=True)
VERSUS: Option[str | None] = Option(
    "versus", str, None, "Compare with formula", "a likelihood-ratio test against this nested model",
    "A second formula with some terms left out, or added. The report tests whether the larger model fits "
    "better. Usually left empty.", "FORMULA")

OPTIONS: tuple[Option[Any], ...] = (
    FORMULA, VISIT_MEANS, DEGREE, FD, RD, ALPHA, COVARIATES, RANDOM_DEGREE, VARYING, UNCORRELATED,
    CLUSTER, CORRELATION, VARIANCE_BY, COVARIANCE_BY, METHOD, ALGORITHM, DF, INFORMATION, ERRORS, LEVEL, CENTER,
    BASIS, AT, VELOCITY, PAIRS, REFERENCE, PREDICT, CONTRAST, VERSUS)
# fmt: on

_POLYNOMIAL: tuple[Option[Any], ...] = (DEGREE, FD, RD, CENTER, BASIS)
_BUILDING: tuple[Option[Any], ...] = (VISIT_MEANS, COVARIATES, RANDOM_DEGREE, VARYING, UNCORRELATED)


def _correlation(text: str) -> str | None:
    if text not in CORRELATION.choices:
        raise ValueError("ar1, car1, unstructured or none")
    return None if text == "none" else text


def check_together(settings: Settings) -> None:
    def exclude(options: tuple[Option[Any], ...], given: Remedy, reason: str) -> None:
        for option in options:
            if option in settings:
                raise OptionError(
                    given + f" {reason}. It cannot go with " + option.remedy() + ".", option.name
                )

    if FORMULA in settings:
        exclude((*_POLYNOMIAL, *_BUILDING), FORMULA.remedy(), "states the whole model")
    if settings[VISIT_MEANS]:
        exclude((*_POLYNOMIAL, VELOCITY), VISIT_MEANS.remedy(), "fits no curve")
    if settings[CORRELATION] == "unstructured":
        random = () if settings[RANDOM_DEGREE] == "none" else (RANDOM_DEGREE,)
        reason = "already gives every time its own variance and covariances"
        exclude((*random, VARYING, UNCORRELATED, VARIANCE_BY), CORRELATION.remedy("unstructured"), reason)
    if settings[ALGORITHM] == "em":
        exclude(
            (CORRELATION, VARIANCE_BY), ALGORITHM.remedy("em"), "is for independent residuals of one variance"
        )
        exclude(
            (CLUSTER, COVARIANCE_BY), ALGORITHM.remedy("em"), "is for one covariance of one set of effects"
        )
    if settings[ERRORS] == "robust":
        exclude((DF, INFORMATION), ERRORS.remedy("robust"), "has degrees of freedom of its own")
    if settings[DF] == "kenward-roger":
        exclude((METHOD,), DF.remedy("kenward-roger"), "needs REML")
