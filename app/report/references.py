"""The works that methods paragraphs cite, in one table."""

from dataclasses import dataclass, field


@dataclass(frozen=True, order=True)
class Reference:
    authors: str
    year: int
    source: str


@dataclass
class Citations:
    """Words each citation in a paragraph, and remembers it for the list at the end."""

    cited: set[Reference] = field(default_factory=set)

    def __call__(self, *references: Reference) -> str:
        """Such as '(Welch 1947; Satterthwaite 1946)'."""
        self.cited.update(references)
        return f"({'; '.join(f'{each.authors} {each.year}' for each in references)})"

    def listed(self) -> str:
        entries = [f"{each.authors} ({each.year}), {each.source}" for each in sorted(self.cited)]
        return f"References: {'; '.join(entries)}." if entries else ""


BARNARD_RUBIN = Reference("Barnard and Rubin", 1999, "Biometrika 86:948-955")
BELL_MCCAFFREY = Reference("Bell and McCaffrey", 2002, "Surv Methodol 28:169-181")
CARTER_YANG = Reference("Carter and Yang", 1986, "Commun Stat Theory Methods 15:2507-2525")
COLE = Reference("Cole, Donaldson and Ben-Shlomo", 2010, "Int J Epidemiol 39:1558-1566")
DEMIDENKO_STUKEL = Reference(
    "Demidenko and Stukel", 1998, "Efficient estimation of general linear growth curve models"
)
FUREY = Reference(
    "Furey et al.",
    1993,
    "PC program extending the two-stage polynomial growth curve model to allow missing data",
)
HOTHORN = Reference("Hothorn et al.", 2008, "Biom J 50:346-363")
JENSS_BAYLEY = Reference("Jenss and Bayley", 1937, "Hum Biol 9:556-563")
KENWARD_ROGER = Reference("Kenward and Roger", 1997, "Biometrics 53:983-997")
LAIRD_WARE = Reference("Laird and Ware", 1982, "Biometrics 38:963-974")
LINDSTROM_BATES = Reference("Lindstrom and Bates", 1990, "Biometrics 46:673-687")
LITTLE = Reference("Little", 1988, "J Am Stat Assoc 83:1198-1202")
PREECE_BAINES = Reference("Preece and Baines", 1978, "Ann Hum Biol 5:1-24")
PUSTEJOVSKY_TIPTON = Reference("Pustejovsky and Tipton", 2018, "J Bus Econ Stat 36:672-683")
RAO = Reference("Rao", 1959, "Biometrika 46:49-58")
RICHARDS = Reference("Richards", 1959, "J Exp Bot 10:290-301")
RUBIN = Reference("Rubin", 1987, "Multiple Imputation for Nonresponse in Surveys, Wiley")
SATTERTHWAITE = Reference("Satterthwaite", 1946, "Biometrics Bull 2:110-114")
SCHNEIDERMAN = Reference(
    "Schneiderman, Kowalski and Willis",
    1993,
    "Regression imputation of missing values in longitudinal data sets",
)
WELCH = Reference("Welch", 1947, "Biometrika 34:28-35")
