"""Draw keyed random streams. Each replication has one SFC64 generator, and a ziggurat makes its bits normal.

Draw t of replication r depends on the stream's key, r and t alone.
"""

import math

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from mcsim.kernels import WIDTH
from mcsim.kernels.aligned import empty, zero_words
from mcsim.kernels.jit import allocator, helper, inline, kernel
from mcsim.kernels.lanes import Array, Lanes, Words, as_floats, lane_bits, lanes, neighbours, prefetch

U = np.uint64
GOLDEN = U(0x9E3779B97F4A7C15)
TWO = U(0x4000000000000000)  # With 52 random bits beneath it, this word is a double from 2 to 4.
WARM_UP = 12  # SFC64's author prescribes this many steps.
AHEAD = 4  # Bits are made this many steps early, so that the CPU makes them while it looks up earlier ones.

LAYERS = 1024
TAIL = 4.038849846109505  # The base layer ends here, so that all layers have the same area.


def _layer_edges() -> np.ndarray:
    """Return the right edge of each layer under exp(−x²/2), widest first (Marsaglia and Tsang, 2000)."""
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
    """Apply SplitMix64's output function, which is a bijection in which every bit moves every other."""
    word = (word ^ (word >> U(30))) * U(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> U(27))) * U(0x94D049BB133111EB)
    return word ^ (word >> U(31))


@inline
def _signed_unit(bits: Words) -> Lanes:
    """Return a uniform draw on the open interval (−1, 1). It is exactly 2 · _unit(bits) − 1."""
    return as_floats((bits >> 12) | TWO) - 3.0 + 2.0**-52


@inline
def _unit(bits: Array) -> float:
    """Return a uniform draw on the open interval (0, 1)."""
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


@inline
def _step(state: tuple[Words, Words, Words], t: int) -> tuple[Words, tuple[Words, Words, Words]]:
    """Return SFC64's output number t, and its next state. The outputs that warm it up have negative numbers."""
    a, b, c = state
    output = a + b + (t + WARM_UP + 1)
    return output, (b ^ (b >> 11), c + (c << 3), ((c << 24) | (c >> 40)) + output)


@inline
def _seeded(key: Array, first: int, scratch: Array) -> tuple[Words, Words, Words]:
    """Return the warmed-up generators of the replications first, first + 1, and so on."""
    for word in range(3):
        for lane in range(WIDTH):
            scratch[word * WIDTH + lane] = _mix(key[word] + U(first + lane) * GOLDEN)
    words = lanes(scratch)
    state = words[0], words[1], words[2]
    for t in range(-WARM_UP, 0):
        _, state = _step(state, t)
    return state


@helper
def fill_bits(key: Array, first: int, bits: Array) -> None:
    """Fill `bits`, which is flat in (time, lane) order, for the group of replications that starts at `first`."""
    words, state = lanes(bits), _seeded(key, first, bits)
    for t in range(len(words)):
        words[t], state = _step(state, t)


@allocator
def working_space(length: int) -> tuple[Array, Array]:
    """Return the arrays `bits` and `unfinished` that `fill_normals` needs for this many draws."""
    return zero_words(((length + AHEAD) * WIDTH,)), zero_words((length + 1,))


@helper
def fill_normals(key: Array, first: int, normals: Array, bits: Array, unfinished: Array) -> None:
    """Fill `normals`, which is flat in (time, lane) order, for the group of replications that starts at `first`."""
    out, words, state = lanes(normals), lanes(bits), _seeded(key, first, bits)
    for t in range(AHEAD):
        words[t], state = _step(state, t)
    count = U(0)
    for t in range(len(out)):
        words[U(t + AHEAD)], state = _step(state, t + AHEAD)
        edge, core = neighbours(EDGES, bits, t * WIDTH, LAYERS - 1)
        x = _signed_unit(words[t]) * edge
        out[t] = x
        outside = lane_bits(abs(x) >= core)
        unfinished[count] = (t << WIDTH) | outside  # The next step overwrites it if no lane is outside its core.
        count += U(outside != 0)
    for k in range(count):
        time, outside = divmod(np.int64(unfinished[k]), 1 << WIDTH)
        while outside:
            i = U(time * WIDTH + trailing_zeros(outside))
            normals[i] = _slow_normal(bits[i])
            outside &= outside - 1  # This clears the lowest bit.


@kernel
def normals(key: Array, first: int, width: int, length: int) -> Array:
    """Return standard normals (length, width), for the replications from `first` on."""
    block = empty((length, width))
    flat, (bits, unfinished) = empty((length * WIDTH,)), working_space(length)
    out, drawn = lanes(block), lanes(flat)
    for g in range(out.shape[1]):
        fill_normals(key, first + g * WIDTH, flat, bits, unfinished)
        for t in range(length):
            out[t, g] = drawn[t]
            prefetch(out, t, g + 1)
    return block


@kernel
def uniforms(key: Array, first: int, width: int, length: int) -> Array:
    """Return uniform draws (length, width) on the open interval (0, 1), for the replications from `first` on."""
    block, bits = empty((length, width)), working_space(length)[0]
    out, words = lanes(block), lanes(bits)
    for g in range(out.shape[1]):
        fill_bits(key, first + g * WIDTH, bits)
        for t in range(length):
            out[t, g] = _signed_unit(words[t]) * 0.5 + 0.5
    return block
