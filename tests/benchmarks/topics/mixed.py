"""The mixed model against its peers."""

from tests.benchmarks.contests import Alone, Call, Scaling

MIXED_PEERS = ("mixedlm", "lme4", "nlme", "statsmodels")  # the usually fastest first

RACES = {
    "planned-10000": Call("quadratic", "planned", 10_000, MIXED_PEERS, 40),
    "planned-100000": Call("quadratic", "planned", 100_000, MIXED_PEERS, 30),
    "individual-30000": Call("quadratic", "individual", 30_000, MIXED_PEERS, 30),
    "individual-100000": Call("quadratic", "individual", 100_000, MIXED_PEERS, 30),
    "small": Call("quadratic", "planned", 1000, MIXED_PEERS, 1),
    "covariates": Call("covariates", "covariates", 10_000, MIXED_PEERS, 1),
    "sleepstudy": Call("line", "sleepstudy", 18, MIXED_PEERS, 2),
    "ar1": Call("ar1", "ar1", 10_000, ("nlme",), 30),
    "long-series": Alone("ar1", "series", 40_000, seconds=1),
    "scaling-series": Scaling("ar1", "series"),
    "unstructured": Call("unstructured", "planned", 1000, ("mmrm",), 100),
    "clusters": Call("clusters", "clusters", 100_000, ("lme4",), 20),
    "scaling-clusters": Scaling("clusters", "clusters"),
}
