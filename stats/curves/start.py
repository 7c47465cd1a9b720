"""Starting values from the data: a grid over the nonlinear parameters, with the linear ones profiled out."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..arrays import Floats, Ints
from .model import Model, State
from .penalised import individual_modes
from .shapes.shape import Shape
from .tangent import linearised

_MOST_BINS = 40
_UNEXPLAINED = 0.1  # the share of the scatter about the first curve that is at first taken as residual
_NO_BEARING = 1e-30  # the summed squares of a derivative that is zero but for rounding
_OWN_STEPS = 3


def _best_on_grid(shape: Shape, time: Floats, value: Floats, bins: Ints, power: float) -> Floats:
    """The parameters that come closest to the bins' means, whose SD is taken as mean^power."""
    counts = np.bincount(bins)
    used = counts > 0
    times, means = (np.bincount(bins, each)[used] / counts[used] for each in (time, value))
    weights = np.sqrt(counts[used]) / means**power
    grid = shape.grid()
    axes = np.meshgrid(*(grid.get(name, np.zeros(1)) for name in shape.names))
    candidates = np.reshape(axes, (len(axes), -1))
    linear = [j for j, name in enumerate(shape.names) if name not in grid]
    columns = shape.jacobian(times[:, None], candidates)[linear].T * weights[:, None]
    target = ((means[:, None] - shape.value(times[:, None], candidates)).T * weights)[:, :, None]
    normal = columns.swapaxes(1, 2) @ columns
    ridge = 1e-12 * np.eye(len(linear))
    solved = np.linalg.solve(normal * (1 + ridge) + ridge, columns.swapaxes(1, 2) @ target)
    candidates[linear] = solved[:, :, 0].T
    return np.asarray(candidates[:, np.nanargmin(((target - columns @ solved) ** 2).sum(axis=(1, 2)))])


def starts(model: Model) -> Iterator[State]:
    """One curve for everyone; then one that suits the small values better; then one for each group.

    None has variances yet, which the linear engine's own start will give.
    """
    sample, shape = model.sample, model.shape
    bins, size = sample.bins(_MOST_BINS), len(shape.parameters)

    def state(typical: Floats) -> State:
        typical = np.broadcast_to(typical, (size, sample.n_groups))
        return State(typical, np.zeros((size, sample.n_individuals)), np.zeros((size, size)), np.nan)

    yield state(_best_on_grid(shape, sample.time, sample.value, bins, 0)[:, None])
    if sample.is_positive:
        yield state(_best_on_grid(shape, sample.time, sample.value, bins, 1)[:, None])
    if sample.n_groups > 1 and len(shape.individual) == size:
        rows = sample.group[sample.owner] == np.arange(sample.n_groups)[:, None]
        each = [_best_on_grid(shape, sample.time[own], sample.value[own], bins[own], 0) for own in rows]
        yield state(np.transpose(each))


def with_even_variances(model: Model, state: State) -> State:
    """A start in which the random parameters are independent, and explain equal shares of the scatter.

    It does not depend, as the engine's own does, on the curve being nearly linear across the individuals.
    """
    tangent, random = linearised(model, state)[1], list(model.random)
    squares = float(np.vdot(tangent.residual, tangent.residual) + tangent.rest.sum())
    bearings = (tangent.gradient[:, random] ** 2).sum(axis=(0, 2))
    if not (squares > 0 and bearings.min() > _NO_BEARING):
        return state
    variances = np.zeros(len(state.effects))
    variances[random] = squares / len(random) / bearings
    sigma2 = _UNEXPLAINED * squares / len(model.sample.time)
    return individual_modes(model, replace(state, covariance=np.diag(variances), sigma2=sigma2), _OWN_STEPS)
