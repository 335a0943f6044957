"""Find the pseudo-true autoregression of a process."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from mcsim import kernels
from mcsim.base.errors import Invalid
from mcsim.base.lazy import cached_property
from mcsim.dgps.setting import Setting
from mcsim.estimators.linear import integrate_coefficients
from mcsim.theory import processes, wold
from mcsim.theory.filters import Filter, shared_filter
from mcsim.theory.processes import ProcessMoments

MOST_DIFFERENCES = 4


def stationary_form(setting: Setting, at_least: int = 0, has_trend: bool = True) -> tuple[ProcessMoments, int] | None:
    """Difference the process until it is stationary. Return its moments then, and the number of differences."""
    for differences in range(at_least, MOST_DIFFERENCES + 1):
        if moments := setting.moments(differences, has_trend):
            return moments, differences
    return None


def innovation_form(setting: Setting) -> tuple[ProcessMoments, int]:
    """Return the stationary form without the differences that only a deterministic trend needs.

    Those leave a unit root in the MA part, and no autoregression converges. The trend makes the mean NaN.
    """
    form, plain = stationary_form(setting), stationary_form(setting, has_trend=False)
    assert form, "checked with the spec"
    moments, differences = plain if plain and plain[1] < form[1] else form
    while differences and not moments.long_memory and moments.long_run_variance < 1e-9 * moments.all_autocovariances[0]:
        moments, differences = _summed(moments), differences - 1
    return (moments if differences == form[1] else _without_mean(moments)), differences


_summed = lru_cache(maxsize=256)(ProcessMoments.summed)


@lru_cache(maxsize=256)
def _without_mean(moments: ProcessMoments) -> ProcessMoments:
    return replace(moments, mean=np.nan)


class StationaryFilter(Filter):
    """Direct QML tends to this filter. At each lead it has the best coefficients that make a stationary model."""

    @cached_property
    def _free_weights(self) -> np.ndarray:
        return shared_filter(self.process, self.order, self.leads, self.direct, self.intercept, self.sums).weights

    @cached_property
    def is_held_back(self) -> np.ndarray:
        """This array (lead) is true where the best unrestricted coefficients are not stationary."""
        polynomials = [np.r_[np.zeros(h), weights] for h, weights in enumerate(self._free_weights)]
        return np.array([not processes.is_stationary(polynomial) for polynomial in polynomials])

    @cached_property
    def weights(self) -> np.ndarray:
        weights = self._free_weights.copy()
        for h in np.flatnonzero(self.is_held_back).tolist():
            weights[h] = self._on_the_edge(h + 1)
        return weights

    def _on_the_edge(self, lead: int) -> np.ndarray:
        """Fit QML itself, with its barrier fading away, to a series whose lag products are the true moments."""
        span = lead + self.order - 1
        ar = np.linalg.solve(processes.toeplitz(self.second_moments, span), self.second_moments[1 : span + 1])
        response = processes.psi_weights(ar, np.zeros(0), 10 * wold.INFINITE_PAST)
        block = np.repeat(np.r_[np.zeros(span), response, np.zeros(span)][:, None], kernels.WIDTH, axis=1)
        lags = np.array([0, *range(lead, span + 1)])
        coefficients, _, status = kernels.qml.fit(block, False, lags, np.geomspace(4, 1e-7, 26))
        found = status[0] == kernels.OK and np.abs(response[-span:]).max() < 1e-6
        return coefficients[0, 1:, 0] if found else np.full(self.order, np.nan)


stationary_filter = lru_cache(maxsize=4096)(StationaryFilter)


def pseudo_true(
    setting: Setting, order: int, difference: int, leads: int, direct: bool, intercept: bool, sums: int = 0
) -> tuple[np.ndarray, np.ndarray]:
    """Return what the fit to the differenced series tends to: its coefficients (lead, 1 + order), and error variances.

    The variances are of that series summed `sums` times. Estimates of unit roots converge fastest, so any that
    `difference` leaves are imposed, as far as the order allows, and the other lags are fitted to what is then
    stationary.
    """
    if not (form := stationary_form(setting, difference)):
        raise Invalid(f"there are no population values: {setting.why_no_moments(MOST_DIFFERENCES)}", "fit")
    moments, differences = form
    roots = differences - difference
    if roots and (order == 0 or (order > roots and moments.mean and not intercept)):
        raise Invalid("this fit has no limit on a trending process; difference it, or add an intercept", "fit")
    if order < roots:
        return integrate_coefficients(np.zeros((leads, 1)), [1] * order), np.full(leads, np.nan)
    best = shared_filter(moments, order - roots, leads, direct, intercept, roots + sums)
    return integrate_coefficients(best.coefficients, [1] * roots), best.limit_msfe


def true_coefficients(setting: Setting) -> np.ndarray:
    """Return the process's best forecast coefficients (lead, 1 + lags) on its infinite past."""
    moments, differences = innovation_form(setting)
    return integrate_coefficients(wold.best_coefficients(moments, setting.leads), [1] * differences)
