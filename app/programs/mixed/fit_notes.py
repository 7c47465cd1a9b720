"""What a user must know about the fitted variances: boundaries, a missing maximum, too few clusters."""

from collections.abc import Iterator, Sequence

import numpy as np

from ....data.table.notes import Note, Weight
from ....data.table.wording import counted, listed
from ....stats.arrays import Floats
from ....stats.mixed.variances import Variances
from ...core.shared_options import PREDICT
from ...formula.variables import Factor
from ..common.words import program
from .fitting import Fitted
from .model import Model
from .options import CORRELATION, COVARIANCE_BY, RANDOM_DEGREE, VARIANCE_BY

_FEWEST_CLUSTERS = 4  # in a group; with fewer, their variance is all but unknown


def _unstructured_cause(model: Model, n_times: int) -> str:
    """Blames too few complete individuals, in the stratum that has the fewest, or else the values."""
    strata = model.strata.codes if model.strata else np.zeros_like(model.study.counts)
    complete = np.bincount(strata, model.study.counts == n_times).astype(int)
    if complete.min() > n_times:
        return (
            "The values at some time are all the same, or follow almost exactly from those at other times, which "
            "makes an unstructured covariance singular. Leave that time out"
        )
    least = int(complete.argmin())
    whose = f" of {model.stratum_names[least]}" if model.strata else ""
    return (
        f"To be sure of one, an unstructured covariance of {n_times} times needs more than {n_times} individuals "
        f"with all {n_times} values; of the {int((strata == least).sum()):,}{whose}, {complete[least]:,} have them. "
        "Use random effects"
    )


def _no_maximum(fitted: Fitted) -> Note:
    model = fitted.model
    text = "The likelihood has no maximum, so there are no standard errors or tests. "
    if visits := model.residuals.visits:
        text += _unstructured_cause(model, visits.width) + ", or use " + CORRELATION.remedy("car1")
        if model.study.group_name:
            text += ", or compare the groups by " + program("groups")
    else:
        names = (
            name
            for name, own in zip(model.stratum_names, fitted.fit.strata, strict=True)
            if own.has_collapsed
        )
        whose = f" of {listed(names)}" if model.strata else ""
        text += (
            f"The model can pass exactly through some values{whose}, and their variance then runs to zero. "
        )
        by = VARIANCE_BY if model.residuals.by else COVARIANCE_BY
        text += "Leave out " + by.remedy() if model.level_columns else "Let fewer terms vary"
    return Note("no-maximum", Weight.GRAVE, text + ".")


def _singular(covariances: Sequence[Floats], names: Sequence[str], between: str, simpler: str = "") -> Note:
    largest = np.max([np.diag(covariance) for covariance in covariances], axis=0)
    what = f"the variance of {listed(name for name, own in zip(names, largest, strict=True) if own == 0)}"
    what += f" between {between} is estimated as zero"
    if largest.all():
        whose = "" if between == "individuals" else f" between {between}"
        what = f"some combination of the random effects is estimated not to vary{whose}"
        what += ", as when a correlation is 1 or -1"
    text = (
        f"The fit is singular (on the boundary): {what}. This is a result, not a failure, but the variances "
    )
    end = ", and a model with " + simpler + " may do as well." if simpler else "."
    return Note("singular", Weight.REMARK, text + "get no intervals" + end)


def _singular_notes(fitted: Fitted) -> Iterator[Note]:
    model, fit = fitted.model, fitted.fit
    singular = {name: own for name, own in zip(model.stratum_names, fit.strata, strict=True) if own.singular}
    whose = f" of {listed(singular)}" if model.strata else ""
    if singular and model.residuals.visits:
        text = (
            f"The unstructured covariance{whose} is singular: the values at some time follow exactly from those "
            "at the others. There are too few individuals for it. Use "
        )
        yield Note("singular", Weight.GRAVE, text + CORRELATION.remedy("ar1") + ", or random effects.")
    elif singular:
        covariances = [fitted.random_shown @ own.random @ fitted.random_shown.T for own in singular.values()]
        simpler = "a lower " + RANDOM_DEGREE.remedy() if model.random_degree else "fewer random effects"
        yield _singular(covariances, model.z.names, f"individuals{whose}", simpler)
    if model.clusters and fit.between_clusters and fit.between_clusters.singular:
        shown, between = fitted.cluster_shown, f"the levels of {model.clusters.name}"
        yield _singular([shown @ fit.between_clusters.random @ shown.T], model.w.names, between)


