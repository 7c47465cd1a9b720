"""compare: five ways with the gaps, side by side, and which to trust."""

from .analysis import PROGRAM, CompareResult

__all__ = ["PROGRAM", "CompareResult"]
