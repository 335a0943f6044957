"""The pseudo-true autoregression of a process."""

import numpy as np

from mcsim.dgps.base import Dgp
from mcsim.errors import Invalid
from mcsim.estimators.linear import integrate_rules
from mcsim.theory.filters import shared_filter, wold
from mcsim.theory.processes import Law

MOST_DIFFERENCES = 4


def stationary_form(dgp: Dgp, at_least: int = 0) -> tuple[Law, int] | None:
    """The law of the process differenced just enough to have one, and how many times that is."""
    return next(((law, d) for d in range(at_least, MOST_DIFFERENCES + 1) if (law := dgp.law(d))), None)


def pseudo_true(
    dgp: Dgp, order: int, difference: int, leads: int, direct: bool, intercept: bool
) -> tuple[np.ndarray, np.ndarray]:
    """What the fit to the differenced series tends to: its rules (lead, 1 + order), and error variances.

    Estimates of unit roots converge fastest, so any that `difference` leaves are imposed, as far as the
    order allows, and the other lags are fitted to what is then stationary.
    """
    if not (form := stationary_form(dgp, difference)):
        raise Invalid("population values need a process that differencing makes stationary", "fit")
    law, differences = form
    roots = differences - difference
    if roots and (order == 0 or (order > roots and law.mean and not intercept)):
        raise Invalid("this fit has no limit on a trending process; difference it, or add an intercept", "fit")
    if order < roots:
        return integrate_rules(np.zeros((leads, 1)), order), np.full(leads, np.nan)
    best = shared_filter(law, order - roots, leads, direct, intercept, roots)
    return integrate_rules(best.rule, roots), best.limit_msfe


def true_rules(dgp: Dgp, leads: int) -> np.ndarray:
    """The process's best linear rules (lead, intercept and weights) on its infinite past."""
    form = stationary_form(dgp)
    assert form, "checked with the spec"
    law, differences = form
    ar, _ = wold(law)
    weights = [ar]
    for _ in range(leads - 1):
        weights.append(weights[-1][0] * ar + np.r_[weights[-1][1:], 0])
    return integrate_rules(np.column_stack([law.mean * (1 - np.sum(weights, axis=1)), weights]), differences)
