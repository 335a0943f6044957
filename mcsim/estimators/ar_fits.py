"""Choose the order of an autoregression of one series, and fit it by any of several methods."""

from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from mcsim import kernels
from mcsim.statistics.autoregression import ArFit, VarFitter
from mcsim.statistics.criteria import Selection, penalty_factors
from mcsim.statistics.least_squares import Select, by_order, deterministic_terms, gathered, least

NESTED = ("ols", "yule_walker", "burg")  # For these methods, one pass fits every order.
REFITS_AT_ONCE = 512  # The exact kernel needs more memory for each replication than the block has allowed for.
ROUNDING = 1e-27  # A squared error below this share of the squared values is only rounding error.
FIT_NAMES = {
    "ols": "least squares",
    "yule_walker": "Yule–Walker",
    "burg": "Burg's method",
    "qml": "exact Gaussian likelihood",
    "iv": "instrumental variables",
    "population": "its population values",
}


def of_one_series(
    coefficients: np.ndarray, orders: np.ndarray, variances: np.ndarray, status: np.ndarray | None = None
) -> ArFit:
    """Return the fit with forecast coefficients (lead, 1 + lags, replication). The others are (lead, replication)."""
    return ArFit(coefficients[:, :, None], orders, variances[:, None], status)


@lru_cache(maxsize=64)
def _penalty_table(
    selection: Selection, loses_rows: bool, length: int, constant: int, leads: int, windows: int, rolls: int
) -> np.ndarray:
    sizes = length - windows + 1 + np.arange(windows) * (1 - rolls)
    rows = sizes[:, None] - (selection.max + np.arange(leads) if loses_rows else np.zeros(leads, int))
    counts = range(int(rows.min()), int(rows.max()) + 1)
    return penalty_factors(selection.criterion, selection.penalty, constant, selection.max, counts)[rows - counts.start]


