"""Growth-curve analysis for repeated measurements with gaps.

>>> import gsrun
>>> gsrun.cy("example:monkeys-cy", missing=9999, fd=3, rd=1).degree
2
"""

import os as _os

# Python started in a checkout finds this bare folder, whose subpackages stand beside it.
if not _os.path.isdir(_os.path.join(__path__[0], "stats")):
    __path__.append(_os.path.dirname(__path__[0]))

from .api import compare, curve, cy, glgc, groups, missing, mixed, rao, two_stage
from .app.core.result import Result
from .app.core.version import VERSION as _VERSION
from .data.table.errors import DataError, GsrunError, ModelError, OptionError, OutputError

__version__ = _VERSION
__all__ = [
    "DataError",
    "GsrunError",
    "ModelError",
    "OptionError",
    "OutputError",
    "Result",
    "compare",
    "curve",
    "cy",
    "glgc",
    "groups",
    "missing",
    "mixed",
    "rao",
    "two_stage",
]
