"""Tell a real difference between two forecast errors from one that rounding has made."""

import numpy as np

OF_THE_ERRORS = 1e-9  # A fit has a rounding error in proportion to its forecast errors.
OF_THE_LEVEL = 3e-14  # A forecast has a rounding error in proportion to the level of the series.


def rounding_error(errors: np.ndarray | float, series: np.ndarray) -> np.ndarray:
    """Return how far rounding alone can move errors (…, replication) of forecasts of a series (time, replication)."""
    level = np.abs(series[-1])
    return OF_THE_ERRORS * np.abs(errors) + OF_THE_LEVEL * level
