"""How each program's time and memory grow with the individuals."""

from tests.benchmarks.contests import Scaling

RACES = {
    "scaling-cy": Scaling("cy", "planned"),
    "scaling-2stg": Scaling("2stg", "complete"),
    "scaling-rao": Scaling("rao", "complete"),
    "scaling-missing": Scaling("missing", "wide"),
    "scaling-imputation": Scaling("impute", "wide"),
    "scaling-mixed": Scaling("quadratic", "individual"),
    "scaling-glgc": Scaling("glgc", "covariates"),
    "scaling-glgc-ml": Scaling("glgc-ml", "covariates"),
    "scaling-compare": Scaling("compare", "wide"),
}
