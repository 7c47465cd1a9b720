"""The mixed model against its peers."""

from tests.benchmarks.contests import Call

MIXED_PEERS = ("mixedlm", "lme4", "nlme", "statsmodels")  # the usually fastest first

RACES = {
    "planned-10000": Call("quadratic", "planned", 10_000, MIXED_PEERS, 30),
    "planned-100000": Call("quadratic", "planned", 100_000, MIXED_PEERS, 30),
    "individual-10000": Call("quadratic", "individual", 10_000, MIXED_PEERS, 10),
    "individual-100000": Call("quadratic", "individual", 100_000, MIXED_PEERS, 10),
    "small": Call("quadratic", "planned", 1000, MIXED_PEERS, 1),
    "covariates": Call("covariates", "covariates", 10_000, MIXED_PEERS, 1),
    "sleepstudy": Call("line", "sleepstudy", 18, MIXED_PEERS, 1),
    "ar1": Call("ar1", "ar1", 10_000, ("nlme",), 30),
}
