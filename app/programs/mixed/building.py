"""A model built from a degree, a group and covariates, with the formula that it comes to."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....data.table.errors import ModelError, OptionError
from ....stats.algebra.polynomials import Polynomials
from ...core.options import Option, Settings
from ...core.shared_options import CLUSTER, DEGREE, GROUP
from ...formula.design import Design
from ...formula.parser import Parser, Term, column_atom, columns_of, quoted
from ...formula.variables import Factor, Variable, Variables, category, numbers
from ..common.bands import term_names
from .groupings import clusters_of, strata_of, uncorrelated_blocks
from .model import Model, measurement
from .options import (
    COVARIATES,
    FORMULA,
    RANDOM_DEGREE,
    UNCORRELATED,
    VARYING,
    VISIT_MEANS,
)
from .residuals import Residuals, residual_structure
from .study import Study

_Terms = list[tuple[Variable, ...]]
_QUICK_LOOK = 100  # times that nearly always hold enough distinct ones, which spares sorting them all


def _polynomials(
    study: Study, degree: int, option: Option[int | str | None] | Option[int | None]
) -> Polynomials:
    times = study.basis_times
    if len(set(times[:_QUICK_LOOK].tolist())) <= degree and (count := len(np.unique(times))) <= degree:
        raise ModelError(
            f"A curve of degree {degree} needs {degree + 1} different times, and these data have {count}. "
            "Choose " + option.remedy(count - 1) + " or lower.",
            option.name,
        )
    return Polynomials.over(times, degree)


def _curve(time: str, polynomials: Polynomials, settings: Settings) -> _Terms:
    """Gives the one term that holds every power of time, if there are any."""
    names = tuple(term_names(polynomials.degree, time, settings, polynomials.mean_time)[1:])
    variable = Variable(time, (time,), names, lambda frame: polynomials.at(numbers(frame, time))[1:])
    return [(variable,)] if names else []


def _power(time: str, power: int) -> tuple[Variable, ...]:
    name = f"{time}^{power}" if power > 1 else time
    return (Variable(name, (time,), (name,), lambda frame: numbers(frame, time)[None] ** power),)


def _covariates(study: Study, settings: Settings) -> list[Term]:
    text = settings[COVARIATES]
    terms = Parser(text, study.names, COVARIATES).terms() if text else ()
    if taken := set(columns_of(terms)) - (set(study.frame) - {study.time_name, study.value_name}):
        raise OptionError(
            COVARIATES.remedy()
            + f" cannot use {taken.pop()}, which the model already holds. For a covariate that "
            "changes the curve's shape, use "
            + GROUP.remedy()
            + ", or write the model with "
            + FORMULA.remedy()
            + ".",
            COVARIATES.name,
        )
    return [term for term in terms if term]


def _term_text(term: Term) -> str:
    return ":".join(quoted(a.label) if a == column_atom(a.label) else a.label for a in term)


def _varying(study: Study, settings: Settings) -> list[Term]:
    names = dict.fromkeys(study.name_of(ref, VARYING) for ref in settings[VARYING])
    if taken := {study.time_name, study.value_name} & set(names):
        way_out = "For time, use " + RANDOM_DEGREE.remedy() + "."
        raise OptionError(VARYING.remedy() + f" cannot name {taken.pop()}. " + way_out, VARYING.name)
    return [(column_atom(name),) for name in names]


def _shifting_terms(study: Study, settings: Settings, group: list[Term], varying: list[Term]) -> list[Term]:
    """Gives the covariates, and a mean for each effect that varies, unless the visits' means hold it."""
    covariates = [term for term in _covariates(study, settings) if term not in group]
    any_time = study.times("A curve")[:1]
    for term in varying:
        name = term[0].label
        held = settings[VISIT_MEANS] and study.rows_like(name, study.time_name, any_time) is not None
        if not held and name not in columns_of([*group, *covariates]):
            covariates.append(term)
    return covariates


def _random_degree(settings: Settings, residuals: Residuals, degree: int | None) -> int | None:
    asked = settings[RANDOM_DEGREE]
    if residuals.visits or asked == "none":
        return None
    return (degree or 0) if asked is None else int(asked)


