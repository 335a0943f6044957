"""The regression kernels against NumPy, and against exact arithmetic where NumPy's own digits would not do."""

from fractions import Fraction

import numpy as np
import pytest

from mcsim import kernels
from mcsim.statistics.least_squares import CONSTANT, TREND, Column, factor, factors, first_row, lags_of


def design(system, columns, lane):
    first = first_row(columns)
    return np.column_stack(
        [np.broadcast_to(one.values(system, first), system[0, first:].shape)[:, lane] for one in columns]
    )


@pytest.mark.parametrize("seed", range(12))
def test_any_lags_and_differences_give_numpys_factor(seed):
    rng = np.random.default_rng(seed)
    system = rng.normal(size=(3, 60, 16)).cumsum(axis=1) + rng.normal(0, 50)
    terms = [(), (CONSTANT,), (CONSTANT, TREND)][seed % 3]
    regressions = [
        (*terms, *(Column(k, int(rng.integers(9)), int(rng.integers(2))) for k in range(3))) for _ in range(4)
    ]
    for columns, fitted in zip(regressions, factors(system, regressions), strict=True):
        theirs = np.linalg.qr(design(system, columns, 5), "r")
        np.testing.assert_allclose(fitted.upper[..., 5], theirs * np.sign(np.diag(theirs))[:, None], 1e-8, 1e-8)


def exact_solution(rows):
    """Least squares of the last column on the others, in rational numbers."""
    x = np.array([[Fraction(value) for value in row] for row in rows])
    sums = x[:, :-1].T @ x
    for i in range(len(sums)):
        sums[i] /= sums[i, i]
        for j in set(range(len(sums))) - {i}:
            sums[j] -= sums[j, i] * sums[i]
    return sums[:, -1].astype(float)


def test_tightly_cointegrated_levels_keep_their_digits_and_leave_other_lanes_alone():
    rng = np.random.default_rng(0)
    plain = rng.normal(size=(2, 400, 16))
    tight = plain.copy()
    tight[0, :, 3] = 1e4 + (plain[0, :, 3] + 0.5).cumsum().cumsum()
    tight[1, :, 3] = 2 * tight[0, :, 3] + 1e-3 * plain[1, :, 3]
    columns = (CONSTANT, *lags_of([0, 1], range(1, 3)), Column(0))
    ours, others = (factor(system, columns).coefficients(5)[:, 0] for system in (tight, plain))
    np.testing.assert_allclose(ours[:, 3], exact_solution(design(tight, columns, 3)), rtol=1e-5)
    assert np.array_equal(np.delete(ours, 3, 1), np.delete(others, 3, 1))


def test_a_huge_value_outside_the_rows_costs_no_digits():
    system = np.random.default_rng(1).normal(size=(2, 50, 16))
    system[1, -1] = 1e9
    columns = (Column(1, 1), Column(0))
    assert factor(system, columns).coefficients(1)[0, 0, 0] == pytest.approx(
        exact_solution(design(system, columns, 0))[0]
    )


def test_a_collinear_column_gives_no_coefficients():
    x = np.random.default_rng(2).normal(size=(30, 16))
    fitted = factor(np.array([x, 3 * x + 1, x**2]), (CONSTANT, *lags_of(range(3), range(1))))
    assert np.isnan(fitted.coefficients(3)).all() and np.isnan(fitted.last_slope()).all()
    assert np.isfinite(fitted.coefficients(2)).all()


def test_eigenvalues_are_numpys_whatever_the_other_lanes_hold():
    roots = np.random.default_rng(3).normal(size=(5, 4, 32))
    matrices = np.einsum("ikr,jkr->ijr", roots, roots, order="C")
    found, vectors = kernels.eigen.symmetric(matrices)
    np.testing.assert_allclose(np.sort(found.T), np.linalg.eigvalsh(matrices.T), atol=1e-13)
    np.testing.assert_allclose(np.einsum("ikr,kr,jkr->ijr", vectors, found, vectors), matrices, atol=1e-13)
    alone = kernels.eigen.symmetric(np.repeat(matrices[..., 7:8], 16, -1))[0]
    assert np.array_equal(alone[:, 0], found[:, 7])
