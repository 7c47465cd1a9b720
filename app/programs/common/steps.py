"""The wizard's steps that the polynomial programs share."""

from collections.abc import Callable

from ....data.measure.measurements import Measurements
from ....stats.two_stage.individuals import individuals_kept
from ...core.options import Settings, as_text
from ...core.program import Step
from ...core.shared_options import ALPHA, AT, FD, LEVEL, MOST_DEGREE, RD, VELOCITY
from ...report.blocks import Block, Paragraph
from .bands import band_times
from .inputs import series_of
from .plots import individuals_plot

_DEGREES_SHOWN = 5

LEVEL_STEP = Step(
    "Confidence level",
    (LEVEL, AT, VELOCITY),
    offers=lambda data, settings: {AT.name: as_text(band_times(data, Settings()))},
    panel=lambda data, settings: [
        Paragraph(
            "The report gives intervals for the curve at each of these times (marginal), and a band "
            "that holds for the whole curve at once (simultaneous)."
        )
    ],
)


def _degree_panel(data: Measurements, settings: Settings) -> list[Block]:
    series, blocks = series_of(data), list[Block]()
    top = min(int(series.distinct_counts.max()) - 1, MOST_DEGREE, max(_DEGREES_SHOWN, settings[FD] or 0))
    kept = {degree: individuals_kept(series, degree) for degree in range(1, top + 1)}
    if min(kept.values(), default=0) < data.n_individuals:
        counts = ", ".join(f"FD {degree}: {count:,}" for degree, count in kept.items())
        blocks.append(Paragraph(f"Individuals kept, of {data.n_individuals:,}:  {counts}"))
    return [*blocks, individuals_plot(data)]


def degree_step(degrees: Callable[[Measurements, Settings], tuple[int, int]]) -> Step:
    """`degrees` gives RD and FD, or refuses them."""

    def offers(data: Measurements, settings: Settings) -> dict[str, str]:
        return degree_answers(*degrees(data, Settings()))

    return Step("Degree of the curve", (FD, RD, ALPHA), offers=offers, panel=_degree_panel, check=degrees)


def degree_answers(reduced: int, full: int) -> dict[str, str]:
    return {FD.name: str(full), RD.name: str(reduced)}
