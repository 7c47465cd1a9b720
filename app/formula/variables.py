"""Turns a formula's atoms into numbers. Each remembers what it learnt, so that it can code new rows."""

import ast
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...data.table.errors import ModelError
from ...stats.algebra.polynomials import Polynomials
from ...stats.algebra.splines import b_splines, natural_splines
from ...stats.arrays import Floats, Ints
from ..core.options import as_text
from ..core.shared_options import MOST_DEGREE, WHERE
from .parser import MOST_FIXED, Atom, Term


@dataclass(frozen=True)
class Factor:
    codes: Ints
    levels: tuple[str, ...]

    @classmethod
    def of(cls, column: "Floats | Factor") -> "Factor":
        """Keeps only the levels that occur."""
        if isinstance(column, Factor):
            present = np.bincount(column.codes, minlength=len(column.levels)) > 0
            levels = tuple(level for level, used in zip(column.levels, present, strict=True) if used)
            return column if present.all() else cls((np.cumsum(present) - 1)[column.codes], levels)
        values, codes = np.unique(column, return_inverse=True)
        return cls(codes, tuple(as_text(value + 0.0) for value in values.tolist()))

    @classmethod
    def crossed(cls, factors: Sequence["Factor"]) -> "Factor":
        """Has a level, such as F/2, for each combination that occurs. A single factor stays as it is."""
        if len(factors) == 1:
            return factors[0]
        combinations, codes = np.unique([factor.codes for factor in factors], axis=1, return_inverse=True)
        levels = (
            "/".join(factor.levels[code] for factor, code in zip(factors, each, strict=True))
            for each in combinations.T.tolist()
        )
        return cls(codes.ravel(), tuple(levels))  # numpy 2.0.0 gives the codes two axes

    def among(self, levels: tuple[str, ...]) -> Ints:
        """Finds each row's place among other levels, or -1."""
        place = {level: at for at, level in enumerate(levels)}
        return np.array([place.get(level, -1) for level in self.levels], dtype=int)[self.codes]


Frame = Mapping[str, Floats | Factor]


def numbers(frame: Frame, name: str) -> Floats:
    column = frame[name]
    assert not isinstance(column, Factor)
    return column


def pick(column: Floats | Factor, rows: Ints) -> Floats | Factor:
    return Factor(column.codes[rows], column.levels) if isinstance(column, Factor) else column[rows]


@dataclass(frozen=True, eq=False)
class Variable:
    label: str
    columns: tuple[str, ...]  # of the data
    names: tuple[str, ...]  # one for each row of `values`
    values: Callable[[Frame], Floats]  # a category gives an indicator for each level; NaN where undefined
    is_category: bool = False

    def indicators(self) -> list["Variable"]:
        """Makes a number of 0 or 1 from each of a category's levels."""

        def indicator(at: int, name: str) -> Variable:
            return Variable(name, self.columns, (name,), lambda frame: self.values(frame)[at : at + 1])

        return [indicator(at, name) for at, name in enumerate(self.names)]


_LARGEST = 1e100  # whose square, and sums of such squares, still fit in a float
_MOST_SPLINE_DF = 100
Evaluate = Callable[[Frame], Any]

# fmt: off
_SIGNS: dict[type, np.ufunc] = {
    ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.Div: np.divide, ast.Pow: np.power,
    ast.UAdd: np.positive, ast.USub: np.negative, ast.Lt: np.less, ast.LtE: np.less_equal,
    ast.Gt: np.greater, ast.GtE: np.greater_equal, ast.Eq: np.equal, ast.NotEq: np.not_equal}
_POINTWISE: dict[str, np.ufunc] = {
    "I": np.positive, "log": np.log, "log1p": np.log1p, "log2": np.log2, "log10": np.log10, "sqrt": np.sqrt,
    "exp": np.exp, "abs": np.absolute, "pmin": np.minimum, "pmax": np.maximum}
# The arguments after the first, in R's order.
_ARGUMENTS = {
    "C": (), "factor": (), "scale": ("center", "scale"), "poly": ("degree", "raw"),
    "bs": ("df", "knots", "degree", "Boundary.knots"), "ns": ("df", "knots", "Boundary.knots")}
# fmt: on


def called(node: ast.expr) -> str:
    return node.func.id if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) else ""


def categorised(atom: Atom) -> str:
    """Names the column of C(column) or factor(column). Any other atom has none."""
    node = atom.node
    if not isinstance(node, ast.Call) or called(node) not in ("C", "factor") or node.keywords:
        return ""
    return atom.columns[0] if [type(each) for each in node.args] == [ast.Name] else ""


