"""The model to fit, and how a typed formula comes to one."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from ....data.table.errors import ModelError, OptionError
from ....stats.algebra.polynomials import Polynomials
from ....stats.arrays import Floats
from ....stats.mixed.problem import Problem, random_terms
from ...core.options import Option, Settings
from ...core.shared_options import ID, TRANSFORM
from ...formula.design import Design
from ...formula.parser import MOST_FIXED, Parser, column_atom, quoted
from ...formula.variables import Frame, Variables, numbers, response_of
from .options import (
    CORRELATION,
    FORMULA,
    MOST_RANDOM,
    RANDOM_DEGREE,
    VARYING,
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
            way_out = "Let fewer terms vary"
            if option is None:
                way_out = "Choose a lower " + RANDOM_DEGREE.remedy() + " or fewer " + VARYING.remedy()
            raise ModelError(
                f"This model has {width:,} random effects, and the limit is {MOST_RANDOM}. " + way_out + ".",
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


def measurement(study: Study, settings: Settings) -> tuple[str, Callable[[Frame], Floats]]:
    """The reader has already applied --transform."""
    name, transform = study.value_name, settings[TRANSFORM]
    return f"{transform}({quoted(name)})" if transform else quoted(name), lambda frame: numbers(frame, name)


def typed_model(study: Study, settings: Settings, option: Option[str | None] = FORMULA) -> Model:
    parser = Parser(settings[option] or "", study.names, option)
    formula, variables = parser.formula(), Variables(study.frame)
    if formula.response.columns[0] != study.value_name:
        raise OptionError(
            "The left side of " + option.remedy() + f" must start from the measurement, {study.value_name}.",
            option.name,
        )
    if formula.grouping and not study.identifies(formula.grouping):
        raise OptionError(
            option.remedy() + f" groups the values by {':'.join(formula.grouping)}, which is not how the "
            "individuals were read. Only one grouping is possible: name the same columns as "
            + ID.remedy()
            + ".",
            option.name,
        )
    label, respond = measurement(study, settings)
    if formula.response not in (column_atom(study.value_name), Parser(label, study.names, option).atom()):
        if settings[TRANSFORM]:
            raise OptionError(
                TRANSFORM.remedy()
                + " and the left side of "
                + option.remedy()
                + " would both be applied. Give only one.",
                TRANSFORM.name,
            )
        label, respond = formula.response.label, response_of(formula.response, study.frame)
    residuals = residual_structure(study, settings)
    if residuals.visits and formula.random:
        raise OptionError(
            CORRELATION.remedy("unstructured")
            + " already holds all the variation between individuals. Take the "
            "( | ) part out of " + option.remedy() + ", and name the individual by " + ID.remedy() + ".",
            option.name,
        )
    if unread := set(formula.predictors) - set(study.frame):
        raise OptionError(
            option.remedy() + f" can use {unread.pop()} only after a bar, as in (1 | id).", option.name
        )
    blocks = tuple(Design.of(variables(block)) for block in formula.random)
    fixed = Design.of(variables(formula.fixed))
    text, columns = parser.text.strip(), formula.response.columns
    model = Model(study, text, label, respond, fixed, blocks, residuals, response_columns=columns)
    return model.check_size(option)
