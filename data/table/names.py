"""What a column's name says of its role and its time."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


_REMEMBERED = 4096  # names: each layout asks about the same ones
_ID_MARKS = word_set("id ids no nr num number code name identifier")
_IDS = word_set(
    "animal baby bird calf case chick child cow dog eartag fish id idno individual infant lamb maus monkey "
    "mouse mrn name paciente participant pat patid patient person pid pig plant proband ptid pup pupil rat "
    "rat\u00f3n rata ratte record rownames seed sid souris student subj subject subjid sujet sujeto tier tree "
    "usubjid "
)
_TIMES = word_set(
    "age alter avisitn date datum day dia edad hour hr jahr jour minute mois monat month occasion period "
    "semaine session t tag temps tiempo time timepoint visit visitnum wave week wk woche year yr zeit "
)
_TIME_UNITS = {
    word: unit
    for unit, spellings in {
        "seconds": "sec",
        "minutes": "min minute minuten minuto",
        "hours": "heure hora hour hr stunde stunden",
        "days": "dag dagen day dpf dpi pnd dia d\u00eda giorni giorno jour tag tage",
        "weeks": "semaine semana settimana settimane uge uke vecka week wk woche wochen",
        "months": "maand mes mese meses mesi mo moi monat monate month mth",
        "years": "ann\u00e9e anni anno ano a\u00f1o jaar jahr jahre year yr",
    }.items()
    for word in spellings.split()
}
_TIMES |= {"elapsed", "tempo", "tijd"} | (_TIME_UNITS.keys() - {"min", "mo", "moi", "sec"})
BASELINES = word_set("ausgangswert basal base baseline basis birth bl")
_DATES = word_set("date dates datum fecha")
_TREATMENTS = word_set(
    "arm behandlung condition diet dose genotype group groupe grp grupo gruppe gruppo traitement tratamiento "
    "treat treatment trt tx"
)
_CLUSTERS = word_set("batch block cage camada litter port\u00e9e wurf")
_TRAITS = (
    _TREATMENTS
    | _CLUSTERS
    | word_set("center centre cohort gender geschlecht race sex sexe sexo site strain")
)
_VISITS = word_set("base baseline birth bl end final followup fu initial post pre screening start ")
_SUMMARIES = word_set("average avg change diff difference gain mean sd sum total")
_MEANS = word_set("average avg mean median mittelwert moyenne total")
_SPREADS = word_set("sd se sem std stdev")
_VALUES = word_set("aval measurement outcome response result val valeur valor value wert y")
_OUTCOMES = word_set(
    "bmi breadth circumference dbp depth diameter diastolic gewicht girth gr\u00f6\u00dfe height ht length mass peso "
    "poids pulse sbp stature systolic taille talla volume weight width wt"
)
_CLASSES = word_set("gain healthy high loss low normal over under")
_KINDS = word_set(
    "analyte biomarker endpoint indicator key measure measurement merkmal metric outcome param paramcd parameter "
    "trait unit units variable"
)
JOINING_WORDS = word_set("of the in at for and from with by on are is was were")
_UNIT = re.compile(
    r"[(\[].*[)\]]|[-=_%]+|[kcm\u00b5\u03bcund]?[gml][23\u00b2\u00b3]?(/\w+)?|(year|yr|month|week|day|hour)s?"
    r"|min|sec|ms|s|h|in|lbs?|mmhg|mmol/l|units?|\u00b0c|text|number|numeric",
    re.IGNORECASE,
)
_NUMBER = r"\d{1,15}(?:[.,]\d+)?"
_UNSIGNED = re.compile(rf"(?:(?<![\w.-])-)?{_NUMBER}", re.ASCII)
_SIGNED = re.compile(rf"[-+]?{_NUMBER}", re.ASCII)
_AUTOMATIC = frozenset({"v#", "x#", "var#", "col#", "column#", "unnamed:#", "#...", "field#", "spalte#"})


def words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


@lru_cache(_REMEMBERED)
def is_id_name(name: str) -> bool:
    parts = words(name)
    if not parts or has_digit(name):
        return name == "#"
    if parts[-1] == "id" or parts[0] == "id":
        return not any(part in _TIMES or part in _TRAITS for part in parts)
    rest = [part.removesuffix("id") for part in parts if part not in _ID_MARKS]
    return (len(parts) == 1 and parts[0] in _IDS) or all(part in _IDS for part in rest)


@lru_cache(_REMEMBERED)
def is_time_name(name: str) -> bool:
    """`age`, `Study day` or `time (h)`; not `week4`, which is one visit, nor `reaction time`."""
    parts = words(name)
    if has_digit(name) or {"reaction", "response", "birth", "baseline"} & set(parts):
        return False
    if parts[-2:] == ["event", "name"]:  # REDCap's
        return True
    bare = words(re.sub(r"[(\[].*", "", name)) or parts
    return "per" not in bare and any(part in _TIMES or part.removesuffix("s") in _TIMES for part in bare)


def time_unit_of(word: str) -> str | None:
    """`weeks` for `wk` or `Woche`, in lower case."""
    return _TIME_UNITS.get(word) or _TIME_UNITS.get(word.removesuffix("s"))


def names_individual(name: str) -> bool:
    """`Rat 3` or `subject_12`."""
    return has_digit(name) and is_id_name(" ".join(words(name)))


def category_name(labels: Sequence[str]) -> str:
    """For a column of labels that has no name: `litter` for `Litter 1` and `Litter 2`."""
    firsts = {next(iter(words(label)), "") for label in labels}
    if all(map(names_individual, labels)):
        return "id"
    if all(first in BASELINES or time_unit_of(first) for first in firsts):
        return "visit"
    if firsts <= {"m", "f", "male", "female"} and not any(map(has_digit, labels)):
        return "sex"
    return firsts.pop() if len(firsts) == 1 and firsts <= _TRAITS else "group"


@lru_cache(_REMEMBERED)
def is_date_name(name: str) -> bool:
    """`Visit date` or `Messdatum`; not `days since start date`."""
    parts = words(name)
    others = (_TIMES | {"since"}) - _DATES - {"visit", "session", "time"}
    dated = any(part.endswith(tuple(_DATES)) for part in parts)
    return dated and not any(part.removesuffix("s") in others for part in parts)


@lru_cache(_REMEMBERED)
def is_trait_name(name: str) -> bool:
    return not has_digit(name) and any(part in _TRAITS for part in words(name))


def is_treatment_name(name: str) -> bool:
    return not _TREATMENTS.isdisjoint(words(name))


def is_cluster_name(name: str) -> bool:
    """`litter`, or `pen`, which may also be what was measured and so is no trait."""
    return not (_CLUSTERS | {"dam", "family", "pen"}).isdisjoint(words(name))


def is_summary_name(name: str) -> bool:
    """`Total` or `weight gain`: worked out from the visits."""
    return not _SUMMARIES.isdisjoint(words(name))


def is_statistic_name(name: str) -> bool:
    """`Mean` or `Control SEM`. Initials such as SD count only alone or at the end, as SD1 may be a rat."""
    parts = words(name)
    return not _MEANS.isdisjoint(parts) or (bool(parts) and parts[-1] in _SPREADS and not has_digit(name))


def is_value_name(name: str) -> bool:
    """A name that says only that something was measured."""
    return " ".join(words(name)) in _VALUES


def is_outcome_name(name: str) -> bool:
    """`Height` or `body_weight`; not `normal weight`, which is a class."""
    parts = words(name)
    return not _OUTCOMES.isdisjoint(parts) and _CLASSES.isdisjoint(parts)


def names_outcomes(name: str) -> bool:
    """`measure` or `PARAMCD`: a column that says what each row's value is of."""
    return not _KINDS.isdisjoint(words(name))


