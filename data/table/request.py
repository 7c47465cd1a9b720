"""What the user says about a file. Whatever is given overrules a guess."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Request:
    """Columns are names, or positions from 1 as text."""

    missing: tuple[str, ...] = ()
    times: tuple[float, ...] | None = None
    start: float | None = None
    step: float | None = None
    id: tuple[str, ...] = ()
    group: str | None = None
    columns: tuple[str, ...] = ()
    header: bool | None = None
    layout: str | None = None  # wide, long or transposed
    time: str | None = None
    value: str | None = None
    origin: str | None = None
    time_unit: str | None = None  # hours, days, weeks, months or years
    date_order: str | None = None  # dmy, mdy or ymd
    where: tuple[str, ...] = ()  # COL=VALUE or COL!=VALUE
    exclude: tuple[str, ...] = ()  # ID or ID@TIME
    transform: str | None = None  # log, log1p or sqrt
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None  # point or comma
    keep_summaries: bool = False  # rows that look like totals or means are data

    # What a program adds.
    covariates: tuple[str, ...] = ()  # columns that the model uses, which are never measurements
    time_optional: bool = False  # a long file is read even if no column is clearly its time
    new_individuals: bool = False  # for forecasts: one individual is enough, and one with no value stays
    visit_times: tuple[
        tuple[str, float], ...
    ] = ()  # for forecasts: each visit label's time in the fitted file

    @property
    def gives_times(self) -> bool:
        return self.times is not None or self.start is not None or self.step is not None
