"""Take the small-sample bias out of an autoregression that least squares has fitted.

A bias is an array (lag × series, equation, replication), laid out like the lags of a `Recursion`.
"""

from functools import cache

import numpy as np

from mcsim import kernels
from mcsim.statistics.autoregression import ArFit, Recursion
from mcsim.statistics.least_squares import Columns, Select, by_order, triangle_of

DOUBLINGS = 40  # They sum 2⁴⁰ powers of a companion matrix, which is enough for any root below 1 − 10⁻⁹.


@cache
def _bias_matrix(order: int, terms: int) -> np.ndarray:
    """Return the matrix that turns α = (1, −φ₁, …, −φₚ) into T times the bias of φ (Shaman and Stine, 1988).

    Each deterministic term adds as much to the bias as the mean does.
    """
    j, k = np.c_[1 : order + 1], np.arange(order + 1)
    ends = (k < j).astype(int) - (k > order - j)
    return (k == j) * j - ends * ((k - j) % 2 == 0) - terms * ends


def _companions(lags: np.ndarray) -> np.ndarray:
    """Return the companion matrices (replication, row, column) of lags (lag × series, equation, replication)."""
    size, count, width = lags.shape
    companions = np.tile(np.eye(size, k=-count), (width, 1, 1))
    companions[:, :count] = np.nan_to_num(lags.transpose(2, 1, 0), posinf=0, neginf=0)
    return companions


def _is_stationary(lags: np.ndarray) -> np.ndarray:
    return np.abs(np.linalg.eigvals(_companions(lags))).max(axis=1) < 1 - 1e-9


def _popes_bias(lags: np.ndarray, root: np.ndarray, terms: int) -> np.ndarray:
    """Return T times the bias of a VAR, by Pope's (1990) formula. It is 0 where the fit is not stationary.

    With A the companion matrix, λ its eigenvalues, Σ the shocks' covariance and Γ that of the lags, it is
    −Σ [terms · (I − A′)⁻¹ + A′(I − A′²)⁻¹ + Σ λ (I − λA′)⁻¹] Γ⁻¹. `lags` has only the equations of the
    predictors, and `root` (row, equation, replication) has all the equations, with the predictors first.
    """
    size, predictors, _ = lags.shape
    is_stationary = _is_stationary(lags)[:, None, None]
    companions, identity = _companions(lags) * is_stationary, np.eye(size)
    covariance = np.nan_to_num(np.einsum("jkr,jlr->rkl", root, root))
    gamma, power = np.zeros_like(companions), companions
    gamma[:, :predictors, :predictors] = covariance[:, :predictors, :predictors]
    for _ in range(DOUBLINGS):
        gamma, power = gamma + power @ gamma @ power.mT, power @ power

    transposed = companions.mT
    bracket = terms * np.linalg.inv(identity - transposed)
    bracket += transposed @ np.linalg.inv(identity - transposed @ transposed)
    for value in np.linalg.eigvals(companions).astype(complex).T[:, :, None, None]:
        bracket += (value * np.linalg.inv(identity - value * transposed)).real
    sds = np.sqrt(np.einsum("rii->ri", gamma)) + 1e-150
    scales = sds[:, :, None] * sds[:, None]  # Correlations can be inverted whatever units the series have.
    inverse = np.linalg.pinv(gamma / scales, hermitian=True) / scales
    return -(is_stationary * covariance[:, :, :predictors] @ bracket[:, :predictors] @ inverse).transpose(2, 1, 0)


def _predictor_rows(order: int, count: int, predictors: int) -> list[int]:
    return [lag * count + series for lag in range(order) for series in range(predictors)]


def analytic_bias(fit: ArFit, terms: int, predictors: int, lengths: np.ndarray) -> np.ndarray:
    """Return the bias at each replication's own order, where the fits used `lengths` values."""
    lags, count = fit.coefficients[0, 1:], fit.coefficients.shape[2]

    def at_order(order: int, select: Select) -> list[np.ndarray]:
        own, length = select(lags), select(lengths)[0]
        bias = np.zeros_like(own)
        if count == 1:
            polynomial = np.concatenate([np.ones((1, own.shape[-1])), -own[:order, 0]])
            bias[:order, 0] = np.einsum("jk,kr->jr", _bias_matrix(order, terms) / length, polynomial)
        elif order:
            assert fit.roots is not None, "a fit of several series has them"
            rows = _predictor_rows(order, count, predictors)
            bias[rows] = _popes_bias(own[rows, :predictors], select(fit.roots[0]), terms) / length
        return [bias]

    return by_order(fit.orders[0], at_order)[0]


def _shrunk(lags: np.ndarray, bias: np.ndarray) -> np.ndarray:
    """Return lags − δ · bias, for the largest δ of 1, 0.99, … that is stationary (Kilian, 1998).

    A fit that is not stationary itself stays as it is.
    """
    if lags.shape[1] == 1:
        return kernels.recursions.shrunk_correction(*(np.ascontiguousarray(one[:, 0]) for one in (lags, bias)))[:, None]
    shares, undecided = np.zeros(lags.shape[-1]), np.flatnonzero(_is_stationary(lags))
    for share in np.arange(100, 0, -1) / 100:
        if not len(undecided):
            break
        is_stationary = _is_stationary(lags[..., undecided] - share * bias[..., undecided])
        shares[undecided[is_stationary]], undecided = share, undecided[~is_stationary]
    return lags - shares * bias


def corrected(fit: ArFit, terms: Columns, z: np.ndarray, bias: np.ndarray, first_rows: np.ndarray) -> ArFit:
    """Take off as much of the bias as leaves the model stationary, for the fitted z (series, time, replication).

    The deterministic terms and the residual variance are then fitted again, on the rows from `first_rows` on.
    """
    old = fit.recursion().coefficients
    new, change = old.copy(), np.zeros_like(old)
    new[2:] = _shrunk(old[2:], bias)
    change[2:] = new[2:] - old[2:]

    def from_row(first: int, select: Select) -> list[np.ndarray]:
        """Find what the change adds to the residuals. The deterministic terms take up what they can of it."""
        own = select(z)
        added = Recursion(select(change)).up_to(first).residuals(own) - own[:, first:]
        taken = np.zeros((len(terms), len(own), own.shape[-1]))
        if terms:
            design = np.hstack([term.values(own, first) for term in terms])
            for series, values in enumerate(added):
                taken[:, series] = np.einsum("kt,tr->kr", np.linalg.pinv(design), values)
                values -= np.einsum("tk,kr->tr", design, taken[:, series])
        root = added[:, :0] if fit.roots is None else triangle_of(added.swapaxes(0, 1)).upper
        return [taken, np.square(added).mean(axis=1), root]

    taken, variances, root = by_order(first_rows, from_row)
    new[: len(terms)] += taken
    return fit._replace(
        coefficients=np.delete(new, 1, axis=0)[None],
        slopes=new[1][None],
        variances=fit.variances + variances,
        roots=None if fit.roots is None else np.concatenate([fit.roots, root[None]], axis=1),
    )
