"""Kernels against plain NumPy versions of the same arithmetic."""

import numpy as np
import pytest

from mcsim import kernels
from mcsim.dgps.sparse_rows import SparseRows
from mcsim.estimators.forecast import percentiles
from mcsim.kernels.streams import Streams
from mcsim.statistics.least_squares import CONSTANT, TREND, Column, factor, solutions

WIDTH = 48


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def test_blocks_start_on_a_cache_line():
    blocks = [Streams(1, 0, WIDTH).normal("a", length) for length in range(1, 40)]
    assert {block.ctypes.data % 64 for block in blocks} == {0}


def test_the_low_rank_factor_is_choleskys(rng):
    columns, root = rng.standard_normal((30, 3)), rng.standard_normal((3, 3))
    middle, block = root @ root.T, rng.standard_normal((30, WIDTH))
    lower = np.linalg.cholesky(np.eye(30) + columns @ middle @ columns.T)
    parts = columns, *kernels.low_rank.factorise(columns, middle.copy())
    np.testing.assert_allclose(kernels.low_rank.multiply(block, *parts, False), lower @ block, atol=1e-12)
    np.testing.assert_allclose(
        kernels.low_rank.multiply(block, *parts, True), np.linalg.solve(lower, block), atol=1e-12
    )


@pytest.mark.parametrize("count", [1, 7, 50])
def test_the_sorted_ends_are_those_of_a_full_sort(rng, count):
    rows = rng.standard_normal((5, 100)).round(1)  # The rounding makes ties.
    rows[0, :60], rows[1, 3] = np.inf, -np.inf
    ends = np.r_[:count, -count:0]
    assert np.array_equal(kernels.tails.sorted_ends(rows, count)[:, ends], np.sort(rows)[:, ends])


@pytest.mark.parametrize("size", [40, 199, 999, 1000])
@pytest.mark.parametrize("tails", [(0.025,), (0.05, 0.03), (0.25,)])
def test_percentiles_are_numpys_whether_or_not_all_draws_are_sorted(rng, size, tails):
    draws = rng.standard_normal((4, size))
    expected = [np.quantile(draws, side, axis=1, method="weibull").T for side in (tails, 1 - np.array(tails))]
    np.testing.assert_allclose(percentiles(draws, tails), expected, atol=1e-12)


def test_solutions_are_least_squares_on_a_window_of_longer_paths(rng):
    system = rng.standard_normal((2, 60, WIDTH)).cumsum(axis=1)[:, 5:45]
    regressions = [(CONSTANT, TREND, Column(1, lag), Column(0, lag + 1, 1), Column(0), Column(1)) for lag in (1, 4)]
    firsts, places = (3, 6), [4, 0, 1, 3]
    coefficients, roots, variances = solutions(system, regressions, firsts, places, 5)
    assert not coefficients[:, 2].any()
    for r, (columns, first) in enumerate(zip(regressions, firsts, strict=True)):
        assert np.array_equal(factor(system, columns, first).upper, factor(system.copy(), columns, first).upper)
        values = np.stack(np.broadcast_arrays(*(column.values(system, first) for column in columns)))
        for replication, rows in enumerate(values.T):
            expected = np.linalg.lstsq(rows[:, :4], rows[:, 4:])[0]
            residuals, root = rows[:, 4:] - rows[:, :4] @ expected, roots[r, ..., replication]
            np.testing.assert_allclose(coefficients[r, places, :, replication], expected, atol=1e-9)
            np.testing.assert_allclose(root.T @ root, residuals.T @ residuals, atol=1e-8)
            np.testing.assert_allclose(variances[r, :, replication], np.square(residuals).mean(axis=0))


@pytest.mark.parametrize("draws_its_own", [False, True])
def test_the_state_space_recursion_follows_its_matrices_through_a_break(rng, draws_its_own):
    shapes, ends, streams = [(2, 3, 3), (2, 3, 3), (2, 2, 6)], np.array([7, 12]), Streams(1, 5, WIDTH)
    transition, loading, observation = (rng.standard_normal(shape) * (rng.random(shape) < 0.6) for shape in shapes)
    shocks, start = np.array([streams.normal(name, 12) for name in "ab"]), rng.standard_normal((3, WIDTH))
    state, expected = start.copy(), []
    for t in range(12):
        regime, inputs = int(t >= 7), np.vstack([np.ones(WIDTH), shocks[:, t]])
        state = transition[regime] @ state + loading[regime] @ inputs
        expected.append(observation[regime] @ np.vstack([state, inputs]))

    keys = np.array([streams.key(name) for name in "ab"])[: 2 * draws_its_own]
    given = np.empty((2, 3, WIDTH)) if draws_its_own else shocks
    rows = tuple(SparseRows.of(transition, loading, observation))
    values = kernels.simulate.state_space(given, keys, streams.first, start, ends, rows, 4)
    np.testing.assert_allclose(values, np.stack(expected[4:], axis=1), atol=1e-9)
    np.testing.assert_allclose(start, state, atol=1e-9)
    assert np.array_equal(given[:, -3:], shocks[:, -3:])


def test_the_future_is_removed_at_every_origin(rng):
    paths, shocks = rng.standard_normal((5, 3, WIDTH)), rng.standard_normal((7, WIDTH))
    response = np.tril(rng.standard_normal((3, 3)))
    expected = [paths[origin] - response @ shocks[origin : origin + 3] for origin in range(5)]
    kernels.simulate.remove_future(paths, shocks, response)
    np.testing.assert_allclose(paths, expected, atol=1e-12)


@pytest.mark.parametrize("count", [1, 16, 17, 40])
def test_the_sorted_ends_are_right_where_one_lane_holds_all_the_large_values(rng, count):
    rows = np.array([np.arange(333.0), rng.standard_normal(333), np.ones(333)])
    rows[1, ::WIDTH] += 100
    ends = np.r_[:count, -count:0]
    assert np.array_equal(kernels.tails.sorted_ends(rows, count)[:, ends], np.sort(rows)[:, ends])


def test_the_moments_of_loss_differences_are_numpys(rng):
    first, second = rng.standard_normal((2, 30, 2, WIDTH))
    first[-3:, 1, 0] = np.nan  # A real series lacks its last origins.
    second[..., 1], second[:10, :, 2] = first[..., 1] + 1e-7, first[:10, :, 2] * (1 + 1e-12)
    differences, weights = first**2 - second**2, np.array([0.7, 0.2])
    found = kernels.comparison.moments(differences, first, second, 1, (1e-9, np.full(WIDTH, 1e-6)), weights)

    differences[..., 1] = differences[:10, :, 2] = 0
    for column, own in enumerate(differences[:, 1].T):
        known = own[~np.isnan(own)]
        centred = known - known.mean()
        products = np.correlate(centred, centred, "full")[len(known) - 1 :]
        variance = (products[0] + 2 * weights @ products[1:3]) / len(known)
        np.testing.assert_allclose(found[:, column], [len(known), known.mean(), variance, np.abs(known).sum()])
