"""Batched NumPy: time runs down the rows, replications across, in batches that stay in cache."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

BATCH = 500


def _ima(rng):
    e = rng.standard_normal((204, BATCH))
    total = np.cumsum(e, axis=0, out=e)
    x = total[100:] - 0.5 * total[99:-1]
    return x[:100], x[100:]


def _iterate(intercept, weights, latest, leads):
    """Weights and latest values are (lag, replication), the most recent first."""
    forecasts = np.empty((leads, latest.shape[1]))
    for h in range(leads):
        forecasts[h] = intercept + np.einsum("jr,jr->r", weights, latest)
        latest = np.vstack([forecasts[h], latest[:-1]])
    return forecasts


def w1_any_order(rng, order=2):
    """Batched normal equations, as one would write them for a study in which the order varies."""
    x, future = _ima(rng)
    series = np.ascontiguousarray(x.T)
    design = np.ones((BATCH, 101 - order, order + 1))
    design[:, :, 1:] = sliding_window_view(series, order, axis=1)[:, :, ::-1]
    betas = []
    for h in range(1, 5):
        rows = design[:, :-h].transpose(0, 2, 1)
        betas.append(np.linalg.solve(rows @ design[:, :-h], rows @ series[:, order - 1 + h :, None])[:, :, 0])
    direct = np.einsum("hrj,rj->hr", betas, design[:, -1])
    iterated = _iterate(betas[0][:, 0], betas[0][:, 1:].T, x[: -order - 1 : -1], 4)
    return np.vstack([future - iterated, future - direct]) ** 2


def w1_by_hand(rng):
    """Written for order 2 alone: sums shared between horizons, and Cramer's rule in place of a solver."""
    x, future = _ima(rng)
    last = x[-1].copy()
    x -= last
    future = future - last
    a, b = x[1:-1], x[:-2]
    sa, sb = a.sum(axis=0), b.sum(axis=0)
    saa, sab, sbb = (np.einsum("tr,tr->r", u, v) for u, v in ((a, a), (a, b), (b, b)))
    direct = np.empty((4, BATCH))
    for h in range(1, 5):
        n, y = 99 - h, x[1 + h :]
        sy = y.sum(axis=0)
        ay, by = np.einsum("tr,tr->r", a[:n], y) - sa * sy / n, np.einsum("tr,tr->r", b[:n], y) - sb * sy / n
        aa, ab, bb = saa - sa * sa / n, sab - sa * sb / n, sbb - sb * sb / n
        weights = np.array([bb * ay - ab * by, aa * by - ab * ay]) / (aa * bb - ab * ab)
        intercept = (sy - weights[0] * sa - weights[1] * sb) / n
        direct[h - 1] = intercept + weights[1] * x[-2]
        if h == 1:
            iterated = _iterate(intercept, weights, x[:-3:-1], 4)
        u, v = a[n - 1], b[n - 1]  # the next horizon has one row fewer
        sa, sb, saa, sab, sbb = sa - u, sb - v, saa - u * u, sab - u * v, sbb - v * v
    return np.vstack([future - iterated, future - direct]) ** 2


def w2(rng):
    """One Levinson recursion serves every order and horizon."""
    e = rng.standard_normal((208, BATCH))
    x = e.copy()
    x[1:] += 0.4 * e[:-1]
    x[2:] += 0.8 * e[:-2]
    for t in range(1, 208):
        x[t] += 0.8 * x[t - 1]
    x = x[100:] - x[100:200].mean(axis=0)
    z, future = x[:100], x[100:]
    gamma = np.array([np.einsum("tr,tr->r", z[k:], z[: 100 - k]) for k in range(23)]) / 100
    weights, variance = np.zeros((8, 15, BATCH)), np.tile(gamma[0], (8, 1))
    chosen, best = weights.copy(), variance.copy()
    targets = sliding_window_view(gamma[1:], 15, axis=0).transpose(0, 2, 1)  # (horizon, lag, replication)
    for p in range(15):
        back = weights[0, :p][::-1].copy()
        step = (targets[:, p] - np.einsum("hjr,jr->hr", targets[:, :p], back)) / variance[0]
        weights[:, :p] -= step[:, None] * back
        weights[:, p] = step
        variance = variance - step * step * variance[0]
        score = variance * np.exp(2 * (p + 1) / 100)
        np.copyto(chosen[:, : p + 1], weights[:, : p + 1], where=(score < best)[:, None])
        np.minimum(score, best, out=best)
    latest = z[:-16:-1]
    return (
        np.vstack([future - _iterate(0, chosen[0], latest, 8), future - np.einsum("hjr,jr->hr", chosen, latest)]) ** 2
    )
