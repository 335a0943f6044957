"""Processes of several series, against their own equations."""

import numpy as np
import pytest
from scipy.linalg import solve_discrete_lyapunov

from mcsim.base import limits
from mcsim.kernels.streams import Streams
from tests.support import assert_mean, cli, process, refused, run, shocks, values

A1, A2, M = np.array([[0.5, 0.2], [-0.1, 0.4]]), np.array([[0.1, 0], [0.2, -0.3]]), np.array([[0, 0.7], [0.3, 0.1]])
COVARIANCE = np.array([[2, 0.6], [0.6, 1]])


def paths(length, count=16, **settings):
    return process(**settings).draw(Streams(1, 0, count), length, length).system[..., :count]


def innovations(length):
    return np.einsum("ij,jtr->tir", np.linalg.cholesky(COVARIANCE), [shocks(length, source=k) for k in range(2)])


def test_a_varma_follows_its_equation_through_a_burn_in_and_a_break_that_adds_a_lag():
    u, x = np.concatenate([np.zeros((2, 2, 16)), innovations(23)]), np.zeros((25, 2, 16))
    for t in range(2, 25):
        is_late = t - 2 >= 3 + 8
        x[t] = np.c_[[1, -2]] + A1 @ x[t - 1] + is_late * A2 @ x[t - 2] + u[t] + M @ u[t - 1]
    settings = {"ar": [A1], "ma": [M], "intercept": [1, -2], "covariance": COVARIANCE, "start": "zero", "burn_in": 3}
    ours = paths(20, type="var", breaks={"at": 8, "ar": [A1.tolist(), A2.tolist()]}, **settings)
    np.testing.assert_allclose(ours, x[5:].swapaxes(0, 1), atol=1e-12)


def test_a_vecm_follows_its_equation():
    alpha, beta, u, x = np.c_[[-0.4, 0.1]], np.c_[[1, -2]], innovations(20), np.zeros((22, 2, 16))
    for t in range(2, 22):
        x[t] = x[t - 1] + 0.5 + alpha @ beta.T @ x[t - 1] + A2 @ (x[t - 1] - x[t - 2]) + u[t - 2]
    ours = paths(20, type="vecm", alpha=[-0.4, 0.1], beta=[1, -2], gamma=[A2], intercept=0.5, covariance=COVARIANCE)
    np.testing.assert_allclose(ours, x[2:].swapaxes(0, 1), atol=1e-12)


def test_a_stationary_start_has_the_stationary_moments():
    first = paths(1, 20_000, type="var", ar=[A1], intercept=[1, 0], covariance=COVARIANCE)[:, 0]
    mean, gamma = np.linalg.solve(np.eye(2) - A1, [1, 0]), solve_discrete_lyapunov(A1, COVARIANCE)
    assert_mean(first, mean)
    assert_mean((first - np.c_[mean])[:, None] * (first - np.c_[mean]), gamma)
    dgps = {"s": {"type": "var", "ar": [A1], "covariance": COVARIANCE}}
    found = values(run(dgps=dgps, measures={"type": "autocovariance", "lags": 1}), series="x2")
    np.testing.assert_allclose(found, [gamma[1, 1], (A1 @ gamma)[1, 1]])


def test_a_singular_covariance_ties_the_series():
    x = paths(5, type="var", covariance=[[1, 2, 0], [2, 4, 0], [0, 0, 0]])
    assert np.array_equal(x[1], 2 * x[0]) and not x[2].any() and x[0].all()


def test_the_most_series_run():
    dgps = {"s": {"type": "var", "ar": [0.5 * np.eye(limits.SERIES)]}}
    results = run(
        dgps=dgps, estimators={"v": {"type": "var", "order": 1}}, sample_sizes=400, replications=32, horizons=1
    )
    assert (
        np.all(np.abs(values(results, "msfe") - 1 - 41 / 400) < 0.15) and len(values(results, "msfe")) == limits.SERIES
    )


@pytest.mark.parametrize(
    "settings, cause",
    [
        ({"ar": A1}, "write a list of matrices"),
        ({"series": ["a", "b", "c"], "ar": [A1]}, "must have 3 rows"),
        ({"covariance": [[1, 2], [2, 1]]}, "not positive semi-definite"),
        ({"covariance": [[0, 1], [1, 0]]}, "not positive semi-definite"),
        ({"covariance": [[1, 0.2], [0.3, 1]]}, "must be symmetric"),
        ({"ar": [np.eye(2)]}, "set `start: zero`"),
        ({"series": ["a", "a"]}, "names a series twice"),
        ({"ar": [A1], "intercept": [1, 2, 3]}, "one for each series, not 3"),
        ({"ar": [A1], "given": 1}, "not for a system"),
        ({"ar": [A1], "breaks": {"at": 5, "ar": [0.5]}}, "cannot change the number of shocks"),
        ({"type": "vecm", "alpha": [[-0.3, 0]], "beta": [[1, -1]]}, "more relations than series"),
        ({"type": "vecm", "alpha": [1, 0], "beta": [1, 0, 0]}, "must have 2 rows"),
        ({"type": "vecm", "alpha": [1, 0], "beta": [1, 0], "start": "stationary"}, "no stationary distribution"),
        ({"type": "state_space", "transition": 0, "loading": 1, "observation": [[1], [1, 2]]}, "each of the 1 states"),
    ],
)
def test_a_faulty_system_is_refused(settings, cause):
    assert cause in refused(dgps={"s": {"type": "var"} | settings})


def test_the_error_names_the_line(tmp_path):
    lines = ["sample_sizes: 9", "dgps:", "  s:", "    type: var", "    covariance: [[1, 2], [2, 1]]"]
    (tmp_path / "spec.yaml").write_text("\n".join(lines))
    assert "spec.yaml:5" in cli("validate", tmp_path / "spec.yaml", expect=2).stderr
