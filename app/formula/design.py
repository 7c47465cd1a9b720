"""The columns of X or Z that a list of terms stands for, coded and ordered as R does."""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...stats.algebra.spans import recoding
from ...stats.arrays import Floats
from .variables import Frame, Variable

INTERCEPT = "(Intercept)"


@dataclass(frozen=True)
class Part:
    variable: Variable
    first: int  # 1 where a category's first level is the reference, and has no column


@dataclass(frozen=True)
class Design:
    terms: tuple[tuple[Part, ...], ...]

    @classmethod
    def of(cls, terms: Sequence[Sequence[Variable]]) -> "Design":
        """A category has a reference level where the rest of its term lies within an earlier term."""
        coded, needs_level = [], all(terms)
        for at, term in enumerate(terms):
            parts = []
            for variable in term:
                rest = set(term) - {variable}
                covered = not rest or any(rest <= set(earlier) for earlier in terms[:at])
                if variable.is_category and needs_level:
                    covered = needs_level = False
                parts.append(Part(variable, 1 if variable.is_category and covered else 0))
            coded.append(tuple(parts))
        return cls(tuple(coded))

    @classmethod
    def joined(cls, designs: Sequence["Design"]) -> "Design":
        return cls(tuple(term for design in designs for term in design.terms))

    @cached_property
    def variables(self) -> tuple[Variable, ...]:
        return tuple(dict.fromkeys(part.variable for term in self.terms for part in term))

    @property
    def columns(self) -> set[str]:
        """The columns of the data that it reads."""
        return {name for variable in self.variables for name in variable.columns}

    @cached_property
    def spans(self) -> list[slice]:
        """Each term's columns."""
        sizes = (math.prod(len(part.variable.names) - part.first for part in term) for term in self.terms)
        return [slice(*pair) for pair in itertools.pairwise(itertools.accumulate(sizes, initial=0))]

    @property
    def width(self) -> int:
        return self.spans[-1].stop if self.terms else 0

    @property
    def labels(self) -> list[str]:
        return [":".join(part.variable.label for part in term) or INTERCEPT for term in self.terms]

    @cached_property
    def names(self) -> list[str]:
        return [
            ":".join(reversed(each)) or INTERCEPT
            for term in self.terms
            for each in itertools.product(*(part.variable.names[part.first :] for part in reversed(term)))
        ]

    def _multiply(self, values: Callable[[Part], Floats], n: int) -> Floats:
        result = np.empty((self.width, n))
        for term, span in zip(self.terms, self.spans, strict=True):
            product = values(term[0]) if term else np.ones((1, 1))
            for part in term[1:]:
                product = (values(part)[:, None] * product).reshape(-1, n)
            result[span] = product
        return result

    def matrix(self, frame: Frame, n: int, held: Mapping[Variable, Floats] | None = None) -> Floats:
        """Gives each column as a row. The variables in `held` stand at the values given there."""
        values = {
            each: np.broadcast_to(held[each][:, None], (len(each.names), n))
            if held and each in held
            else each.values(frame)
            for each in self.variables
        }
        return self._multiply(lambda part: values[part.variable][part.first :], n)

    def hypotheses(self) -> list[Floats] | None:
        """Gives, for each term, the combinations of coefficients that are its own under sum-to-zero coding.

        Both codings are linear in each variable, so the map between them is found on made-up rows, which
        are well conditioned whatever the data's scale.
        """
        n, random = 3 * self.width + 20, np.random.default_rng(0)
        values = {each: random.standard_normal((len(each.names), n)) for each in self.variables}
        for variable, made_up in values.items():
            if variable.is_category:
                made_up += 1 / len(made_up) - made_up.mean(axis=0)
        plain = self._multiply(lambda part: values[part.variable][part.first :], n)
        centred = self._multiply(
            lambda part: values[part.variable][part.first :] - part.first / len(part.variable.names), n
        )
        change = recoding(centred, plain)
        # With a margin left out, the other coding would be another model.
        return None if change is None else [change[span] for span in self.spans]

    def change_of_basis(self, time: str, change: Floats) -> Floats:
        """Applies a change of polynomials to the average curve, and to each group's departure from it."""
        result = np.eye(self.width)
        for at, (term, span) in enumerate(zip(self.terms, self.spans, strict=True)):
            if not term:
                result[span, span] = change[0, 0]
            elif term[0].variable.columns == (time,) and not term[0].variable.is_category:
                size = len(term[0].variable.names)
                constants = self.spans[self.terms[:at].index(term[1:])]
                for copy, constant in enumerate(range(constants.start, constants.stop)):
                    powers = range(span.start + copy * size, span.start + (copy + 1) * size)
                    own = np.array([constant, *powers])
                    result[own[:, None], own] = change[: size + 1, : size + 1]
        return result
