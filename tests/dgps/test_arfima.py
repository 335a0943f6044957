"""The convolution that draws fractional noise, against the Cholesky factor of its covariance."""

import numpy as np
import pytest
from scipy import linalg, special

from mcsim.dgps import arfima
from mcsim.kernels.streams import Streams
from tests.support import draw, process, rows, run, shocks


def autocovariances(d, length, sd=1):
    """By their ratios, since gamma functions of long lags lose digits that the factor needs."""
    k = np.arange(1, length)
    return sd**2 * special.gamma(1 - 2 * d) / special.gamma(1 - d) ** 2 * np.cumprod(np.r_[1, (k - 1 + d) / (k - d)])


def factor(d, length, sd=1):
    return np.linalg.cholesky(linalg.toeplitz(autocovariances(d, length, sd)))


@pytest.mark.parametrize("d", [-0.49, -0.2, 0.3, 0.49])
@pytest.mark.parametrize("length", [1, 2, 3, 64, 65, 1000])
def test_the_draw_is_the_cholesky_draw(d, length):
    expected = factor(d, length, 2) @ shocks(length)
    np.testing.assert_allclose(draw(length, type="arfima", d=d, sd=2), expected, rtol=0, atol=1e-9)


def test_an_arma_part_gives_the_cholesky_draw_too():
    settings = {"type": "arfima", "d": 0.3, "ar": [0.5], "ma": [0.4]}
    covariance = linalg.toeplitz(process(**settings).theory.moments(0).autocovariances(100))
    np.testing.assert_allclose(draw(100, **settings), np.linalg.cholesky(covariance) @ shocks(100), atol=1e-9)


def test_after_a_break_each_value_is_drawn_given_the_whole_past():
    breaks = [{"at": 20, "d": -0.2, "sd": 3}, {"at": 20, "d": -0.3}, {"at": 45, "d": 0.45}]
    e, expected = shocks(75), np.zeros((75, 16))
    for d, sd, begin, end in ((0.3, 1, 0, 25), (-0.3, 3, 25, 50), (0.45, 3, 50, 75)):
        lower = factor(d, end, sd)
        implied = np.linalg.solve(lower[:begin, :begin], expected[:begin])
        expected[begin:end] = lower[begin:] @ np.concatenate([implied, e[begin:end]])
    np.testing.assert_allclose(draw(70, type="arfima", d=0.3, burn_in=5, breaks=breaks), expected[5:], atol=1e-10)


@pytest.mark.parametrize("sums", [0, 1])
def test_the_responses_are_the_corner_of_the_cholesky_factor(sums):
    (responses,) = process("arfima", d=0.3 + sums, burn_in=4).own_responses(30, 32, 5)
    corner = factor(0.3, 41)[36:, 36:]
    np.testing.assert_allclose(responses[0], corner.cumsum(axis=0) if sums else corner, atol=1e-12)


def test_the_last_value_of_the_longest_path_is_its_best_predictor_plus_its_shock():
    d, n = 0.4, 99_999
    j = np.arange(1, n + 1)
    weights = -special.binom(d, j) * (-1.0) ** j * special.poch(n - d + 1, d) / special.poch(n - j - d + 1, d)
    variance = special.poch(n + 1 - d, d) * special.poch(n + 1 - d, -d)  # both from Hosking (1981)
    x = draw(n + 1, type="arfima", d=d)
    np.testing.assert_allclose(x[-1], weights @ x[-2::-1] + np.sqrt(variance) * shocks(n + 1)[-1], atol=1e-7)


ARMA_PARTS = [
    {"d": 0.3, "ar": [0.5], "ma": [0.4]},
    {"d": -0.45, "ar": [1.2, -0.5]},
    {"d": 0.45, "ar": [0.95], "sd": 3},
    {"d": 0.2, "ma": [0.5, 2.0, -0.3]},  # It is not invertible, and has complex roots.
    {"d": 0.4, "ma": [-1.0]},
    {"d": 0.3, "ma": [0.5, 0.0]},
    {"d": 0.0, "ar": [0.0, 0.0, 0.0, 0.7], "ma": [0.3]},
]


@pytest.mark.parametrize("settings", ARMA_PARTS, ids=str)
def test_a_long_path_with_an_arma_part_is_the_cholesky_draw(settings):
    length = arfima.SHORT_PATH + 100
    covariance = linalg.toeplitz(process("arfima", **settings).theory.moments(0).autocovariances(length))
    expected = np.linalg.cholesky(covariance) @ shocks(length)
    np.testing.assert_allclose(draw(length, type="arfima", **settings), expected, rtol=0, atol=1e-8 * expected.std())


def test_the_convolution_and_the_recursion_agree_across_breaks(monkeypatch):
    breaks = [{"at": 20, "ar": [-0.3], "sd": 2}, {"at": 45, "d": -0.2, "ar": [], "ma": []}, {"at": 60, "ma": [1.5]}]
    settings = {"type": "arfima", "d": 1.3, "ar": [0.5], "ma": [0.4], "burn_in": 5, "breaks": breaks}
    by_recursion = draw(80, **settings)
    monkeypatch.setattr(arfima, "SHORT_PATH", 0)
    by_convolution = draw(80, **settings)
    assert not np.array_equal(by_convolution, by_recursion)
    np.testing.assert_allclose(by_convolution, by_recursion, atol=1e-9)


def test_an_arma_part_does_not_limit_the_length():
    dgps = {"a": {"type": "arfima", "d": 0.3, "ma": [0.5]}}
    assert rows(run(dgps=dgps, sample_sizes=30_000, replications=16), "msfe")[0]["replications"] == 16


def test_no_bit_depends_on_the_block_or_on_the_other_sample_sizes():
    noise = process("arfima", d=0.3)
    wide, narrow = (noise.draw(Streams(1, first, 200 - first), 50, 50).system[0] for first in (0, 195))
    assert np.array_equal(wide[:, 195:200], narrow[:, :5])
    study = {"dgps": {"a": {"type": "arfima", "d": 0.3}}, "measures": ["msfe", "bias"]}
    assert rows(run(**study, sample_sizes=[30, 300]), sample_size=30) == rows(run(**study, sample_sizes=[30]))
