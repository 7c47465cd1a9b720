"""Reads an lme4 formula. Its text is parsed and vetted, and is never run as Python."""

from __future__ import annotations

import ast
import difflib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NoReturn

from ...data.table.errors import OptionError
from ...data.table.wording import listed
from ..core.options import Option

# fmt: off
FUNCTIONS = (
    "I", "C", "factor", "poly", "bs", "ns", "scale", "log", "log1p", "log2", "log10", "sqrt", "exp", "abs",
    "pmin", "pmax")
# fmt: on
MOST_FIXED = 500  # columns of X
# Characters, brackets and tokens: beyond any real formula, and within what Python's parser takes.
_LONGEST, _DEEPEST, _LONGEST_ATOM = 4000, 20, 200
_MOST_TERMS = 20 * MOST_FIXED  # before those that repeat are merged
_NAME = r"[^\W\d][\w.]*"
_TOKEN = re.compile(
    rf"(?P<name>{_NAME}|`[^`]+`)|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<sign>\|\||\*\*|%in%|[<>=!]=|[-+*/:^~|(),<>=])|(?P<other>\S)"
)
_ARITHMETIC = (ast.Add, ast.Sub, ast.Mult, ast.Div, ast.Pow, ast.UAdd, ast.USub, ast.cmpop)
_NODES = (ast.BinOp, ast.UnaryOp, ast.Compare, ast.Call, ast.keyword, ast.Name, ast.Constant, ast.Load)


@dataclass(frozen=True)
class Atom:
    """A column, or a listed function of columns."""

    key: str
    label: str = field(compare=False)
    node: ast.expr = field(compare=False)
    columns: tuple[str, ...] = field(compare=False)


Term = tuple[Atom, ...]  # the intercept has no atom


@dataclass(frozen=True)
class RandomPart:
    """What one (terms | grouping) says."""

    terms: tuple[Term, ...]
    grouping: tuple[str, ...]  # the columns whose combinations have effects of their own
    uncorrelated: bool


@dataclass(frozen=True)
class Formula:
    response: Atom
    fixed: tuple[Term, ...]
    random: tuple[RandomPart, ...]

    @property
    def predictors(self) -> tuple[str, ...]:
        return columns_of([*self.fixed, *(term for part in self.random for term in part.terms)])

    @property
    def groupings(self) -> list[tuple[str, ...]]:
        """Each once, in whatever order its columns were written."""
        return list({frozenset(part.grouping): part.grouping for part in reversed(self.random)}.values())[
            ::-1
        ]


def columns_of(terms: Sequence[Term]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for term in terms for atom in term for name in atom.columns))


def quoted(name: str) -> str:
    return name if re.fullmatch(_NAME, name) else f"`{name}`"


def column_atom(name: str) -> Atom:
    node = ast.Name(name, ast.Load())
    return Atom(ast.dump(node), name, node, (name,))


@dataclass(frozen=True)
class _Token:
    kind: str
    text: str
    start: int


Tokens = Sequence[_Token]


