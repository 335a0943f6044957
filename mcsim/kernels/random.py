"""Keyed random streams: one SFC64 generator per replication, and a ziggurat over its bits.

Draw t of replication r depends on the stream's key, r and t alone.
"""

import math

import numpy as np

from mcsim.kernels.jit import helper, inline, kernel
from mcsim.kernels.lanes import Array

U = np.uint64
GOLDEN = U(0x9E3779B97F4A7C15)
TILE = 256  # generators stepped together; their state stays in the first-level cache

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
def _step(state: Array, counter: int, bits: Array) -> None:
    for lane in range(TILE):
        a, b, c = state[lane], state[TILE + lane], state[2 * TILE + lane]
        output = a + b + U(counter)
        state[lane] = b ^ (b >> U(11))
        state[TILE + lane] = c + (c << U(3))
        state[2 * TILE + lane] = ((c << U(24)) | (c >> U(40))) + output
        bits[lane] = output


@helper
def _seed(key: Array, first: int, state: Array, bits: Array) -> int:
    """Start the generators of replications first, first + 1, …; return the next counter."""
    for word in range(3):
        for lane in range(TILE):
            state[word * TILE + lane] = _mix(key[word] + U(first + lane) * GOLDEN)
    for counter in range(1, 13):  # the warm-up that SFC64's author prescribes
        _step(state, counter, bits)
    return 13


@inline
def _unit(bits: Array) -> float:
    """Uniform on the open interval (0, 1)."""
    return (np.int64(bits >> U(12)) + 0.5) * 2.0**-52


@inline
def _candidate(bits: Array) -> tuple[Array, float]:
    layer = bits & U(LAYERS - 1)
    return layer, (np.int64(bits) >> 11) * 2.0**-52 * EDGES[layer]


@helper
def _slow_normal(bits: Array) -> float:
    """Finish the 0.4% of draws that fall outside a layer's core.

    Further bits come from a SplitMix64 seeded by this draw, so every normal uses one SFC64 step.
    """
    spare = bits
    while True:
        layer, x = _candidate(bits)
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


@kernel
def draw(key: Array, first: int, width: int, length: int, normal: bool) -> Array:
    """A (length, width) block of standard normals or uniforms, for replications from `first` on."""
    block = np.empty((length, width))
    state, bits = np.empty(3 * TILE, U), np.empty(TILE, U)
    for start in range(0, width, TILE):
        counter = _seed(key, first + start, state, bits)
        count = min(TILE, width - start)
        for t in range(length):
            _step(state, counter + t, bits)
            if normal:
                for lane in range(count):
                    layer, x = _candidate(bits[lane])
                    if abs(x) >= EDGES[layer + U(1)]:
                        x = _slow_normal(bits[lane])
                    block[t, U(start + lane)] = x
            else:
                for lane in range(count):
                    block[t, U(start + lane)] = _unit(bits[lane])
    return block
