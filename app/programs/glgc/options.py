"""The options of glgc."""

import re
from typing import Any

from ...core.options import Option, as_text, number, number_list, switch
from ...core.shared_options import ALPHA, DEGREE, FD, LEVEL, RD

NAMED_TIMES = {"start": 0.0, "middle": 0.5, "end": 1.0}


def _characteristic(text: str) -> str:
    def time(word: str) -> str:
        return word.strip() if word.strip() in NAMED_TIMES else as_text(number(word))

    try:
        if text in ("intercept", "slope", "mean"):
            return text
        if found := re.fullmatch(r"(value|velocity)\s*@(.+)", text):
            return f"{found[1]}@{time(found[2])}"
        if found := re.fullmatch(r"mean\s*@(.+):(.+)", text):
            return f"mean@{time(found[1])}:{time(found[2])}"
        return as_text(number_list(text))
    except ValueError:
        raise ValueError("intercept, slope, value@T, velocity@T, mean@A:B or a row such as 0,1,6") from None


# fmt: off
CHARACTERISTIC: Option[tuple[str, ...]] = Option(
    "characteristic", _characteristic, ("slope",), "Feature of the curve",
    "intercept, slope, value@T, velocity@T, mean@A:B or a row such as 0,1,6 (default: slope)",
    "The one feature of each individual's curve that your question is about. The rest of the curve is "
    "left free, so a wrong guess about it cannot bias the answer. To use a time of your own, type "
    "value@20 for the size at time 20, velocity@20 for the growth rate then, or mean@10:30 for the "
    "average size over that period.", "WHAT",
    choices={
        "slope": "growth rate (slope at time 0)", "velocity@middle": "growth rate midway",
        "value@start": "size at the start", "value@end": "size at the end", "mean": "average size",
        "intercept": "size at time 0"},
    repeat=True, takes_rows=True)
COVARIATES: Option[str | None] = Option(
    "covariates", str, None, "Explained by", "columns that describe the individual, such as 'sex + weight'",
    "The columns that may change this feature, joined by +. Each must have one value for each individual. "
    "Text columns are categories; write C(dose) for a category that is coded in numbers. With none, the "
    "feature's average is estimated.", "'A + B'")
METHOD: Option[str] = Option(
    "method", str, "moments", "Method", "how the variation between individuals is estimated (default: moments)",
    "All four weight each individual by how well its feature is known. Moments is unbiased and assumes "
    "least. The two likelihood methods are more precise if the data are normal, but underestimate the "
    "variation in small studies.",
    choices={"moments": "moments", "simple-moments": "simple moments", "second-stage": "second-stage ML",
             "ml": "full ML"})
VERSUS_STANDARD = switch(
    "versus_standard", "Compare with standard", "add three standard mixed models, with their estimated bias",
    "A standard mixed model must also say how the rest of the curve behaves. This fits three such models "
    "and estimates how far each is biased on your data. It needs the slope or the intercept as the feature.")

OPTIONS: tuple[Option[Any], ...] = (
    DEGREE, FD, RD, ALPHA, CHARACTERISTIC, COVARIATES, METHOD, VERSUS_STANDARD, LEVEL)
# fmt: on

# Only Python can give this: a matrix Z_i for each individual, in place of the covariates.
DESIGNS: Option[Any] = Option("z", str, None, "", "")
