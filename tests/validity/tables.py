"""The saved results of the simulation, as Markdown tables."""

import json
from pathlib import Path

import numpy as np

from .methods import METHODS, Figures
from .samples import CELLS, TIMES, Cell

PROMISE = (93.5, 97.5)
TESTS = {
    "Degree, `2stg`": ("2stg", "degree test"),
    "Degree, `rao`": ("rao", "degree test"),
    "Degree, `cy`": ("cy", "degree test"),
    "Degree, single": ("single", "degree test"),
    "Structure": ("2stg", "structure test"),
    "Little": ("little", "little test"),
}


def result_path(folder: Path, cell: Cell, method: str) -> Path:
    return folder / f"{method}-{cell.size}-{cell.gaps.removesuffix('%')}.json"


def _load(folder: Path, cell: Cell, method: str) -> list[Figures]:
    path = result_path(folder, cell, method)
    return json.loads(path.read_text()) if path.exists() else []


def _values(results: list[Figures], name: str) -> list[float]:
    return [figures[name] for figures in results if name in figures]


def _coverage(results: list[Figures]) -> list[str]:
    if not (widths := _values(results, "width")):
        return ["-"] * 6
    by_time = [100 * np.mean(_values(results, f"covered {time:.0f}")) for time in TIMES]
    marginal, band = round(np.mean(by_time), 1), _values(results, "band")
    return [
        f"{100 * len(widths) / len(results):.0f}",
        f"{marginal:.1f}" if PROMISE[0] <= marginal <= PROMISE[1] else f"**{marginal:.1f}**",
        f"{min(by_time):.1f}",
        f"{100 * np.mean(band):.1f}" if band else "-",
        f"{np.median(widths):.2f}",
        f"{round(np.mean(_values(results, 'last error')), 2) + 0:.2f}",
    ]


def _rejections(results: list[Figures], name: str) -> str:
    if not (rejected := _values(results, name)):
        return "-"
    ran = round(100 * len(rejected) / len(results))
    return f"{100 * np.mean(rejected):.1f}" + (f" ({ran})" if ran < 100 else "")


def _markdown(titles: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [titles, ["---"] * len(titles), *rows])


def tables(folder: Path) -> str:
    intervals, tests = [], []
    for cell in CELLS:
        results = {method: _load(folder, cell, method) for method in METHODS}
        where = [str(cell.size), cell.gaps]
        for place, method in enumerate(name for name in METHODS if name != "little"):
            intervals.append([*(["", ""] if place else where), method, *_coverage(results[method])])
        tests.append([*where, *(_rejections(results[method], name) for method, name in TESTS.values())])
    titles = ["N", "Gaps", "Method", "Ran", "Marginal", "Worst time", "Simultaneous", "Width", "Bias"]
    return _markdown(titles, intervals) + "\n\n" + _markdown(["N", "Gaps", *TESTS], tests)
