"""What a column's name says of its role and its time."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


_ID_MARKS = word_set("id ids no nr num number code name identifier")
_IDS = word_set(
    "animal baby bird calf case chick child cow dog eartag fish id idno individual infant lamb monkey mouse "
    "mrn name participant pat patid patient person pid pig plant proband ptid pupil rat record rownames seed "
    "sid student subj subject subjid sujet sujeto tier tree usubjid "
)
_TIMES = word_set(
    "age alter avisitn date datum day dia edad hour hr jahr jour minute mois monat month occasion period "
    "semaine session t tag temps tiempo time timepoint visit visitnum wave week wk woche year yr zeit "
)
_DATES = word_set("date dates datum fecha")
_TRAITS = word_set(
    "arm batch block cage center centre cohort condition diet dose gender genotype geschlecht group grp gruppe "
    "litter race sex site strain treat treatment trt tx "
)
_VISITS = word_set("base baseline birth bl end final followup fu initial post pre screening start ")
_SUMMARIES = word_set("average avg change diff difference gain mean sd sum total")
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


def is_id_name(name: str) -> bool:
    parts = words(name)
    if not parts or has_digit(name):
        return name == "#"
    if parts[-1] == "id" or parts[0] == "id":
        return not any(part in _TIMES or part in _TRAITS for part in parts)
    rest = [part.removesuffix("id") for part in parts if part not in _ID_MARKS]
    return (len(parts) == 1 and parts[0] in _IDS) or all(part in _IDS for part in rest)


def is_time_name(name: str) -> bool:
    """`age`, `Study day` or `time (h)`; not `week4`, which is one visit, nor `reaction time`."""
    parts = words(name)
    if has_digit(name) or {"reaction", "response", "birth", "baseline"} & set(parts):
        return False
    bare = words(re.sub(r"[(\[].*", "", name)) or parts
    return "per" not in bare and any(part in _TIMES or part.removesuffix("s") in _TIMES for part in bare)


def is_date_name(name: str) -> bool:
    """`Visit date` or `Messdatum`; not `days since start date`."""
    parts = words(name)
    others = (_TIMES | {"since"}) - _DATES - {"visit", "session", "time"}
    dated = any(part.endswith(tuple(_DATES)) for part in parts)
    return dated and not any(part.removesuffix("s") in others for part in parts)


def is_trait_name(name: str) -> bool:
    return not has_digit(name) and any(part in _TRAITS for part in words(name))


def is_summary_name(name: str) -> bool:
    """`Total` or `weight gain`: worked out from the visits."""
    return not _SUMMARIES.isdisjoint(words(name))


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
