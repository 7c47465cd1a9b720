"""The model to fit: from a typed formula, or built from a degree, a group and covariates."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....data.table.errors import ModelError, OptionError
from ....stats.algebra.polynomials import Polynomials
from ....stats.arrays import Floats
from ....stats.mixed.problem import Problem, random_terms
from ...core.options import Option, Settings
from ...core.shared_options import DEGREE, TRANSFORM
from ...formula.design import Design
from ...formula.parser import MOST_FIXED, Atom, Parser, Term, column_atom, columns_of, quoted
from ...formula.variables import Factor, Frame, Learner, Variable, category, numbers
from ..common.bands import term_names
from .options import (
    COVARIATES,
    FORMULA,
    MOST_RANDOM,
    RANDOM_DEGREE,
    UNCORRELATED,
    VARYING,
    VISIT_MEANS,
)
from .residuals import Residuals, residual_structure
from .study import Study


@dataclass(frozen=True)
class Model:
    study: Study
    text: str  # as a formula
    response: str
    respond: Callable[[Frame], Floats]
    fixed: Design
    blocks: tuple[Design, ...]  # the random effects in one block are correlated
    residuals: Residuals
    # A built model computes in these polynomials, and reports in the basis asked for.
    polynomials: Polynomials | None = None
    degree: int | None = None
    random_degree: int | None = None
    response_columns: tuple[str, ...] = ()

    @cached_property
    def z(self) -> Design:
        return self.residuals.visits or Design.joined(self.blocks)

    def check_size(self, option: Option[str | None] | None = None) -> Model:
        if self.fixed.width > MOST_FIXED:
            raise ModelError(
                f"This model has {self.fixed.width:,} fixed-effect columns, and the limit is {MOST_FIXED}. "
                "Leave out a category with many levels, or an interaction.",
                option.name if option else None,
            )
        if (width := Design.joined(self.blocks).width) > MOST_RANDOM:
            way_out = (
                "Let fewer terms vary" if option else "Choose a lower --random-degree or fewer --varying"
            )
            raise ModelError(
                f"This model has {width:,} random effects, and the limit is {MOST_RANDOM}. {way_out}.",
                (option or RANDOM_DEGREE).name,
            )
        return self

    def problem(self) -> Problem:
        study, residuals, n = self.study, self.residuals, len(self.study.owner)
        x = self.fixed.matrix(study.frame, n)
        shared = self.z.terms == self.fixed.terms[: len(self.z.terms)]
        z = x[: self.z.width] if shared else self.z.matrix(study.frame, n)
        widths = [self.z.width] if residuals.visits else [block.width for block in self.blocks]
        return Problem(
            study.counts,
            self.respond(study.frame),
            x,
            random_terms(z, widths),
            study.time,
            residuals.serial,
            residuals.levels.codes if residuals.levels else None,
            0.0 if residuals.visits else None,
        )


class _Variables:
    """One variable for an atom, wherever it appears."""

    def __init__(self, frame: Frame) -> None:
        self._frame, self._made = frame, dict[Atom, Variable]()

    def __call__(self, terms: Sequence[Term]) -> list[tuple[Variable, ...]]:
        for atom in dict.fromkeys(atom for term in terms for atom in term):
            if atom not in self._made:
                self._made[atom] = Learner(atom, self._frame).variable()
        return [tuple(self._made[atom] for atom in term) for term in terms]


def _measurement(study: Study, settings: Settings) -> tuple[str, Callable[[Frame], Floats]]:
    """The reader has already applied --transform."""
    name, transform = study.value_name, settings[TRANSFORM]
    return f"{transform}({quoted(name)})" if transform else quoted(name), lambda frame: numbers(frame, name)


def typed_model(study: Study, settings: Settings, option: Option[str | None] = FORMULA) -> Model:
    parser = Parser(settings[option] or "", study.names, option)
    formula, variables = parser.formula(), _Variables(study.frame)
    if formula.response.columns[0] != study.value_name:
        raise OptionError(
            f"The left side of {option.flag} must start from the measurement, {study.value_name}.",
            option.name,
        )
    if formula.grouping and not study.identifies(formula.grouping):
        raise OptionError(
            f"{option.flag} groups the values by {':'.join(formula.grouping)}, which is not how the "
            "individuals were read. Only one grouping is possible: name the same columns as --id.",
            option.name,
        )
    label, respond = _measurement(study, settings)
    if formula.response not in (column_atom(study.value_name), Parser(label, study.names, option).atom()):
        if settings[TRANSFORM]:
            raise OptionError(
                f"--transform and the left side of {option.flag} would both be applied. Give only one.",
                TRANSFORM.name,
            )
        label, respond = formula.response.label, Learner(formula.response, study.frame).response()
    residuals = residual_structure(study, settings)
    if residuals.visits and formula.random:
        raise OptionError(
            "--correlation unstructured already holds all the variation between individuals. Take the "
            f"( | ) part out of {option.flag}, and name the individual by --id.",
            option.name,
        )
    if unread := set(formula.predictors) - set(study.frame):
        raise OptionError(
            f"{option.flag} can use {unread.pop()} only after a bar, as in (1 | id).", option.name
        )
    blocks = tuple(Design.of(variables(block)) for block in formula.random)
    fixed = Design.of(variables(formula.fixed))
    text, columns = parser.text.strip(), formula.response.columns
    model = Model(study, text, label, respond, fixed, blocks, residuals, response_columns=columns)
    return model.check_size(option)


def _polynomials(
    study: Study, degree: int, option: Option[int | str | None] | Option[int | None]
) -> Polynomials:
    times = study.basis_times
    if len(np.unique(times[:100])) <= degree and (count := len(np.unique(times))) <= degree:
        raise ModelError(
            f"A curve of degree {degree} needs {degree + 1} different times, and these data have {count}. "
            f"Choose {option.flag} {count - 1} or lower.",
            option.name,
        )
    return Polynomials.over(times, degree)


def _curve(time: str, polynomials: Polynomials, settings: Settings) -> list[tuple[Variable, ...]]:
    """The one term that holds every power of time, if there are any."""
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
            f"--covariates cannot use {taken.pop()}, which the model already holds. For a covariate that "
            "changes the curve's shape, use --group, or write the model with --formula.",
            COVARIATES.name,
        )
    return [term for term in terms if term]


def _term_text(term: Term) -> str:
    return ":".join(quoted(a.label) if a == column_atom(a.label) else a.label for a in term)


def built_model(study: Study, settings: Settings, degree: int | None) -> Model:
    """`degree` is None for a mean at each visit."""
    time, variables = study.time_name, _Variables(study.frame)
    times, residuals = study.times("A model without --formula"), residual_structure(study, settings)
    asked = settings[RANDOM_DEGREE]
    varies = None if residuals.visits or asked == "none" else (degree or 0) if asked is None else int(asked)
    top = max(degree or 0, varies or 0)
    polynomials = _polynomials(study, top, DEGREE if top == degree else RANDOM_DEGREE)
    powers = [quoted(time), *(f"I({quoted(time)}^{power})" for power in range(2, top + 1))]
    varying = [
        (column_atom(name),) for name in dict.fromkeys(study.name_of(v, VARYING) for v in settings[VARYING])
    ]
    if taken := {time, study.value_name} & set(columns_of(varying)):
        raise OptionError(
            f"--varying cannot name {taken.pop()}. For time, use --random-degree.", VARYING.name
        )

    curve: list[tuple[Variable, ...]]
    if settings[VISIT_MEANS]:
        curve = [(category(time, (time,), Factor.of(times), lambda frame: frame[time]),)]
        curve_text = [f"C({quoted(time)})"]
    else:
        curve, curve_text = _curve(time, polynomials.up_to(degree or 0), settings), powers[:degree]
    group = [(column_atom(study.group_name),)] if study.group_name else []
    covariates = [term for term in _covariates(study, settings) if term not in group]
    # An effect that varies about zero only would be a strange default, unless the visits' means hold it.
    for term in varying:
        held = settings[VISIT_MEANS] and study.rows_like(term[0].label, time, times[:1]) is not None
        covariates += [term] * (not held and term[0].label not in columns_of([*group, *covariates]))
    crossed = [(*along, *level) for along in curve for level in variables(group)]
    fixed = sorted([(), *curve, *variables([*group, *covariates]), *crossed], key=len)

    own: list[tuple[Variable, ...]] = [] if varies is None else [()]
    if settings[UNCORRELATED]:
        # Which effects are uncorrelated depends on the basis, so it is always that of the formula shown.
        own += [_power(time, power + 1) for power in range(varies or 0)]
    else:
        own += (
            curve if varies == degree and varies else _curve(time, polynomials.up_to(varies or 0), settings)
        )
    own += variables(varying)
    blocks = [[term] for term in own] if settings[UNCORRELATED] else [own] * bool(own)

    mean = " + ".join(curve_text)
    if group:
        mean = f"({mean})" if len(curve_text) > 1 else mean
        mean = " * ".join(filter(None, [mean, _term_text(group[0])]))
    parts = [mean or "1", *map(_term_text, covariates)]
    if own:
        effects = " + ".join(
            ["0" if varies is None else "1", *powers[: varies or 0], *map(_term_text, varying)]
        )
        parts.append(f"({effects} {'||' if settings[UNCORRELATED] else '|'} {study.id_text})")
    label, respond = _measurement(study, settings)
    text, designs = f"{label} ~ {' + '.join(parts)}", tuple(map(Design.of, blocks))
    model = Model(
        study, text, label, respond, Design.of(fixed), designs, residuals, polynomials, degree, varies
    )
    return model.check_size()
