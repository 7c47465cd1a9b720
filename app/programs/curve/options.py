"""The options of `curve`."""

from typing import Any

from ...core.options import Option, name_list, whole
from ...core.shared_options import AT, LEVEL, PREDICT, REFERENCE, VELOCITY
from .shapes import SHAPE_WORDS

AUTO = "auto"


def _parameter_names(text: str) -> tuple[str, ...]:
    if not (names := name_list(text.lower().replace("-", "_"))):
        raise ValueError("names of parameters, such as asymptote,midpoint")
    return tuple(dict.fromkeys(names))


# fmt: off
SHAPE: Option[str] = Option(
    "shape", str, AUTO, "Shape", "the growth function (default: auto, which tries those that suit the data)",
    "The formula that the curve follows. If in doubt leave it to the program, which fits the shapes that "
    "suit the data, shows them side by side and takes the best. Choose one yourself if your field expects "
    "it. No shape needs starting values.",
    choices={AUTO: "try those that suit the data", **{name: name for name in SHAPE_WORDS}})
RANDOM: Option[tuple[str, ...] | None] = Option(
    "random", _parameter_names, None, "Differs between individuals",
    "the parameters that vary between individuals (default: those that the data support)",
    "Each individual has its own value of these parameters, and shares the others with its group. Leave "
    "it empty, and the program starts from all and keeps those that the data support.", "P1,P2,..")
SPREAD: Option[str | None] = Option(
    "spread", str, None, "Residual spread", "how the scatter changes with size (default: chosen by BIC)",
    "Weights and volumes usually scatter more as they grow, and heights do not. The scatter about an "
    "individual's curve can be constant, proportional to the curve, or proportional to a power of it. "
    "The last two need values above zero.",
    choices={name: name for name in ("constant", "proportional", "power")})
SPLINE_DF: Option[int] = Option(
    "spline_df", whole(2, 20), 5, "Spline's degrees of freedom", "how freely sitar's curve may bend (default: 5)",
    "More degrees of freedom let the SITAR curve follow finer detail, and chance too. Five suit height from "
    "about 8 to 18 years. Try 6 to 8 if the data begin in early childhood, and compare the BIC.", "K")

OPTIONS: tuple[Option[Any], ...] = (SHAPE, RANDOM, SPREAD, SPLINE_DF, REFERENCE, LEVEL, AT, VELOCITY, PREDICT)
# fmt: on
