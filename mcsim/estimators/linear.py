"""Steps that linear estimators share: undoing differences, and plug-in error variances."""

import numpy as np

from mcsim.theory.processes import psi_weights


def integrate_rules(rules: np.ndarray, times: int) -> np.ndarray:
    """Rules (lead, intercept and weights, …) for a differenced series, as rules for the series."""
    for _ in range(times):
        summed = np.cumsum(rules, axis=0)
        rules = np.zeros((len(rules), rules.shape[1] + 1, *rules.shape[2:]))
        rules[:, :-1] = summed
        rules[:, 2:] -= summed[:, 1:]
        rules[:, 1] += 1
    return rules


def integrate_forecasts(forecasts: np.ndarray, values: np.ndarray, times: int) -> np.ndarray:
    """Forecasts (lead, replication) of a differenced series, as forecasts that continue `values`."""
    for left in reversed(range(times)):
        forecasts = np.cumsum(forecasts, axis=0) + np.diff(values[-1 - left :], left, axis=0)
    return forecasts


def net_sums(differences: int, target: str) -> int:
    """How many times the fitted series is summed to give the target; −1 if it is differenced."""
    return differences - (target == "difference")


def summed(by_lead: np.ndarray, sums: int, axis: int = 0) -> np.ndarray:
    """Errors or responses of the fitted series as those of the target, given `net_sums`."""
    for _ in range(sums):
        by_lead = np.cumsum(by_lead, axis=axis)
    return np.diff(by_lead, axis=axis, prepend=0) if sums < 0 else by_lead


def of_differences(times: int) -> str:
    return ("", " of the differences", " of the second differences")[times]


def plug_in_variance(ar: np.ndarray, ma: np.ndarray, variance: np.ndarray, leads: int, sums: int) -> np.ndarray:
    """σ̂² Σ ψ̂ⱼ² over j < h, as (lead, replication): the MSFE if the fitted model were the truth."""
    return variance * np.cumsum(summed(psi_weights(ar, ma, leads), sums) ** 2, axis=0)


def target_rules(rules: np.ndarray, target: str) -> np.ndarray:
    """Rules (lead, intercept and weights, …) for the level, as rules for the target."""
    if target == "level":
        return rules
    changes = np.zeros((len(rules), max(rules.shape[1], 2), *rules.shape[2:]))
    changes[:, : rules.shape[1]] = np.diff(rules, axis=0, prepend=0)
    changes[0, 1] -= 1
    return changes