@dataclass
class Fitter:
    """This fits blocks z (time, replication) at the leads 1 … `leads`."""

    constant: int
    leads: int
    instruments: list[int] | None = None
    windows: int = 1  # With several windows, a block holds the first one, and one more value for each further one.
    rolls: int = 0

    def _nested(
        self, method: str, z: np.ndarray, order: int | Selection, leads: int, first_lead: int = 1, refit: bool = False
    ) -> ArFit:
        """Fit all the orders in one pass, and keep the best at each of the leads `first_lead` … `leads`."""
        if isinstance(order, int):
            factors, lowest = np.ones((self.windows, leads, order + 1)), order
        else:
            factors, lowest = self._penalties(method, len(z), order), order.min
        if method == "ols":
            options = self.constant, lowest, first_lead, int(refit)
            if self.windows == 1:
                *results, doubtful = kernels.least_squares.fit(z, factors[0], options)
            else:
                *results, doubtful = kernels.windows.least_squares(z, factors, options, self.rolls)
            fit = of_one_series(*results)
            if doubtful.any():
                self._fit_again(fit, doubtful > 0, z, order)
            return fit
        lags = sum(factors.shape[1:]) - 2
        if method == "burg":
            gamma, mean = kernels.levinson.burg(z, bool(self.constant), lags)
        elif self.windows == 1:
            gamma, mean = kernels.levinson.autocovariances(z, bool(self.constant), lags)
        else:
            gamma, mean = kernels.windows.autocovariances(z, bool(self.constant), lags, self.windows, self.rolls)
        return of_one_series(*kernels.levinson.solve(gamma, mean, factors, lowest, first_lead))

    def _fit_again(self, fit: ArFit, is_doubtful: np.ndarray, z: np.ndarray, order: int | Selection) -> None:
        """Replace the doubtful fits (lead, window × replication) by those of the slower and more exact kernel.

        Sums of products lose the residuals of a series that is far larger than its shocks, such as an explosive one.
        """
        fitter, width = VarFitter(deterministic_terms(bool(self.constant), False), 1), z.shape[1]
        for window in range(self.windows):
            values = z[window * self.rolls : len(z) - self.windows + 1 + window]
            own = np.flatnonzero(is_doubtful[:, window * width : (window + 1) * width].any(axis=0))
            for begin in range(0, len(own), REFITS_AT_ONCE):
                batch = own[begin : begin + REFITS_AT_ONCE]
                exact = fitter.fit(gathered(values, batch)[None], order, len(is_doubtful))
                is_solved = np.isfinite(exact.coefficients[..., : len(batch)]).all(axis=(1, 2))
                leads, i = np.nonzero(is_doubtful[:, window * width + batch] & is_solved)
                for name in ("coefficients", "orders", "variances"):
                    getattr(fit, name)[leads, ..., window * width + batch[i]] = getattr(exact, name)[leads, ..., i]

    def _penalties(self, selector: str, length: int, selection: Selection) -> np.ndarray:
        """Return the penalties (window, lead, order) for a block of this length."""
        return _penalty_table(selection, selector == "ols", length, self.constant, self.leads, self.windows, self.rolls)

    def _one(self, method: str, z: np.ndarray, order: int, lead: int) -> tuple[np.ndarray, ...]:
        """Return the forecast coefficients, the residual variance and the status of one order at one lead."""
        status = np.zeros(z.shape[1])
        if method == "qml" and order:
            coefficients, variance, status = _likelihood(
                z, bool(self.constant), np.array([0, *range(lead, lead + order)])
            )
        elif method == "iv" and order:
            lags = np.array(self.instruments or range(2, order + 2))
            coefficients, variance = kernels.instrumental.fit(z, self.constant, order, lead, lags)
        else:  # At order 0 the likelihood is that of the sample moments, and nothing needs an instrument.
            method = {"qml": "yule_walker", "iv": "ols"}.get(method, method)
            fit = self._nested(method, z, order, lead, lead)
            coefficients, variance = fit.coefficients[:, :, 0], fit.variances[-1, 0]
        return coefficients[-1], variance, status

    def _by_order(self, method: str, z: np.ndarray, orders: np.ndarray, highest: int, all_rows: bool) -> ArFit:
        """Fit each replication at its own orders (lead, replication)."""

        def at_order(lead: int, order: int, select: Select) -> tuple[np.ndarray, ...]:
            rows = z if all_rows or method not in ("ols", "iv") else z[highest - order :]
            coefficients, variance, status = self._one(method, select(rows), order, lead)
            padded = np.zeros((1 + highest, coefficients.shape[1]))
            padded[: 1 + order] = coefficients
            return padded, variance, status

        fits = [by_order(chosen, partial(at_order, lead)) for lead, chosen in enumerate(orders, 1)]
        coefficients, variances, status = map(np.array, zip(*fits, strict=True))
        return of_one_series(coefficients, orders, variances, status)

    def fixed(self, method: str, z: np.ndarray, order: int) -> ArFit:
        if method in NESTED:
            return self._nested(method, z, order, self.leads)
        return self._by_order(method, z, np.full((self.leads, z.shape[1]), float(order)), order, all_rows=True)

    def selected(self, method: str, selector: str, z: np.ndarray, selection: Selection) -> ArFit:
        """Choose the orders by the residual variances of `selector`, and then fit them by `method`."""
        lowest, highest = selection.min, selection.max
        if selection.criterion == "cv":
            leads = range(1, self.leads + 1)
            scores = np.array([kernels.cross_validation.scores(z, self.constant, highest, h) for h in leads])
            scores = scores[:, lowest:]
            fitted = self._by_order(method, z, least(scores, axis=1) + float(lowest), highest, selection.refit)
            assert fitted.status is not None, "a fit of each order has one"
            return fitted._replace(status=np.where(_lost_to_rounding(scores, z), kernels.SINGULAR, fitted.status))

        if selector in NESTED:
            fitted = self._nested(selector, z, selection, self.leads, refit=method == selector and selection.refit)
            return fitted if method == selector else self._by_order(method, z, fitted.orders, highest, selection.refit)

        factors = self._penalties(selector, len(z), selection)
        fits = [self.fixed(selector, z, order) for order in selection.orders]
        scores = np.stack([fit.variances[:, 0] for fit in fits], axis=1) * factors[0, :, lowest:, None]
        fitted = self._by_order(method, z, least(scores, axis=1) + float(lowest), highest, selection.refit)
        # If a candidate did not converge, the choice itself is not known.
        return fitted._replace(status=np.max([fit.status for fit in (*fits, fitted) if fit.status is not None], 0))


def _lost_to_rounding(scores: np.ndarray, z: np.ndarray) -> np.ndarray:
    """Return where rounding has removed a candidate from the scores (lead, order, replication) of cross-validation.

    That has happened if an order has no score, and the other errors are tiny beside the series' changes, but not beside
    all of them. Where they are tiny beside all, the series follows an exact rule, and its higher orders are collinear.
    """
    lacks_score = np.isnan(scores).any(axis=1)
    if not lacks_score.any():
        return lacks_score
    best, squared_changes = np.fmin.reduce(scores, axis=1), np.square(np.diff(z, axis=0))
    is_tiny = best < kernels.lag_sums.TRUSTED * squared_changes.mean(axis=0)
    is_exact = best <= kernels.lag_sums.TRUSTED * squared_changes.min(axis=0) + ROUNDING * np.square(z).mean(axis=0)
    return lacks_score & is_tiny & ~is_exact


def _likelihood(z: np.ndarray, centre: bool, lags: np.ndarray) -> tuple[np.ndarray, ...]:
    """Fit by QML. A search that stops at the edge of the stationary region is repeated with a shrinking barrier."""
    results = kernels.qml.fit(z, centre, lags, np.array([1 / len(z)]))
    if len(jammed := np.flatnonzero(results[2])):
        barriers = np.geomspace(4, 1 / len(z), 2 + len(z).bit_length())
        for whole, part in zip(results, kernels.qml.fit(gathered(z, jammed), centre, lags, barriers), strict=True):
            whole[..., jammed] = part[..., : len(jammed)]
    return results