def _residual_notes(model: Model, own: Variances, name: str) -> Iterator[Note]:
    residuals, whose = model.residuals, f" in {name}" if name else ""
    if own.vanishing:
        levels = residuals.levels.levels if residuals.levels else ()
        which = f" for {residuals.by} {listed(levels[at] for at in own.vanishing)}" if levels else ""
        text = (
            f"The residual variance{which}{whose} is estimated as zero, on the boundary: the individuals' own "
            "curves pass through those values. Distrust the standard errors, and let fewer terms vary."
        )
        yield Note("no-residual-variance", Weight.GRAVE, text)
    if own.rho_boundary == 0:
        text = (
            f"The residual correlation{whose} is estimated as zero, the boundary for car1, so the estimates are "
            "those of independent residuals and rho has no interval. Only ar1 allows a negative correlation."
        )
        yield Note("correlation-boundary", Weight.REMARK, text)
    elif own.rho_boundary == 1:
        text = (
            f"The residual correlation{whose} is at its boundary, 1 in size: the data can hardly tell it from "
            "variation between individuals. Distrust the variances."
        )
        yield Note("correlation-boundary", Weight.CAUTION, text)


def _few_clusters(model: Model) -> Iterator[Note]:
    study, clusters = model.study, model.clusters
    assert clusters is not None
    count, where = len(clusters.levels), "The data have"
    if study.group_name:
        groups = Factor.of(study.frame[study.group_name])
        present = np.zeros((len(groups.levels), count), dtype=bool)
        present[groups.codes, clusters.codes[study.owner]] = True
        least = int(present.sum(axis=1).argmin())
        count, where = int(present[least].sum()), f"{study.group_name} {groups.levels[least]} has"
    if count == 1:
        text = (
            f"{where} only one {clusters.name}, so nothing can tell the group's effect from that {clusters.name}'s. "
            "Distrust every comparison with it."
        )
        yield Note("few-clusters", Weight.GRAVE, text)
    elif count < _FEWEST_CLUSTERS:
        text = (
            f"{where} only {counted(count, 'level')} of {clusters.name}. So few say little of how much they "
            "differ, and any test that sets some against others is rough."
        )
        yield Note("few-clusters", Weight.CAUTION, text)


def _ids_in_two_clusters(model: Model) -> Iterator[Note]:
    """In litter/id the ids may start again in each litter. If only a few do, that is more likely a slip."""
    data, name = model.study.data, model.clusters.name if model.clusters else ""
    inner = [column for column in data.roles.id if column.name != name]
    if len(data.roles.id) == 2 and len(inner) == 1:
        codes, first = inner[0].groups
        uses = np.bincount(codes[data.rows])
        if 0 < (uses > 1).sum() < (uses == 1).sum():
            who = listed(inner[0].label(row) for row in first[np.flatnonzero(uses > 1)].tolist())
            text = (
                f"The {inner[0].name} {who} stands in more than one {name}, and counts as a different individual in "
                "each. If that is a slip, correct the file."
            )
            yield Note("id-in-two-clusters", Weight.CAUTION, text)


def fit_notes(fitted: Fitted) -> Iterator[Note]:
    model, fit = fitted.model, fitted.fit
    if fit.has_no_maximum:
        yield _no_maximum(fitted)
        return
    yield from _singular_notes(fitted)
    for name, own in zip(model.stratum_names, fit.strata, strict=True):
        yield from _residual_notes(model, own, name)
    if 0 < fit.optimum.em_steps < len(fit.optimum.deviances):
        text = (
            f"EM had not settled after {fit.optimum.em_steps:,} steps, so Newton's method finished the fit."
        )
        yield Note("em-finished", Weight.REMARK, text)
    if model.clusters:
        yield from _few_clusters(model)
        yield from _ids_in_two_clusters(model)
        if PREDICT in fitted.settings:
            text = f"Each forecast is for an individual of a new {model.clusters.name}, from its own values alone."
            yield Note("new-cluster", Weight.REMARK, text)
