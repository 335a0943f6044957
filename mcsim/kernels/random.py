"""Keyed random streams: one SFC64 generator per replication, and a ziggurat over its bits.

Draw t of replication r depends on the stream's key, r and t alone.
"""

import math

import numpy as np

from mcsim.kernels import WIDTH
from mcsim.kernels.aligned import empty, zero_words
from mcsim.kernels.jit import allocator, helper, inline, kernel
from mcsim.kernels.lanes import Array, Lanes, Words, any_lane, as_floats, lanes, neighbours, prefetch

U = np.uint64
GOLDEN = U(0x9E3779B97F4A7C15)
TWO = U(0x4000000000000000)  # with 52 random bits beneath it, a double from 2 to 4
WARM_UP = 12  # steps, as SFC64's author prescribes

LAYERS = 1024
TAIL = 4.038849846109505  # where the base layer ends, such that all layers have the same area


def _layer_edges() -> np.ndarray:
    """The right edge of each layer under exp(−x²/2), widest first (Marsaglia and Tsang, 2000)."""
    height = math.exp(-(TAIL**2) / 2)
    area = TAIL * height + math.sqrt(math.pi / 2) * math.erfc(TAIL / math.sqrt(2))
    edges = [area / height, TAIL]
    for _ in range(LAYERS - 2):
        height += area / edges[-1]
        edges.append(math.sqrt(-2 * math.log(height)))
    return np.array([*edges, 0.0])


EDGES = _layer_edges()
HEIGHTS = np.array([math.exp(-(edge**2) / 2) for edge in EDGES])


@inline
def _mix(word: Array) -> Array:
    """SplitMix64's output function: a bijection in which every bit moves every other."""
    word = (word ^ (word >> U(30))) * U(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> U(27))) * U(0x94D049BB133111EB)
    return word ^ (word >> U(31))


@inline
def _signed_unit(bits: Words) -> Lanes:
    """Uniform on the open interval (−1, 1): exactly 2 · _unit(bits) − 1."""
    return as_floats((bits >> 12) | TWO) - 3.0 + 2.0**-52


@inline
def _unit(bits: Array) -> float:
    """Uniform on the open interval (0, 1)."""
    return (np.int64(bits >> U(12)) + 0.5) * 2.0**-52


@helper
def _slow_normal(bits: Array) -> float:
    """Finish the 0.4% of draws that fall outside a layer's core.

    Further bits come from a SplitMix64 seeded by this draw, so every normal uses one SFC64 step.
    """
    spare = bits
    while True:
        layer = bits & U(LAYERS - 1)
        x = (2.0 * _unit(bits) - 1.0) * EDGES[layer]
        if abs(x) < EDGES[layer + U(1)]:
            return x
        while layer == 0:
            excess = -math.log(_unit(_mix(spare + GOLDEN))) / TAIL
            spare += GOLDEN + GOLDEN
            if -2.0 * math.log(_unit(_mix(spare))) > excess * excess:
                return math.copysign(TAIL + excess, x)
        low, high = HEIGHTS[layer], HEIGHTS[layer + U(1)]
        if low + _unit(_mix(spare + GOLDEN)) * (high - low) < math.exp(-0.5 * x * x):
            return x
        spare += GOLDEN + GOLDEN
        bits = _mix(spare)


@helper
def fill_bits(key: Array, first: int, bits: Array) -> None:
    """The output of the generators of replications first, first + 1, …, flat in (time, lane) order."""
    for word in range(3):
        for lane in range(WIDTH):
            bits[word * WIDTH + lane] = _mix(key[word] + U(first + lane) * GOLDEN)
    out = lanes(bits)
    a, b, c = out[0], out[1], out[2]
    for t in range(-WARM_UP, len(out)):  # SFC64, whose counter starts at 1
        output = a + b + (t + WARM_UP + 1)
        a, b, c = b ^ (b >> 11), c + (c << 3), ((c << 24) | (c >> 40)) + output
        out[max(t, 0)] = output


@allocator
def working_space(length: int) -> tuple[Array, Array, Array]:
    """For `fill_normals`: the draws, their bits, and the times at which some need finishing."""
    return empty((length * WIDTH,)), zero_words((max(length, 3) * WIDTH,)), zero_words((length + 1,))


@helper
def fill_normals(key: Array, first: int, normals: Array, bits: Array, unfinished: Array) -> None:
    """Standard normals for one group of replications, flat in (time, lane) order."""
    fill_bits(key, first, bits)
    out, words, count = lanes(normals), lanes(bits), 0
    for t in range(len(out)):
        edge, core = neighbours(EDGES, bits, t * WIDTH, LAYERS - 1)
        x = _signed_unit(words[t]) * edge
        out[t] = x
        unfinished[count] = t  # overwritten unless it is needed, which saves a branch
        count += any_lane(abs(x) >= core)
    for k in range(count):
        start = np.int64(unfinished[k]) * WIDTH
        for i in range(start, start + WIDTH):
            if abs(normals[i]) >= EDGES[(bits[i] & U(LAYERS - 1)) + U(1)]:
                normals[i] = _slow_normal(bits[i])


@kernel
def normals(key: Array, first: int, width: int, length: int) -> Array:
    """A (length, width) block of standard normals, for replications from `first` on."""
    block = empty((length, width))
    flat, bits, unfinished = working_space(length)
    out, drawn = lanes(block), lanes(flat)
    for g in range(out.shape[1]):
        fill_normals(key, first + g * WIDTH, flat, bits, unfinished)
        for t in range(length):
            out[t, g] = drawn[t]
            prefetch(out, t, g + 1)
    return block


@kernel
def uniforms(key: Array, first: int, width: int, length: int) -> Array:
    """The same for the open interval (0, 1)."""
    block, bits = empty((length, width)), working_space(length)[1]
    out, words = lanes(block), lanes(bits)
    for g in range(out.shape[1]):
        fill_bits(key, first + g * WIDTH, bits)
        for t in range(length):
            out[t, g] = _signed_unit(words[t]) * 0.5 + 0.5
    return block
