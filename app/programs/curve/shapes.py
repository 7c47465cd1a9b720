"""Each shape in a researcher's words."""

from dataclasses import dataclass

from ...report import references
from ...report.references import Reference


@dataclass(frozen=True)
class ShapeWords:
    title: str  # as in "a logistic curve"
    use: str
    formula: str  # in the names of the parameters
    source: Reference | None = None

    @property
    def with_article(self) -> str:
        return f"{'an' if self.title[0] in 'aeiou' else 'a'} {self.title} curve"


# fmt: off
SHAPE_WORDS = {
    "logistic": ShapeWords(
        "logistic", "an S, fastest half-way up", "asymptote / (1 + exp(-(t - midpoint) / scale))"),
    "gompertz": ShapeWords(
        "Gompertz", "an S, fastest early, as in tumours", "asymptote * exp(-exp(-(t - midpoint) / scale))"),
    "richards": ShapeWords(
        "Richards", "an S, fastest at any height",
        "asymptote * (1 + asymmetry * exp(-(t - midpoint) / scale))^(-1 / asymmetry)", references.RICHARDS),
    "bertalanffy": ShapeWords(
        "von Bertalanffy", "ever slower, as in the length of fish",
        "asymptote * (1 - exp(-rate * (t - origin)))"),
    "exponential": ShapeWords(
        "exponential", "doubling, or halving, at a steady pace", "start * exp(rate * (t - first))"),
    "jenss": ShapeWords(
        "Jenss-Bayley", "infancy: fast at first, then steady",
        "level + slope * (t - first) - exp(deficit - rate * (t - first))", references.JENSS_BAYLEY),
    "preece-baines": ShapeWords(
        "Preece-Baines", "height from childhood to adulthood",
        "adult - 2 * (adult - spurt_size) / (exp(early_rate * (t - spurt_time)) + "
        "exp(spurt_rate * (t - spurt_time)))", references.PREECE_BAINES),
    "sitar": ShapeWords(
        "SITAR", "adolescence, or any course that all share",
        "size + S((t - mean - timing) * exp(intensity))", references.COLE),
}
# fmt: on

LANDMARK_WORDS = {
    "peak_time": "time of peak velocity",
    "peak_velocity": "peak velocity",
    "final_size": "final size",
    "doubling_time": "doubling time",
    "halving_time": "halving time",
}
SPREAD_WORDS = {
    "constant": "constant",
    "proportional": "proportional to the fitted value",
    "power": "proportional to a power of the fitted value",
}
