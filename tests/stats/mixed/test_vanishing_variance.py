import numpy as np
import pytest

import gsrun


@pytest.mark.parametrize("correlation", ["ar1", "car1", None])
def test_a_residual_variance_can_settle_at_zero(correlation):
    options = {"degree": 2, "correlation": correlation}
    fit = gsrun.mixed("example:monkeys-cy", variance_by="time", **options)
    assert fit.converged
    assert min(each.variance for each in fit.residual_variances) == 0
    assert fit.loglik > gsrun.mixed("example:monkeys-cy", **options).loglik
    assert "nan" not in str(fit)


def test_a_variance_that_is_only_small_beside_the_others_is_kept():
    random = np.random.default_rng(0)
    errors = random.normal(size=(30, 4))
    fit = gsrun.mixed(1e6 * random.normal(size=(30, 1)) + errors, degree=0)
    assert fit.sigma2 == pytest.approx(errors.var(axis=1, ddof=1).mean(), rel=1e-4)
