"""Batched NumPy: time runs down the rows, replications across, in batches that stay in cache."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from benchmarks.workloads import VAR_LAGS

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


def _ar2_fit(x):
    """The intercept and two weights of each column, by Cramer's rule on centred sums."""
    y, a, b = x[2:], x[1:-1], x[:-2]
    n, sy, sa, sb = len(y), y.sum(axis=0), a.sum(axis=0), b.sum(axis=0)
    pairs = ((a, a, sa * sa), (a, b, sa * sb), (b, b, sb * sb), (a, y, sa * sy), (b, y, sb * sy))
    aa, ab, bb, ay, by = (np.einsum("tr,tr->r", u, v) - sums / n for u, v, sums in pairs)
    first, second = np.array([bb * ay - ab * by, aa * by - ab * ay]) / (aa * bb - ab * ab)
    return (sy - first * sa - second * sb) / n, first, second


def _ar2_run(start, fit, shocks):
    x = np.empty((2 + len(shocks), shocks.shape[1]))
    x[:2], x[2:] = start, shocks + fit[0]
    for t in range(2, len(x)):
        x[t] += fit[1] * x[t - 1] + fit[2] * x[t - 2]
    return x


def w4_by_hand(rng, count=20):
    """Batched over the draws, and written for order 2 alone. Returns the intervals' widths."""
    samples, widths = _ar2_run(0, (0, 0.6, 0.2), rng.standard_normal((150, count)))[-50:], []
    for x in samples.T[:, :, None]:
        fit = _ar2_fit(x)
        residuals = (x[2:] - fit[0] - fit[1] * x[1:-1] - fit[2] * x[:-2])[:, 0] * np.sqrt(48 / 45)
        drawn = residuals.take(rng.integers(48, size=(51, 999)))
        futures = _ar2_run(x[-2:], _ar2_fit(_ar2_run(x[:2], fit, drawn[:48])), drawn[48:])[2:]
        futures.sort(axis=1)
        widths.append(futures[:, 974] - futures[:, 24])
    return np.transpose(widths)


def w4_any_order(rng, count=10, order=2):
    """Batched over the draws, with normal equations for any order."""

    def fit(x):
        rows = np.ones((x.shape[1], 50 - order, order + 2))
        rows[:, :, 1:] = sliding_window_view(x.T, order + 1, axis=1)
        sums = rows.transpose(0, 2, 1) @ rows
        return np.linalg.solve(sums[:, :-1, :-1], sums[:, :-1, -1:])[:, :, 0].T, rows

    def run(start, beta, shocks):
        x = np.empty((order + len(shocks), 999))
        x[:order], x[order:] = start, shocks + beta[0]
        for t in range(order, len(x)):
            x[t] += (beta[1:] * x[t - order : t]).sum(axis=0)
        return x

    samples, widths = _ar2_run(0, (0, 0.6, 0.2), rng.standard_normal((150, count)))[-50:], []
    for x in samples.T[:, :, None]:
        beta, (rows,) = fit(x)
        residuals = (rows[:, -1] - rows[:, :-1] @ beta[:, 0]) * np.sqrt(len(rows) / (len(rows) - order - 1))
        drawn = residuals.take(rng.integers(len(rows), size=(len(rows) + 3, 999)))
        futures = run(x[-order:], fit(run(x[:order], beta, drawn[:-3]))[0], drawn[-3:])[order:]
        futures.sort(axis=1)
        widths.append(futures[:, 974] - futures[:, 24])
    return np.transpose(widths)


def w5(rng, lags=4):
    """With the level and the change last, one Cholesky factor holds the t ratio."""
    changes = rng.standard_normal((BATCH, 100))
    rows = 99 - lags
    columns = np.empty((BATCH, lags + 4, rows))
    columns[:, 0], columns[:, 1] = 1, np.arange(rows)
    columns[:, 2:-2] = sliding_window_view(changes[:, 1:-1], rows, axis=1)
    columns[:, -2], columns[:, -1] = changes.cumsum(axis=1)[:, lags:-1], changes[:, lags + 1 :]
    lower = np.linalg.cholesky(columns @ columns.transpose(0, 2, 1))
    return (lower[:, -1, -2] / lower[:, -1, -1] * np.sqrt(rows - lags - 3))[None]


def w6(rng):
    """The one-step fit serves both forecasts."""
    first, second = np.array(VAR_LAGS)
    x = rng.standard_normal((104, 3, BATCH))
    x[1] += first @ x[0]
    for t in range(2, 104):
        x[t] += first @ x[t - 1] + second @ x[t - 2]
    x = np.ascontiguousarray(x.transpose(2, 0, 1))
    design = np.concatenate([np.ones((BATCH, 99, 1)), x[:, 1:100], x[:, :99]], axis=2)
    betas = []
    for h in range(1, 5):
        rows = design[:, :-h].transpose(0, 2, 1)
        betas.append(np.linalg.solve(rows @ design[:, :-h], rows @ x[:, 1 + h : 100]))
    latest, iterated = design[:, -1:], []
    direct = [latest @ beta for beta in betas]
    for _ in range(4):
        iterated.append(latest @ betas[0])
        latest = np.concatenate([latest[..., :1], iterated[-1], latest[..., 1:4]], axis=2)
    errors = np.tile(x[:, 100:], (1, 2, 1)) - np.concatenate(iterated + direct, axis=1)
    return errors.T.reshape(24, BATCH) ** 2
