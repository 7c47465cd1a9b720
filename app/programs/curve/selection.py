"""How the shape, the random parameters and the spread were chosen, as records and tables."""

import math
from collections.abc import Iterator, Sequence

from ....stats.curves.alternation import Solution
from ....stats.curves.choice import Candidate, Verdict
from ....stats.curves.fit import user_loglik
from ...report.blocks import Column, Table
from .analysis import Analysis
from .result import ShapeTried

_REASONS = {
    Verdict.CHOSEN: "chosen",
    Verdict.BEHIND: "higher BIC",
    Verdict.FAR_BEHIND: "far higher BIC; not refined",
    Verdict.GUESSES_ASYMPTOTE: "its asymptote is a guess",
    Verdict.NEEDLESS_SPLINE: "a formula follows the means",
    Verdict.NEEDLESSLY_GENERAL: "a plainer shape will do",
    Verdict.AT_LIMIT: "a parameter ran away",
    Verdict.NOT_CONVERGED: "did not converge",
    Verdict.UNSUITED: "the means run another course",
    Verdict.TOO_FEW_TIMES: "too few visits",
    Verdict.LACKS_PARAMETER: "lacks a random parameter",
}


def criteria(solution: Solution) -> tuple[float, float, float]:
    """The log-likelihood, AIC and BIC."""
    loglik = user_loglik(solution)
    return loglik, 2 * solution.model.n_parameters - 2 * loglik, solution.model.bic(loglik)


def _record(candidate: Candidate) -> ShapeTried:
    """A search that was given up has no likelihood worth comparing."""
    solution, reason = candidate.solution, _REASONS[candidate.verdict]
    if solution is None or candidate.verdict in (Verdict.AT_LIMIT, Verdict.NOT_CONVERGED):
        return ShapeTried(candidate.shape.name, math.nan, math.nan, math.nan, False, reason)
    return ShapeTried(candidate.shape.name, *criteria(solution), solution.converged, reason)


def shapes_tried(analysis: Analysis) -> Iterator[ShapeTried]:
    candidates, solution = analysis.choice.candidates, analysis.solution
    if len(candidates) > 1:
        yield from map(_record, candidates)
    else:
        yield ShapeTried(analysis.shape.name, *criteria(solution), solution.converged, "asked for")


def shapes_table(rows: Sequence[ShapeTried]) -> Table:
    columns = [
        Column("Shape", [row.shape for row in rows], "text"),
        Column("Log-lik.", [row.loglik for row in rows]),
        Column("AIC", [row.aic for row in rows]),
        Column("BIC", [row.bic for row in rows]),
        Column("Verdict", [row.reason for row in rows], "text"),
    ]
    footnote = "The lower the BIC the better: a lead of 2 is slight, and one of 10 is strong."
    return Table("shapes", "The shapes side by side", columns, footnote)


def models_table(analysis: Analysis) -> list[Table]:
    """The rough fits of the chosen shape, where there was something to choose."""
    search = analysis.choice.search
    tried = [each for each in search.tried if each.converged] if search else []
    if len(tried) < 2:
        return []
    names, least = analysis.shape.names, min(each.bic for each in tried)
    columns = [
        Column(
            "Random parameters", [", ".join(names[j] for j in each.model.random) for each in tried], "text"
        ),
        Column("Spread", [each.model.spread for each in tried], "text"),
        Column("BIC over least", [round(each.bic - least) for each in tried], "plain"),
    ]
    return [Table("models", "Models of this shape that were compared", columns)]
