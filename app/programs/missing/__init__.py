"""missing: fills in the gaps, once by regression or many times by data augmentation."""

from .analysis import PROGRAM
from .result import MissingResult

__all__ = ["PROGRAM", "MissingResult"]
