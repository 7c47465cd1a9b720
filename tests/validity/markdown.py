"""What the parts' tables share."""

import numpy as np


def markdown(titles, rows):
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in [titles, ["---"] * len(titles), *rows])


def values(samples, name):
    """One figure, from each sample that has it."""
    return [figures[name] for figures in samples if name in figures]


def per_cent(samples, name, promise=(0, 100)):
    """How often a figure is true, in bold where that lies outside the promised range."""
    if not (found := values(samples, name)):
        return "-"
    share = round(100 * np.mean(found), 1)
    return f"{share:.1f}" if promise[0] <= share <= promise[1] else f"**{share:.1f}**"
