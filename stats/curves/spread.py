"""The power of the fitted value that the residual SD is proportional to, as in nlme's varPower."""

from dataclasses import dataclass, replace

import numpy as np

from ..algebra import stacks
from .model import Model, State
from .tangent import Tangent, Weighted, log_sizes

POWERS = {"constant": 0.0, "proportional": 1.0}
_LARGEST_STEP = 0.7  # in the logarithm of a typical row's SD
_LARGEST_POWER = 10.0  # only values that hardly change can ask for more


@dataclass(frozen=True)
class PowerScore:
    """The slope and curvature of the log-likelihood in the power, with the SD at one size held still."""

    slope: float
    information: float
    log_size: float  # that size, at which the power and the SD are estimated independently
    log_size_sd: float

    def stepped(self, state: State) -> State:
        """A step of Fisher scoring."""
        most = _LARGEST_STEP / self.log_size_sd
        power = state.power + np.clip(self.slope / self.information, -most, most)
        return self.at_power(state, float(np.clip(power, -_LARGEST_POWER, _LARGEST_POWER)))

    def at_power(self, state: State, power: float) -> State:
        sigma2 = state.sigma2 * np.exp(-2 * (power - state.power) * self.log_size)
        return replace(state, power=power, sigma2=float(sigma2))


def power_score(model: Model, data: Weighted, tangent: Tangent, state: State, moved: State) -> PowerScore:
    """The score is the sum of log(fitted) (E[e^2 | y] / Var(e) - 1), by Fisher's identity.

    The tangent touches the curves of `state`, and the residuals are those from the curves of `moved`.
    """
    parameters = moved.parameters(model.sample)
    shape, uncertainty = model.shape, tangent.uncertainty(state.root(model.random))
    sums = np.zeros((2, 3))
    for batch, weights, own in data.each_batch(state.parameters(model.sample)):
        fitted = shape.value(batch.time, parameters.take(batch.members, axis=1))
        errors = stacks.product(uncertainty.take(batch.members, axis=2), shape.jacobian(batch.time, own))
        free = batch.seen - np.einsum("qvn,qvn->vn", errors, errors) * weights**2  # 1 - leverage
        excess = ((batch.value - fitted) * weights) ** 2 / state.sigma2 - free
        logs = log_sizes(model.sample, fitted).ravel()
        sums += np.array([excess.ravel(), free.ravel()]) @ np.array([np.ones(len(logs)), logs, logs**2]).T
    excess, free = sums
    centre = free[1] / free[0]
    squares = free[2] - centre * free[1]
    return PowerScore(excess[1] - centre * excess[0], 2 * squares, centre, np.sqrt(squares / free[0]))
