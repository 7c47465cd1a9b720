"""Covariates that describe an individual, read by the formula's grammar."""

import re
from dataclasses import dataclass

from ...data.table.table import Table
from ..core.options import Option
from .parser import Atom, Parser, Term, column_atom, columns_of, quoted
from .variables import categorised

_SUMMAND = re.compile(r"(?:`[^`]*`|[^+])+")
_AS_CATEGORY = re.compile(r"(?:C|factor)\((.+)\)")


@dataclass(frozen=True)
class Covariates:
    """Terms without the intercept. C(dose) stands among them as plain dose, and is named in `categories`."""

    terms: tuple[Term, ...]
    categories: frozenset[str]

    @property
    def columns(self) -> tuple[str, ...]:
        return columns_of(self.terms)


def _backticked(summand: str, table: Table, option: Option[str | None]) -> str:
    """A term that is one whole column needs no backticks, however odd its name, and may be its position."""
    wrapped = _AS_CATEGORY.fullmatch(summand)
    ref = (wrapped[1] if wrapped else summand).strip().strip("`")
    if table.find(ref) is None and not re.fullmatch(r"[\w. ]+", ref):
        return summand
    name = f"`{table.column(ref, option.name).name}`"
    return f"C({name})" if wrapped else name


def read_covariates(
    text: str, table: Table, option: Option[str | None], group: str | None = None
) -> Covariates:
    """Reads a sum of terms, as typed for `option`. A group comes first, as a category."""
    summands = filter(None, map(str.strip, _SUMMAND.findall(text)))
    text = " + ".join(_backticked(summand, table, option) for summand in summands)
    names = {column.name: column.name for column in table.columns}
    terms = list(Parser(text, names, option).terms()) if text else []
    categories = {name for term in terms for atom in term if (name := categorised(atom))}
    if group:
        name = table.column(group, option.name).name
        terms, categories = [(column_atom(name),), *terms], categories | {name}

    def plain(atom: Atom) -> Atom:
        return column_atom(categorised(atom)) if categorised(atom) else atom

    distinct = dict.fromkeys(tuple(map(plain, term)) for term in terms if term)
    return Covariates(tuple(distinct), frozenset(categories))


def with_category(text: str, name: str) -> str:
    """Rewrites a formula, or a sum of covariates, so that the column stands in it as C(name)."""
    as_term = rf"(^|[~+*:])(\s*)`?{re.escape(name)}`?(?=\s*(?:$|[-+*:)]))"
    return re.sub(as_term, lambda found: f"{found[1]}{found[2]}C({quoted(name)})", text, flags=re.IGNORECASE)


def with_quantity(text: str, name: str) -> str:
    """Undoes `with_category`."""
    return re.sub(
        rf"\b(?:C|factor)\(\s*`?{re.escape(name)}`?\s*\)", lambda _: quoted(name), text, flags=re.IGNORECASE
    )
