"""The growth functions. A new one is a module here and a line in `SHAPES`."""

from .bertalanffy import Bertalanffy
from .exponential import Exponential
from .gompertz import Gompertz
from .jenss import Jenss
from .logistic import Logistic
from .preece_baines import PreeceBaines
from .richards import Richards
from .shape import Shape
from .sitar import Sitar

_ALL: tuple[type[Shape], ...] = (
    Logistic,
    Gompertz,
    Richards,
    Bertalanffy,
    Exponential,
    Jenss,
    PreeceBaines,
    Sitar,
)
SHAPES = {shape.name: shape for shape in _ALL}
