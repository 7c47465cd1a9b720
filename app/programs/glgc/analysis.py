"""Fits the general growth curve model, and puts its failures into words."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....data.measure.measurements import Measurements
from ....data.table.errors import ModelError, OptionError
from ....data.table.notes import Note, Weight
from ....data.table.wording import listed
from ....stats.arrays import Floats, Progress
from ....stats.failures import DependentColumnsError, ExactFitError, UnidentifiedError
from ....stats.glgc import Characteristics, GlgcFit, StandardFit, fit_glgc, versus_standard
from ....stats.inference.estimates import Estimates
from ....stats.two_stage.individuals import IndividualFits, fit_individuals
from ...core.options import Settings
from ...core.result import Lazy, LeftOut
from ...core.shared_options import DEGREE
from ..common.degree import check_degree, choose_degree, degree_range, refuse_degree
from ..common.inputs import named, series_of
from ..common.own_curves import unfitted
from ..common.traits import Trait, traits
from .characteristics import Characteristic, characteristics, extrapolations
from .covariates import SecondStage, common_design, given_design, named_covariates
from .options import CHARACTERISTIC, COVARIATES, DESIGNS, METHOD, VERSUS_STANDARD

STANDARD_MODELS = ("fixed and common", "random, common mean", "random, regressed")


@dataclass(frozen=True)
class Model:
    """Everything that comes before the second stage."""

    fits: IndividualFits  # of those used
    chosen: list[Characteristic]
    traits: list[Trait]
    design: SecondStage
    left_out: Sequence[LeftOut]
    notes: list[Note]


@dataclass(frozen=True)
class Analysis:
    model: Model
    own: Characteristics
    fit: GlgcFit
    standard: list[StandardFit]

    @property
    def beta(self) -> Estimates:
        return self.fit.beta.combine(np.eye(len(self.model.design.terms)))

    @property
    def own_se(self) -> Floats:
        return np.asarray(np.sqrt(self.fit.sigma2 * self.own.unscaled.diagonal().T))


def first_stage(
    data: Measurements, settings: Settings
) -> tuple[IndividualFits, Sequence[LeftOut], list[Note]]:
    series = series_of(data)
    if DEGREE in settings:
        _, degree = degree_range(settings, 1)
        if series.distinct_counts.max() <= degree:
            check_degree(series, settings, degree)
        fits, notes = fit_individuals(series, degree).of_degree(degree), []
    else:
        choice = choose_degree(data, series, settings)
        fits, notes = choice.fits, choice.all_notes
    if not fits.residual_df:
        cause = "passes through all of each individual's values, which leaves nothing to estimate sigma2 from"
        raise refuse_degree(settings, fits.basis.degree, cause)
    who, own_notes = unfitted(data, series, fits)
    return fits, who, notes + own_notes


def build_model(data: Measurements, settings: Settings) -> Model:
    covariates = named_covariates(data.table, settings)
    known = traits(data, covariates, COVARIATES)
    fits, too_short, notes = first_stage(data, settings)
    chosen = characteristics(settings[CHARACTERISTIC], data, fits.basis)
    notes += [note for trait in known for note in trait.notes] + extrapolations(chosen, data)
    lacking = []
    for trait in known:
        if (blank := np.isnan(trait.values[fits.members])).any():
            lacking.append((fits.members[blank], f"no value of {trait.name}"))
            text = f"Left out: {named(data, fits.members[blank])} with no value of {trait.name}."
            notes.append(Note("covariate-missing", Weight.CAUTION, text))
            fits = fits.only(np.flatnonzero(~blank))
    if fits.size < 2:
        raise ModelError("Fewer than 2 individuals have enough times and every covariate. Ask for less.")
    if DESIGNS in settings:
        if known:
            raise OptionError("Give z or covariates, not both.")
        design = given_design(settings[DESIGNS], data, fits.members, len(chosen))
    else:
        design = common_design(covariates, known, fits.members, [each.name for each in chosen])
    if fits.size <= design.length:
        message = (
            f"{fits.size} individuals are too few for {design.length} coefficients. Use fewer covariates."
        )
        raise ModelError(message, COVARIATES.name)
    if settings[VERSUS_STANDARD] and (len(chosen) > 1 or chosen[0].power is None or not fits.basis.degree):
        raise OptionError(
            VERSUS_STANDARD.remedy() + " needs one coefficient of a curve of degree 1 or more as the only "
            "characteristic: intercept, slope, or a row such as 0,0,1.",
            VERSUS_STANDARD.name,
        )
    who = Lazy(
        lambda: [*too_short, *(LeftOut(data.ids[i], why) for each, why in lacking for i in each.tolist())]
    )
    return Model(fits, chosen, known, design, who, notes)


def analyse(data: Measurements, settings: Settings, progress: Progress) -> Analysis:
    model = build_model(data, settings)
    fits, design = model.fits, model.design
    try:
        own = Characteristics.of(fits, np.array([each.row for each in model.chosen]))
    except ExactFitError:
        cause = "passes exactly through each individual's values, which leaves no sigma2"
        raise refuse_degree(settings, fits.basis.degree, cause) from None
    try:
        fit = fit_glgc(own, design.z, fits.size - design.length, settings[METHOD], progress)
    except DependentColumnsError as error:
        terms = listed(design.terms[column] for column in error.columns)
        message = (
            f"The covariates are collinear: {terms} follows exactly from the terms before it. Leave it out."
        )
        raise ModelError(message, COVARIATES.name) from None
    except (ExactFitError, UnidentifiedError):
        message = "The covariates leave too few individuals to estimate their variation from. Use fewer."
        raise ModelError(message, COVARIATES.name) from None
    standard = []
    if settings[VERSUS_STANDARD] and (power := model.chosen[0].power) is not None:
        standard = versus_standard(fits, power, design.z[0], fit.beta.value, progress)
    return Analysis(model, own, fit, standard)