class Parser:
    """`columns` takes each name that the text may use to its column; `option` is where it was typed."""

    def __init__(self, text: str, columns: Mapping[str, str], option: Option[str | None]) -> None:
        self.text, self.columns, self.option = re.sub(r"\s", " ", text), columns, option
        if len(text) > _LONGEST:
            raise OptionError(option.remedy() + f" is longer than {_LONGEST:,} characters.", option.name)
        self.tokens = [_Token(m.lastgroup or "", m[0], m.start()) for m in _TOKEN.finditer(self.text)]
        self._end = _Token("end", "", len(self.text))
        self._atoms: list[Atom] = []
        self._closing: dict[_Token, _Token] = {}
        self._check_tokens()

    def fail(self, token: _Token, message: str) -> NoReturn:
        first = max(token.start - 50, 0)
        line = "".join(each if each.isprintable() else "?" for each in self.text[first : first + 70])
        pointer = " " * (token.start - first) + "^" * min(max(len(token.text), 1), 20)
        raise OptionError(self.option.remedy() + f": {message}\n    {line}\n    {pointer}", self.option.name)

    def _check_tokens(self) -> None:
        opened: list[_Token] = []
        for before, token in zip([self._end, *self.tokens], self.tokens, strict=False):
            if token.kind == "other":
                self.fail(
                    token, f"{token.text!r} has no meaning here. Put an odd column name in `backticks`."
                )
            if token.text == "(":
                if before.kind == "name" and before.text not in (*FUNCTIONS, "c"):
                    self.fail(before, f"{before.text} is not among the functions: {', '.join(FUNCTIONS)}.")
                opened.append(token)
                if len(opened) > _DEEPEST:
                    self.fail(token, f"brackets can be nested only {_DEEPEST} deep.")
            elif token.text == ")":
                if not opened:
                    self.fail(token, "this bracket closes nothing.")
                self._closing[opened.pop()] = token
        if opened:
            self.fail(opened[-1], "this bracket is never closed.")

    def _outer(self, tokens: Tokens, *texts: str) -> list[int]:
        """Finds the places of these signs outside all brackets."""
        places, depth = [], 0
        for at, token in enumerate(tokens):
            depth += {"(": 1, ")": -1}.get(token.text, 0)
            if depth == 0 and token.text in texts:
                places.append(at)
        return places

    def _column(self, token: _Token) -> str:
        name = token.text.strip("`")
        folded = {each.strip().casefold(): each for each in self.columns}
        if name in self.columns:
            return self.columns[name]
        if (key := name.strip().casefold()) not in folded:
            near = difflib.get_close_matches(key, folded, 1, 0.5)
            hint = f"Did you mean {quoted(folded[near[0]])}? " if near else ""
            names = listed(map(quoted, dict.fromkeys(self.columns.values())), most=20)
            self.fail(token, f"there is no column '{name}'. {hint}The columns are {names}.")
        return self.columns[folded[key]]

    def _vet(self, node: ast.expr, tokens: Tokens, label: str, names: Sequence[str]) -> None:
        """Refuses all but arithmetic and calls by name, and puts the names back for their placeholders."""
        for each in ast.walk(node):
            unlisted = isinstance(each, ast.Call) and not isinstance(each.func, ast.Name)
            if unlisted or not isinstance(each, _NODES + _ARITHMETIC) or len(tokens) > _LONGEST_ATOM:
                self.fail(tokens[0], f"{label} may hold only columns, numbers, + - * / ^ and comparisons.")
            if isinstance(each, ast.Name):
                if not each.id.startswith("n"):
                    self.fail(tokens[0], f"{label} holds a number that is too large.")
                each.id = names[int(each.id[1:])]
            elif isinstance(each, ast.keyword):
                each.arg = names[int(each.arg[1:])] if each.arg else ""

    def atom(self, tokens: Tokens | None = None) -> Atom:
        tokens = tokens or self.tokens
        if len(tokens) == 1 and tokens[0].kind == "name":
            return column_atom(self._column(tokens[0]))
        # Names become placeholders, as columns may be called `class` or `body.weight`.
        names: list[str] = []
        columns, source = [], []
        for token, following in zip(tokens, [*tokens[1:], self._end], strict=True):
            if token.text in ("TRUE", "FALSE"):
                source.append(token.text.title())
            elif token.kind == "name":
                is_column = following.text not in ("(", "=")
                names.append(self._column(token) if is_column else token.text)
                if is_column:
                    columns.append(names[-1])
                source.append(f"n{len(names) - 1}")
            else:
                source.append(repr(float(token.text)) if token.kind == "number" else token.text)
        label = self.text[tokens[0].start : tokens[-1].start + len(tokens[-1].text)]
        try:
            node = ast.parse(" ".join(source).replace("^", "**"), mode="eval").body
        except (SyntaxError, RecursionError, MemoryError):
            self.fail(tokens[0], f"{label} cannot be read.")
        self._vet(node, tokens, label, names)
        if not columns:
            self.fail(tokens[0], f"{label} uses no column.")
        return Atom(ast.dump(node), label, node, tuple(dict.fromkeys(columns)))

    def _check_place(self, token: _Token, before: _Token, parts: list[str], expects_term: bool) -> None:
        """Terms and signs must alternate, after the `parts` read so far."""
        is_power = parts[-1:] in (["^"], ["**"])
        if token.text in ("|", "||"):
            self.fail(token, "a random part stands in its own brackets and is added: + (time | id).")
        opens = token.kind != "sign" or token.text == "("
        if opens != expects_term and not (token.text in "+-" and parts[-1:] in ([], ["("], ["+"])):
            self.fail(token, "a term is missing here." if expects_term else "a + is missing here.")
        if is_power and not (token.text.isdigit() and 0 < float(token.text) < 10):
            self.fail(token, "a power of terms is a whole number from 1 to 9.")
        if is_power and parts[-2] != ")":
            self.fail(before, "to raise a column to a power, write I(x^2) or poly(x, 2).")

    def _skeleton(self, tokens: Tokens) -> list[str]:
        """Puts a placeholder for each atom among the tokens."""
        parts: list[str] = []
        at, expects_term = 0, True
        while at < len(tokens):
            token, last = tokens[at], at
            is_power = parts[-1:] in (["^"], ["**"])
            self._check_place(token, tokens[at - 1], parts, expects_term)
            if token.kind == "name":
                if at + 1 < len(tokens) and tokens[at + 1].text == "(":
                    last = tokens.index(self._closing[tokens[at + 1]])
                if (atom := self.atom(tokens[at : last + 1])) not in self._atoms:
                    self._atoms.append(atom)
                parts.append(f"a{self._atoms.index(atom)}")
            elif is_power or token.text in ("0", "1", "+", "-", "*", "/", ":", "^", "**", "%in%", "(", ")"):
                parts.append(token.text)
            else:
                self.fail(token, "arithmetic belongs inside I(), as in I(age - 8).")
            at, expects_term = last + 1, token.kind == "sign" and token.text != ")"
        if expects_term:
            self.fail(tokens[-1] if tokens else self._end, "a term is missing here.")
        return parts

    def terms(self, tokens: Tokens | None = None) -> tuple[Term, ...]:
        """Lists the terms in R's order: the intercept, main effects, then interactions."""
        tokens = self.tokens if tokens is None else tokens
        parts = self._skeleton(tokens)
        if set(parts[1::2]) <= {"+"} and all(part[0] in "a1" for part in parts[::2]):
            # A plain sum need not wait for formulaic to load.
            expanded = [["1"], *([part] for part in parts[::2])]
        else:
            from formulaic import Formula as Algebra
            from formulaic.errors import FormulaicError

            try:
                if _most_terms(parts) > _MOST_TERMS:
                    self.fail(tokens[0], f"this makes too many terms: the limit is {MOST_FIXED} columns.")
                expanded = [[each.expr for each in term.factors] for term in Algebra(" ".join(parts))]
            except (FormulaicError, SyntaxError, RecursionError, ValueError, TypeError):
                self.fail(tokens[0], "these terms cannot be combined. Write 0 and 1 as terms of their own.")
        order = {part: at for at, part in enumerate(dict.fromkeys(parts))}
        places = [
            sorted((each for each in term if each[0] == "a"), key=order.__getitem__) for term in expanded
        ]
        terms = dict.fromkeys(tuple(self._atoms[int(each[1:])] for each in term) for term in places)
        return tuple(sorted(terms, key=len))

    def _random_parts(self, tokens: Tokens, at: int) -> list[RandomPart]:
        """Reads what stands in the brackets, with the bar `at` that place. litter/id is litter, then litter:id."""
        bar, names, signs = tokens[at], tokens[at + 1 :: 2], tokens[at + 2 :: 2]
        if (
            len(names) != len(signs) + 1
            or {t.kind for t in names} != {"name"}
            or {t.text for t in signs} - {":", "/"}
        ):
            self.fail(bar, "the column that names the individual must follow the bar, as in (1 | id).")
        columns, terms = tuple(map(self._column, names)), self.terms(tokens[:at]) if at else ()
        if not terms:
            self.fail(bar, "nothing varies here. For a random intercept write (1 | id).")
        ends = [end for end, sign in enumerate(signs, 1) if sign.text == "/"]
        return [RandomPart(terms, columns[:end], bar.text == "||") for end in (*ends, len(columns))]

    def formula(self) -> Formula:
        tildes = self._outer(self.tokens, "~")
        if len(tildes) != 1 or tildes[0] == 0:
            where = self.tokens[tildes[-1]] if tildes else self._end
            self.fail(where, "a formula is the measurement, one ~, then terms: y ~ time + (time | id).")
        response, right = self.atom(self.tokens[: tildes[0]]), self.tokens[tildes[0] + 1 :]
        fixed: list[_Token] = []
        random: list[RandomPart] = []
        starts = sorted({0, *self._outer(right, "+", "-")})
        for start, end in zip(starts, [*starts[1:], len(right)], strict=True):
            piece = right[start:end]
            body = piece[1:] if piece and piece[0].text == "+" else piece
            inner = body[1:-1] if body and self._closing.get(body[0]) == body[-1] else []
            if not (bars := self._outer(inner, "|", "||")):
                fixed += piece
                continue
            random += self._random_parts(inner, bars[0])
            if len({frozenset(part.grouping) for part in random}) > 2:
                self.fail(
                    inner[-1],
                    "this is a third grouping factor. Two are possible: the individual, and a cluster that "
                    "individuals are nested in.",
                )
        terms = self.terms(fixed) if fixed or not random else ((),)
        if not terms:
            self.fail(right[0], "the average needs at least one term, such as 1 for an intercept.")
        formula = Formula(response, terms, tuple(random))
        if response.columns[0] in formula.predictors:
            self.fail(
                self.tokens[0], f"{response.columns[0]} is the measurement, so it cannot also be a term."
            )
        return formula


def _most_terms(parts: Sequence[str]) -> float:
    """Bounds the number of terms that expanding would make, so that a*b*c*.. cannot fill the memory."""

    def count(node: ast.expr) -> float:
        if isinstance(node, ast.UnaryOp):
            return count(node.operand)
        if not isinstance(node, ast.BinOp):
            return 1.0
        left, right = count(node.left), count(node.right)
        if isinstance(node.op, ast.Pow):
            return float(min(left, 1e9) ** int(ast.literal_eval(node.right)))
        if isinstance(node.op, ast.Add | ast.Sub | ast.Div):
            return left + right
        return left * right + left + right if isinstance(node.op, ast.Mult) else left * right

    python = {":": "@", "^": "**", "%in%": "@"}
    return count(ast.parse(" ".join(python.get(part, part) for part in parts), mode="eval").body)
