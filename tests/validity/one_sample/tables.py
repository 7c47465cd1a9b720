"""The saved results of the simulation, as Markdown tables."""

import numpy as np

from ..markdown import markdown, values
from .methods import METHODS, Figures
from .samples import CELLS, TIMES

PROMISE = (93.5, 97.5)
TESTS = {
    "Degree, `2stg`": ("2stg", "degree test"),
    "Degree, `rao`": ("rao", "degree test"),
    "Degree, `cy`": ("cy", "degree test"),
    "Degree, single": ("single", "degree test"),
    "Structure": ("2stg", "structure test"),
    "Little": ("little", "little test"),
}


def _coverage(results: list[Figures]) -> list[str]:
    if not (widths := values(results, "width")):
        return ["-"] * 6
    by_time = [100 * np.mean(values(results, f"covered {time:.0f}")) for time in TIMES]
    marginal, band = round(np.mean(by_time), 1), values(results, "band")
    return [
        f"{100 * len(widths) / len(results):.0f}",
        f"{marginal:.1f}" if PROMISE[0] <= marginal <= PROMISE[1] else f"**{marginal:.1f}**",
        f"{min(by_time):.1f}",
        f"{100 * np.mean(band):.1f}" if band else "-",
        f"{np.median(widths):.2f}",
        f"{round(np.mean(values(results, 'last error')), 2) + 0:.2f}",
    ]


def _rejections(results: list[Figures], name: str) -> str:
    if not (rejected := values(results, name)):
        return "-"
    ran = round(100 * len(rejected) / len(results))
    return f"{100 * np.mean(rejected):.1f}" + (f" ({ran})" if ran < 100 else "")


def tables(saved: dict[tuple, list[Figures]]) -> str:
    intervals, tests = [], []
    for cell in CELLS:
        results = {method: saved[method, cell.size, cell.gaps] for method in METHODS}
        where = [str(cell.size), cell.gaps]
        for place, method in enumerate(name for name in METHODS if name != "little"):
            intervals.append([*(["", ""] if place else where), method, *_coverage(results[method])])
        tests.append([*where, *(_rejections(results[method], name) for method, name in TESTS.values())])
    titles = ["N", "Gaps", "Method", "Ran", "Marginal", "Worst time", "Simultaneous", "Width", "Bias"]
    return markdown(titles, intervals) + "\n\n" + markdown(["N", "Gaps", *TESTS], tests)
