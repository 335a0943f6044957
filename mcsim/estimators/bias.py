"""Take the small-sample bias out of an autoregression that least squares fitted."""

from functools import cache

import numpy as np

from mcsim import kernels
from mcsim.estimators.ar_fits import Fitted
from mcsim.estimators.bootstrap import Bootstrap, ByLane
from mcsim.kernels.streams import Streams
from mcsim.statistics.autoregression import Recursion, VarFitter
from mcsim.statistics.least_squares import Columns


@cache
def _bias_matrix(order: int, terms: int) -> np.ndarray:
    """T times the bias is linear in α = (1, −φ₁, …, −φₚ) (Shaman and Stine, 1988). This maps α to that of φ.

    With each deterministic term the bias grows by as much as with the mean.
    """
    j, k = np.c_[1 : order + 1], np.arange(order + 1)
    ends = (k < j).astype(int) - (k > order - j)
    return (k == j) * j - ends * ((k - j) % 2 == 0) - terms * ends


def analytic_bias(fitted: Fitted, terms: int, length: int) -> np.ndarray:
    """(lag, replication), at each replication's own order."""
    orders = fitted.orders[0]
    polynomial = np.concatenate([np.ones((1, len(orders))), -fitted.rules[0, 1:]])
    bias = np.zeros_like(polynomial[1:])
    for order in map(int, np.unique(orders)):
        own = np.einsum("jk,kr->jr", _bias_matrix(order, terms) / length, polynomial[: order + 1])
        bias[:order] = np.where(orders == order, own, bias[:order])
    return bias


def bootstrap_bias(fitted: Fitted, terms: Columns, z: np.ndarray, streams: Streams, draws: int) -> np.ndarray:
    """The same, from refits of the order that was fitted."""
    model, fitter, orders = fitted.recursion, VarFitter(terms, 1), fitted.orders[0].astype(int)

    def refit(rebuilt: np.ndarray, by_lane: ByLane) -> np.ndarray:
        return fitter.at_orders(rebuilt, by_lane(orders), model.order).coefficients

    return Bootstrap(streams, z[None], model, orders + len(terms), draws, refit).bias()[2:, 0]


def corrected(fitted: Fitted, terms: Columns, z: np.ndarray, bias: np.ndarray) -> Fitted:
    """As much as stays stationary. The deterministic terms and the variance are fitted again, given the new lags."""
    old = fitted.recursion.coefficients
    new, change = old.copy(), np.zeros_like(old)
    new[2:, 0] = kernels.recursions.shrunk_correction(np.ascontiguousarray(old[2:, 0]), np.ascontiguousarray(bias))
    change[2:] = new[2:] - old[2:]

    # What the change adds to the residuals; the deterministic terms take up what they can of it.
    order = len(bias)
    added = Recursion(change).residuals(z[None])[0] - z[order:]
    if terms:
        design = np.hstack([term.values(z[None], order) for term in terms])
        taken = np.einsum("kt,tr->kr", np.linalg.pinv(design), added)
        new[: len(terms), 0] += taken
        added -= np.einsum("tk,kr->tr", design, taken)
    variances = fitted.variances + np.square(added).mean(axis=0)
    rules, slopes = np.delete(new, 1, 0).swapaxes(0, 1), None if fitted.slopes is None else new[1]
    return fitted._replace(rules=np.ascontiguousarray(rules), variances=variances, slopes=slopes)
