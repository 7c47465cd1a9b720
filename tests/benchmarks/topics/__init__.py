"""A module for each topic, with its RACES by name; TOPICS in races.py lists them.

A race given `topic=NAME` looks in that module first for `cohort(kind, n)`, which makes its data frame, and for
`by_RUNNER(task, frame, path)`, as in runners.py; R's runners are then in NAME.R, if there is one. Import numpy
only inside those functions: timing.py says why.
"""

import importlib


def from_topic(topic, name, default=None):
    """The topic's own function of this name, or else the default."""
    return getattr(importlib.import_module(f"{__name__}.{topic}"), name, default) if topic else default
