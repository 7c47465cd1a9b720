"""The menu. A program's module is imported only when it is run."""

import importlib
from dataclasses import dataclass

from ..core.program import Program


@dataclass(frozen=True)
class Entry:
    module: str
    question: str  # what a researcher wants, for someone who knows no method's name
    method: str


MENU = {
    "cy": Entry("cy", "Describe the average growth curve, gaps and all", "Carter-Yang two-stage model"),
    "groups": Entry("groups", "Do the groups differ, when, and by how much?", "robust comparisons of means"),
    "missing": Entry("missing", "Fill in the gaps in my table", "regression and multiple imputation"),
    "mixed": Entry("mixed", "Build a model with covariates, or forecast", "Laird-Ware mixed model"),
    "curve": Entry("curve", "Find when growth is fastest, and where it ends", "logistic, SITAR and more"),
    "glgc": Entry("glgc", "Find what changes one feature, such as growth rate", "general growth curve model"),
    "compare": Entry("compare", "See which method to trust with my gaps", "five methods side by side"),
    "2stg": Entry("two_stage", "Describe the curve from complete data", "exact two-stage model"),
    "rao": Entry("rao", "Describe complete data with the fewest assumptions", "Rao's polynomial model"),
}


def load(name: str) -> Program:
    program: Program = importlib.import_module(f"{__name__}.{MENU[name].module}").PROGRAM
    return program
