"""The option that compare has of its own."""

from ...core.options import Option
from ..missing.options import USUAL_IMPUTATIONS, imputation_count

# fmt: off
IMPUTATIONS: Option[int] = Option(
    "imputations", imputation_count, USUAL_IMPUTATIONS, "Multiple imputations",
    f"how many times multiple imputation fills the gaps (default: {USUAL_IMPUTATIONS})",
    "More imputations take longer, and give results that depend less on the random seed.", "M")
# fmt: on
