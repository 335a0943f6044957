"""Find the forecasts that do not count, and say why."""

import numpy as np

from mcsim import kernels
from mcsim.base.incidents import Incidents
from mcsim.dgps.paths import HUGE
from mcsim.dgps.setting import Setting
from mcsim.evaluation.draws import Draws
from mcsim.evaluation.errors import at_horizons

OVERFLOW, EXCEPTION, NOT_FINITE = 6, 7, 8  # These follow the codes that a fit gives.
DISCARDED, BEYOND_THE_DATA = 9, 10  # These two are not failures.
REASONS = {
    kernels.SINGULAR: "singular",
    kernels.NOT_CONVERGED: "not converged",
    kernels.NOT_POSITIVE: "spectrum not positive",
    kernels.COLLINEAR_SERIES: "collinear series",
    kernels.OUT_OF_RANGE: "out of range for the transform",
    OVERFLOW: "overflow",
    EXCEPTION: "exception",
    NOT_FINITE: "not finite",
}


def status_name(code: int) -> str:
    return {**REASONS, DISCARDED: "discarded", BEYOND_THE_DATA: "beyond the data"}.get(code, "ok")


def fit_codes(setting: Setting, status: np.ndarray | None) -> np.ndarray | None:
    """Return a fit's own failure codes at the horizons, if any. A change uses two leads, and fails with either."""
    if status is None or not status.any():
        return None
    codes = at_horizons(setting, status)
    if setting.target == "difference":
        before = status.take(np.array(setting.horizons) - 2, 1, mode="clip")
        codes = np.where(codes > 0, codes, before)
    return codes


def status_of(
    draws: Draws, length: int, sizes: np.ndarray, codes: np.ndarray | None, incidents: Incidents, runs_plugin: bool
) -> np.ndarray | None:
    """Return a code (origin, horizon, replication) that says why each forecast is left out, or None if none is.

    The first `length` values of the paths are used. `sizes` are the squares of what is to be scored.
    NaN is a singular fit, unless it comes from a user's code.
    """
    paths, exploded = draws.fitted, draws.exploded(length)
    is_plain = codes is None and paths.kept is None and not incidents.tracebacks
    if is_plain and sizes.max() < HUGE**2 and exploded is None:
        return None
    status = np.where(sizes < HUGE**2, 0, OVERFLOW)
    status[np.isnan(sizes)] = NOT_FINITE if runs_plugin else kernels.SINGULAR
    if codes is not None:
        status = np.where(codes > 0, codes, status).astype(int)
    if exploded is not None:
        status[..., exploded] = OVERFLOW
    for column in incidents.tracebacks:
        if draws.longest.dgp.is_random:
            status[..., column] = EXCEPTION
        else:  # A real series loses only the origins at which the exception was raised.
            status[..., column][status[..., column] == NOT_FINITE] = EXCEPTION
    if paths.kept is not None:
        status[..., ~paths.kept] = DISCARDED
    return status
