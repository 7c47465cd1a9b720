"""Growth-curve analysis for repeated measurements with gaps."""

import os as _os

# Python started in a checkout finds this bare folder, whose subpackages stand beside it.
if not _os.path.isdir(_os.path.join(__path__[0], "stats")):
    __path__.append(_os.path.dirname(__path__[0]))
