"""The options of missing."""

from ...core.options import Option, whole

USUAL_IMPUTATIONS = 20
imputation_count = whole(2, 1000)


def _count_or_none(text: str) -> int | None:
    return None if text.lower() in ("none", "no", "0") else imputation_count(text)


# fmt: off
NOISE: Option[str] = Option(
    "noise", str, "donor", "Noise", "add a random complete individual's residual, or nothing (default: donor)",
    "Each gap is first predicted from the individual's other values. Predictions alone vary less than real "
    "measurements do, so 'donor' adds the amount by which a randomly drawn complete individual differs "
    "from the average curve at that time. 'none' keeps the bare prediction.",
    choices={"donor": "a donor's residual", "none": "none"})
IMPUTATIONS: Option[int | None] = Option(
    "imputations", _count_or_none, None, "Multiple imputations",
    f"also fill the gaps this many times ({USUAL_IMPUTATIONS} is usual), and pool the results",
    "A filled-in value is a guess, but an analysis of one filled-in table takes it for a measurement, so "
    "its intervals are too narrow. Multiple imputation fills the gaps many times over, and widens the "
    "intervals by how much the answers differ. It needs no complete individual. What is saved is then all "
    "the tables, stacked for R's mice; leave this empty to save one table that other programs can read.",
    "M")
# fmt: on