def is_visit_name(name: str) -> bool:
    """`baseline`, or `month3` beside columns in weeks."""
    parts = words(name)
    if "age" in parts and not has_digit(name):
        return False
    numbered = has_digit(name)
    units = _TIMES | {"d", "w", "m", "y", "h", "mo", "min"}
    return any(part in _VISITS or (numbered and part.removesuffix("s") in units) for part in parts)


def is_unit(text: str) -> bool:
    return _UNIT.fullmatch(text) is not None


@dataclass(frozen=True)
class Series:
    """Names that differ only in one number."""

    stem: str
    members: tuple[int, ...]  # indices into the names
    numbers: tuple[float, ...]

    @property
    def is_automatic(self) -> bool:
        """V1, V2, ..: made up by software. X8, X10 is what R makes of the names 8 and 10."""
        return self.stem in _AUTOMATIC and (
            self.stem != "x#" or all(b - a == 1 for a, b in pairwise(self.numbers))
        )


def find_series(names: Sequence[str]) -> list[Series]:
    """The longest first. No name is in two."""
    found: list[Series] = []
    # A hyphen is a minus in `day-1 day0 day1`, and not in `week-1 week-2`: the first reading wins a tie.
    for pattern in (_UNSIGNED, _SIGNED):
        stems: dict[str, list[tuple[int, float]]] = defaultdict(list)
        for index, title in enumerate(names):
            name = title[:200].lower().replace("\u2212", "-")
            if re.fullmatch(r"-?\d(\.\d+)?e[-+]\d{1,2}", name):
                name = f"{float(name):f}"  # as a spreadsheet may spell a time: 1E+01
            for match in pattern.finditer(name):
                stem = f"{name[: match.start()]}#{name[match.end() :]}"
                stem = re.sub(r"(?<=[a-z]{2})s(?![a-z])|[\s_.]", "", stem)
                stems[stem].append((index, float(match[0].replace(",", "."))))
        for stem, members in stems.items():
            indices, numbers = zip(*members, strict=True)
            if len(set(numbers)) > 1:
                found.append(Series(stem, indices, numbers))
    taken: set[int] = set()
    chosen = []
    for series in sorted(found, key=lambda series: -len(series.members)):
        if taken.isdisjoint(series.members):
            chosen.append(series)
            taken.update(series.members)
    return chosen
