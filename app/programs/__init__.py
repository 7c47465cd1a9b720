"""The menu. A program's module is imported only when it is run."""

import importlib
from dataclasses import dataclass

from ..core.program import Program


@dataclass(frozen=True)
class Entry:
    module: str
    question: str  # what a researcher wants, for someone who knows no method's name
    method: str
    example: str  # the bundled data that are offered in a folder without any


MENU = {
    "cy": Entry(
        "cy", "What is the average growth curve, gaps and all?", "Carter-Yang two-stage model", "monkeys-cy"
    ),
    "groups": Entry(
        "groups", "Do the groups differ, when, and by how much?", "robust comparisons of means", "chicks"
    ),
    "curve": Entry(
        "curve",
        "When is growth fastest, and where does it level off?",
        "logistic, SITAR and more",
        "heights-simulated",
    ),
    "missing": Entry(
        "missing",
        "How do I fill in the gaps in my table?",
        "regression and multiple imputation",
        "monkeys-missing",
    ),
    "mixed": Entry(
        "mixed", "What do covariates change, and what is the forecast?", "Laird-Ware mixed model", "dental"
    ),
    "glgc": Entry(
        "glgc", "What changes one feature, such as the rate?", "general growth curve model", "dental"
    ),
    "compare": Entry(
        "compare", "Which method should I trust with my gaps?", "five methods side by side", "monkeys-cy"
    ),
    "2stg": Entry("two_stage", "What is the curve, from complete data?", "exact two-stage model", "monkeys"),
    "rao": Entry(
        "rao", "What is the curve, with the fewest assumptions?", "Rao's polynomial model", "monkeys"
    ),
}


def load(name: str) -> Program:
    program: Program = importlib.import_module(f"{__name__}.{MENU[name].module}").PROGRAM
    return program