def category(label: str, columns: tuple[str, ...], factor: Factor, evaluate: Evaluate) -> Variable:
    levels = factor.levels
    if len(levels) < 2:
        raise ModelError(f"{label} is '{levels[0]}' in every row used, so it has no effect. Leave it out.")
    if len(levels) > MOST_FIXED:
        raise ModelError(
            f"{label} has {len(levels):,} categories, and the limit is {MOST_FIXED} fixed-effect columns."
        )

    def indicators(frame: Frame) -> Floats:
        codes = Factor.of(evaluate(frame)).among(levels)
        values: Floats = (codes == np.arange(len(levels))[:, None]).astype(float)
        values[:, codes < 0] = np.nan
        return values

    return Variable(label, columns, tuple(f"{label}[{level}]" for level in levels), indicators, True)


class _Coder:
    """Makes an atom's variable from the rows that are fitted."""

    def __init__(self, atom: Atom, frame: Frame) -> None:
        self.atom, self.frame = atom, frame

    def _refuse(self, reason: str) -> ModelError:
        return ModelError(f"In {self.atom.label}, {reason}.")

    def _arguments(self, call: ast.Call) -> dict[str, Any]:
        """Gives the constant arguments of a call, by name."""
        name, allowed = called(call), _ARGUMENTS[called(call)]
        given = dict(zip(allowed, call.args[1:], strict=False)) | {
            k.arg or "": k.value for k in call.keywords
        }
        if (
            not call.args
            or len(given) != len(call.args) - 1 + len(call.keywords)
            or set(given) - set(allowed)
        ):
            raise self._refuse(f"{name}() takes a column" + "".join(f", {each}" for each in allowed))
        try:
            return {
                key: np.array([ast.literal_eval(each) for each in node.args], dtype=float)
                if isinstance(node, ast.Call) and called(node) == "c"
                else ast.literal_eval(node)
                for key, node in given.items()
            }
        except ValueError:
            raise self._refuse(
                "the arguments after the first must be numbers, TRUE, FALSE or c(..)"
            ) from None

    def _whole(self, name: str, value: Any, low: int, high: int) -> int:
        if np.ndim(value) or not low <= value <= high or value % 1:
            raise self._refuse(f"{name} must be a whole number from {low} to {high}")
        return int(value)

    def _number(self, node: ast.expr) -> Evaluate:
        if isinstance(node, ast.Constant):
            value = float(ast.literal_eval(node))
            return lambda frame: value
        if isinstance(node, ast.Name):
            if isinstance(self.frame[node.id], Factor):
                raise self._refuse(f"{node.id} holds categories, which cannot be calculated with")
            return lambda frame: frame[node.id]
        if isinstance(node, ast.BinOp):
            function, parts = _SIGNS[type(node.op)], [node.left, node.right]
        elif isinstance(node, ast.UnaryOp):
            function, parts = _SIGNS[type(node.op)], [node.operand]
        elif isinstance(node, ast.Compare) and len(node.ops) == 1:
            function, parts = _SIGNS[type(node.ops[0])], [node.left, *node.comparators]
        elif isinstance(node, ast.Call) and called(node) == "scale":
            return self._scale(node)
        elif isinstance(node, ast.Call) and called(node) in _POINTWISE:
            function, parts = _POINTWISE[called(node)], node.args
            if len(parts) != function.nin or node.keywords:
                raise self._refuse(f"{called(node)}() takes {'one argument' if function.nin == 1 else 'two'}")
        else:
            raise self._refuse(f"{called(node) or 'a chain of comparisons'} cannot be used in this place")
        inner = [self._number(part) for part in parts]

        def evaluate(frame: Frame) -> Any:
            with np.errstate(all="ignore"):
                values = [each(frame) for each in inner]
                result = function(*values)
                return np.where(np.isfinite(sum(values) + result), result, np.nan)

        return evaluate

    def _finite(self, node: ast.expr) -> tuple[Evaluate, Floats]:
        evaluate = self._number(node)
        values = np.asarray(evaluate(self.frame))
        if not values.ndim:
            raise self._refuse("the first argument must be a column")
        if len(bad := np.flatnonzero(~(np.abs(values) < _LARGEST))):
            cells = {name: self.frame[name] for name in self.atom.columns}
            where = [f"{k} is {as_text(v[bad[0]])}" for k, v in cells.items() if not isinstance(v, Factor)]
            raise ModelError(
                f"{self.atom.label} cannot be computed where {' and '.join(where)} ({len(bad):,} of the rows). "
                "Use another function, such as log1p for zeros, or leave those rows out with "
                + WHERE.remedy()
                + "."
            )
        return evaluate, values

    def _scale(self, call: ast.Call) -> Evaluate:
        given = self._arguments(call)
        evaluate, values = self._finite(call.args[0])
        centre, spread = given.get("center", True), given.get("scale", True)
        if np.ndim(centre) or np.ndim(spread):
            raise self._refuse("center and scale are TRUE, FALSE or one number")
        centre = values.mean() if centre is True else centre
        if isinstance(spread, bool):
            spread = np.sqrt(((values - centre) ** 2).sum() / (len(values) - 1)) if spread else 1.0
        if not spread or not np.ptp(values):
            raise self._refuse("there is no variation to scale by")
        return lambda frame: (evaluate(frame) - centre) / spread

    def _poly(self, given: Mapping[str, Any], values: Floats) -> tuple[int, Callable[[Floats], Floats]]:
        degree = self._whole("the degree", given.get("degree", 1), 1, MOST_DEGREE)
        if np.any(given.get("raw", False)):
            return degree, lambda x: x ** np.arange(1, degree + 1)[:, None]
        if len(np.unique(values)) <= degree:
            raise self._refuse("the degree must be below the number of distinct values")
        polynomials = Polynomials.over(values, degree)
        return degree, lambda x: polynomials.at(x)[1:] / len(values) ** 0.5

    def _spline(
        self, natural: bool, given: Mapping[str, Any], values: Floats
    ) -> tuple[int, Callable[[Floats], Floats]]:
        degree = self._whole("the degree", given.get("degree", 3), 1, MOST_DEGREE)
        fewest = 1 if natural else degree
        ends = np.sort(np.atleast_1d(given.get("Boundary.knots", [values.min(), values.max()])))
        inside = values[(values >= ends[0]) & (values <= ends[-1])]
        if len(ends) != 2 or not len(inside):
            raise self._refuse("Boundary.knots must be two numbers with values between them")
        if "knots" in given:
            knots = np.sort(np.atleast_1d(given["knots"]))
        else:
            df = self._whole("df", given.get("df", fewest), fewest, _MOST_SPLINE_DF)
            knots = np.quantile(inside, np.linspace(0, 1, df - fewest + 2)[1:-1])
        if not (np.diff(np.r_[ends[0], knots, ends[1]]) > 0).all():
            raise self._refuse(
                "the knots must differ, and lie inside the values: lower df, or give knots=c(..)"
            )
        if natural:
            return len(knots) + 1, lambda x: natural_splines(x, knots, ends)
        return len(knots) + degree, lambda x: b_splines(x, knots, ends, degree)

    def response(self) -> Callable[[Frame], Floats]:
        return self._finite(self.atom.node)[0]

    def variable(self) -> Variable:
        node, label, columns = self.atom.node, self.atom.label, self.atom.columns
        name = called(node)
        if isinstance(node, ast.Call) and name in ("poly", "bs", "ns"):
            given = self._arguments(node)
            inner, x = self._finite(node.args[0])
            size, basis = self._poly(given, x) if name == "poly" else self._spline(name == "ns", given, x)
            names = tuple(f"{label}{j + 1}" for j in range(size))
            return Variable(label, columns, names, lambda frame: basis(inner(frame)))
        is_category = name in ("C", "factor")
        if isinstance(node, ast.Call) and is_category:
            self._arguments(node)
            node = node.args[0]
        elif isinstance(node, ast.Call) and name == "I":
            # As in R, a comparison is a category.
            is_category = any(isinstance(each, ast.Compare) for each in node.args)
        if isinstance(node, ast.Name) and isinstance(factor := self.frame[node.id], Factor):
            return category(label, columns, Factor.of(factor), lambda frame: frame[columns[0]])
        evaluate, values = self._finite(node)
        if is_category:
            return category(label, columns, Factor.of(values), evaluate)
        return Variable(label, columns, (label,), lambda frame: evaluate(frame)[None])


class Variables:
    """Gives terms their variables: the same one for an atom, wherever it appears."""

    def __init__(self, frame: Frame) -> None:
        self._frame, self._made = frame, dict[Atom, Variable]()

    def __call__(self, terms: Sequence[Term]) -> list[tuple[Variable, ...]]:
        for atom in dict.fromkeys(atom for term in terms for atom in term):
            if atom not in self._made:
                self._made[atom] = _Coder(atom, self._frame).variable()
        return [tuple(self._made[atom] for atom in term) for term in terms]


def response_of(atom: Atom, frame: Frame) -> Callable[[Frame], Floats]:
    return _Coder(atom, frame).response()
