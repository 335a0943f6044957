import math

import numpy as np
import pytest
from scipy import stats

from mcsim.kernels import random
from mcsim.kernels.streams import Streams
from tests.support import assert_mean

MASK = 2**64 - 1


def splitmix(word):
    word = (word ^ word >> 30) * 0xBF58476D1CE4E5B9 & MASK
    word = (word ^ word >> 27) * 0x94D049BB133111EB & MASK
    return word ^ word >> 31


def numpy_bits(key, replication, count):
    generator = np.random.SFC64()
    words = [splitmix((int(word) + replication * 0x9E3779B97F4A7C15) & MASK) for word in key]
    generator.state = generator.state | {"state": {"state": np.array([*words, 1], np.uint64)}}
    return generator.random_raw(12 + count)[12:]


@pytest.mark.parametrize("first", [0, 10**10])
def test_the_bits_are_numpys_sfc64(first):
    streams = Streams(7, first, 48)
    uniforms, normals = streams.uniform("a", 50), streams.normal("a", 50)
    for column in (0, 17, 47):
        bits = numpy_bits(streams.key("a"), first + column, 50)
        assert np.array_equal(uniforms[:, column], ((bits >> 12) + 0.5) * 2.0**-52)
        layer = (bits % 1024).astype(int)
        candidates = (2 * uniforms[:, column] - 1) * random.EDGES[layer]
        quick = np.abs(candidates) < random.EDGES[layer + 1]
        assert np.array_equal(normals[quick, column], candidates[quick])


def test_the_ziggurats_layers_have_equal_areas():
    areas = random.EDGES[1:-1] * np.diff(random.HEIGHTS[1:])
    base = random.TAIL * random.HEIGHTS[1] + math.sqrt(2 * math.pi) * stats.norm.sf(random.TAIL)
    np.testing.assert_allclose(areas, base, rtol=1e-8)


def test_the_normals_follow_the_normal_law_into_the_tails():
    edges = np.r_[-np.inf, -4.6, -4.3, -4.04, np.linspace(-3.8, 3.8, 381), 4.04, 4.3, 4.6, np.inf]
    counts = sum(np.histogram(Streams(1, 2000 * k, 2000).normal("a", 2000), edges)[0] for k in range(10))
    expected = counts.sum() * np.diff(stats.norm.cdf(edges))
    assert stats.chisquare(counts, expected).pvalue > 1e-4
    tails = [0, 1, 2, -3, -2, -1]
    assert np.all(np.abs(counts - expected)[tails] < 4 * np.sqrt(expected[tails]))


def test_draws_are_independent_across_time_replications_streams_and_seeds():
    z = Streams(1, 0, 2000).normal("a", 200)
    pairs = [(z[1:], z[:-1]), (z[:, 1:], z[:, :-1]), (z[:, 16:], z[:, :-16])]
    pairs += [(z, Streams(1, 0, 2000).normal("b", 200)), (z, Streams(2, 0, 2000).normal("a", 200))]
    for a, b in pairs:
        assert_mean((a * b).ravel(), 0)
        assert_mean(((a * a - 1) * (b * b - 1)).ravel(), 0)
    assert stats.kstest(z[0], "norm").pvalue > 1e-4


def test_seeds_1_and_2_share_no_stream():
    first, second = (Streams(seed, 0, 50_000).normal("shocks/0", 4) for seed in (1, 2))
    assert not np.intersect1d(first, second).size


def test_a_draw_depends_only_on_its_replication_and_time():
    whole = Streams(3, 0, 100).normal("a", 300)
    assert np.array_equal(Streams(3, 37, 1).normal("a", 300)[:, 0], whole[:, 37])
    for length in (1, 2, 50):
        assert np.array_equal(Streams(3, 0, 100).normal("a", length), whole[:length])
