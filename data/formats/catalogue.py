"""The bundled examples, and the names that data files go by."""

from dataclasses import dataclass
from pathlib import Path

FOLDER = Path(__file__).parent.parent / "examples"
ARCHIVE_SUFFIXES = (".gz", ".bz2", ".xz", ".zip")
DATA_SUFFIXES = (
    *(".asc", ".csv", ".tsv", ".txt", ".dat", ".prn", ".tab"),
    *(".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".sav", ".zsav", ".por", ".dta", ".sas7bdat", ".xpt"),
    *ARCHIVE_SUFFIXES,
)


@dataclass(frozen=True)
class Example:
    file: str
    description: str
    credit: str

    @property
    def path(self) -> Path:
        return FOLDER / self.file


_MONKEYS = "Schneiderman and Kowalski (1985)"
_SIMULATED = "Simulated data"

EXAMPLES: dict[str, Example] = {
    "monkeys": Example("monkeys.asc", "Ramus height (mm) of 12 rhesus monkeys at 5 times", _MONKEYS),
    "monkeys-cy": Example("monkeys-cy.asc", "The monkeys, with the gaps of the 1993 CY paper", _MONKEYS),
    "monkeys-missing": Example(
        "monkeys-missing.asc", "The monkeys, with the gaps of the 1993 MISSING paper", _MONKEYS
    ),
    "monkeys-dropout": Example(
        "monkeys-dropout.asc", "The monkeys, with one that drops out", f"{_MONKEYS}, with values removed"
    ),
    "new-monkey": Example("new-monkey.asc", "A made-up monkey seen twice, to forecast", "Made-up data"),
    "dental": Example("dental.csv", "Dental distance (mm) of 27 children by sex", "Potthoff and Roy (1964)"),
    "dental-slip": Example(
        "dental-slip.csv",
        "The dental data with a typing slip",
        "Potthoff and Roy (1964), with one value changed on purpose",
    ),
    "chicks": Example(
        "chicks.csv",
        "Weight (g) of 50 chicks on four diets, by day",
        "Crowder and Hand (1990), R's ChickWeight",
    ),
    "soybeans": Example(
        "soybeans.csv",
        "Leaf weight (g) of 48 plots of two soybean varieties",
        "Davidian and Giltinan (1995), nlme's Soybean",
    ),
    "heights-simulated": Example("heights-simulated.csv", "Simulated heights of 60 adolescents", _SIMULATED),
    "dropout-simulated": Example("dropout-simulated.asc", "80 simulated curves with dropout", _SIMULATED),
    "tumours-simulated": Example(
        "tumours-simulated.csv", "Simulated tumour volumes, each rat at its own times", _SIMULATED
    ),
    "pollution-simulated": Example("pollution-simulated.csv", "A simulated air-pollution study", _SIMULATED),
    "litters-simulated": Example(
        "litters-simulated.csv", "Simulated pups in 12 litters on two diets", _SIMULATED
    ),
    "growth-simulated": Example("growth-simulated.csv", "Simulated growth with covariates", _SIMULATED),
}
