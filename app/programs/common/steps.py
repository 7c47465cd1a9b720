"""The wizard's steps that the polynomial programs share."""

from collections.abc import Callable
from itertools import islice, product

from ....data.measure.measurements import Measurements
from ....data.table.wording import listed
from ....stats.two_stage.individuals import individuals_kept
from ...core.options import Option, Settings, as_text
from ...core.picks import crossed_treatments, likely_group
from ...core.program import Choice, Pick, Step
from ...core.shared_options import ALPHA, AT, FD, LEVEL, MOST_DEGREE, RD, VELOCITY
from ...formula.covariates import with_category, with_quantity
from ...formula.parser import quoted
from ...report.blocks import Block, Paragraph
from .bands import band_times
from .cautions import may_be_codes
from .inputs import series_of
from .plots import individuals_plot

_DEGREES_SHOWN = 5
_MOST_DOUBTFUL = 3  # columns, whose eight combinations fill the list
_WAYS = {"categories": with_category, "a quantity": with_quantity}
_CODES_OR_AMOUNTS = (
    "If the numbers only name things, such as diets or sites, choose categories: each is then compared with the "
    "first. If they measure something, such as a dose, choose a quantity: each unit then adds the same amount."
)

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


def treatments(data: Measurements, covariates: Option[str | None]) -> dict[str, str]:
    """As a step's recommendation: the likeliest treatment as the group, and those that cross it as covariates."""
    terms = [
        f"C({quoted(column.name)})" if column.is_numeric else quoted(column.name)
        for column in crossed_treatments(data)
    ]
    return likely_group(data) | ({covariates.name: " + ".join(terms)} if terms else {})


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


def codes_step(option: Option[str | None]) -> Step:
    """Asks whether each covariate that holds only a few whole numbers is categories or a quantity."""

    def doubtful(data: Measurements, settings: Settings) -> dict[str, list[int]]:
        typed = settings[option] or ""
        named = [
            each
            for each in data.roles.set_aside
            if with_category(typed, each.name) != with_quantity(typed, each.name)
        ]
        found = {
            each.name: may_be_codes(each.numbers) for each in named if each.is_numeric and not each.labels
        }
        return dict(islice(((name, codes) for name, codes in found.items() if codes), _MOST_DOUBTFUL))

    def lists(data: Measurements, settings: Settings) -> dict[str, Pick]:
        names, choices = doubtful(data, settings), []
        for ways in product(_WAYS, repeat=len(names)):
            text = settings[option] or ""
            for name, way in zip(names, ways, strict=True):
                text = _WAYS[way](text, name)
            choices.append(
                Choice(text, ", ".join(f"{name}: {way}" for name, way in zip(names, ways, strict=True)))
            )
        return {option.name: Pick(choices)}

    def panel(data: Measurements, settings: Settings) -> list[Block]:
        held = [
            f"{name} holds only {listed(map(str, codes), 12)}."
            for name, codes in doubtful(data, settings).items()
        ]
        return [Paragraph(" ".join(held)), Paragraph(_CODES_OR_AMOUNTS)]

    return Step(
        "Categories or a quantity?",
        (option,),
        when=lambda data, settings: bool(doubtful(data, settings)),
        lists=lists,
        panel=panel,
    )


def degree_answers(reduced: int, full: int) -> dict[str, str]:
    return {FD.name: str(full), RD.name: str(reduced)}