def _powers_text(time: str, degree: int) -> list[str]:
    return [quoted(time), *(f"I({quoted(time)}^{power})" for power in range(2, degree + 1))][:degree]


def _mean_text(time: str, degree: int | None, group: list[Term]) -> str:
    along = [f"C({quoted(time)})"] if degree is None else _powers_text(time, degree)
    if not group:
        return " + ".join(along) or "1"
    curve = [f"({' + '.join(along)})"] if len(along) > 1 else along
    return " * ".join([*curve, _term_text(group[0])])


def _random_text(
    time: str, settings: Settings, varies: int | None, varying: list[Term], grouping: str
) -> str:
    curve = ["0"] if varies is None else ["1", *_powers_text(time, varies)]
    effects = " + ".join([*curve, *map(_term_text, varying)])
    return f"({effects} {'||' if settings[UNCORRELATED] else '|'} {grouping})"


def _random_blocks(
    study: Study, settings: Settings, varies: int | None, curve: _Terms, others: _Terms
) -> tuple[Design, ...]:
    """`curve` holds the polynomials up to degree `varies`."""
    level: _Terms = [] if varies is None else [()]
    if settings[UNCORRELATED]:
        # Which effects are uncorrelated depends on the basis, so it is always that of the formula shown.
        powers = [_power(study.time_name, power + 1) for power in range(varies or 0)]
        return tuple(uncorrelated_blocks([*level, *powers, *others], study, study.owner))
    terms = [*level, *curve, *others]
    return (Design.of(terms),) if terms else ()


def _with_clusters(model: Model, settings: Settings, ref: str) -> Model:
    """Clusters differ in level, and in slope too where individuals do: a level alone would overstate a trend."""
    study, name = model.study, model.study.name_of(ref, CLUSTER)
    degree = 1 if model.random_degree or model.residuals.visits else 0
    polynomials = model.polynomials
    if polynomials is None or polynomials.degree < degree:
        polynomials = _polynomials(study, degree, DEGREE)
    line = _curve(study.time_name, polynomials.up_to(degree), settings)
    return replace(
        model,
        text=f"{model.text} + {_random_text(study.time_name, settings, degree, [], quoted(name))}",
        polynomials=polynomials,
        clusters=clusters_of(study, [name], CLUSTER),
        cluster_blocks=_random_blocks(study, settings, degree, line, []),
    )


def built_model(study: Study, settings: Settings, degree: int | None) -> Model:
    """`degree` is None for a mean at each visit."""
    time, variables = study.time_name, Variables(study.frame)
    times, residuals = study.times("A model without " + FORMULA.remedy()), residual_structure(study, settings)
    varies = _random_degree(settings, residuals, degree)
    top = max(degree or 0, varies or 0)
    polynomials = _polynomials(study, top, DEGREE if top == degree else RANDOM_DEGREE)
    varying = _varying(study, settings)

    curve: _Terms
    if degree is None:
        curve = [(category(time, (time,), Factor.of(times), lambda frame: frame[time]),)]
    else:
        curve = _curve(time, polynomials.up_to(degree), settings)
    group: list[Term] = [(column_atom(study.group_name),)] if study.group_name else []
    covariates = _shifting_terms(study, settings, group, varying)
    crossed = [(*along, *level) for along in curve for level in variables(group)]
    fixed = sorted([(), *curve, *variables([*group, *covariates]), *crossed], key=len)
    # Z shares the very variable with X where it can, so that its columns are made once.
    own = curve if varies and varies == degree else _curve(time, polynomials.up_to(varies or 0), settings)
    blocks = _random_blocks(study, settings, varies, own, variables(varying))

    parts = [_mean_text(time, degree, group), *map(_term_text, covariates)]
    if blocks:
        parts.append(_random_text(time, settings, varies, varying, study.id_text))
    label, respond = measurement(study, settings)
    text, strata = f"{label} ~ {' + '.join(parts)}", strata_of(study, settings)
    model = Model(
        study,
        text,
        label,
        respond,
        Design.of(fixed),
        blocks,
        residuals,
        polynomials,
        degree,
        varies,
        strata=strata,
    )
    if ref := settings[CLUSTER]:
        model = _with_clusters(model, settings, ref)
    return model.check_size()
