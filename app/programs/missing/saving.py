"""What --save writes: the one filled-in table, or all the multiple imputations."""

from pathlib import Path

from ....data.table.errors import OutputError
from ....data.write.marks import mark_as_filled
from ....data.write.save import default_name, filled_file, stacked_file
from ...core.outputs import FILLED
from ...report.blocks import Filled
from .multiple import MultipleImputation
from .single import SingleImputation
from .study import Study

_TEXT_SUFFIXES = ("", ".csv", ".txt", ".dat", ".asc")


def check_stacked_suffix(suffix: str) -> None:
    if suffix.lower() not in _TEXT_SUFFIXES:
        raise OutputError(
            "Multiple imputations are saved as CSV: give a name that ends in .csv.", FILLED.option.name
        )


def filled_data(study: Study, single: SingleImputation | None, multiple: MultipleImputation | None) -> Filled:
    data, name = study.data, default_name(study.data)
    if multiple is None:
        assert single is not None
        filled = single.imputation.filled
        n_filled = study.summary.n_missing - sum(each.time is not None for each in data.excluded)

        def mark(path: Path) -> None:
            if n_filled > 0:
                mark_as_filled(path, n_filled, filled.size, data.table)

        return Filled(name, lambda suffix: filled_file(data, study.at_all_times(filled), suffix), mark)

    def stacked(suffix: str) -> bytes:
        check_stacked_suffix(suffix)
        return stacked_file(data, map(study.at_all_times, multiple.completed()))

    return Filled(f"{Path(name).stem.removesuffix('-filled')}-imputations.csv", stacked, stacked=True)
