"""Compute, for a whole block, the state in which NumPy's SFC64 generator starts for a seed.

Making a NumPy generator takes many microseconds, which would be most of a compiled plug-in's time. This is the same
arithmetic (O'Neill's seed sequence, as NumPy documents it), so that both ways give the same random numbers.
"""

import numpy as np

from mcsim.kernels.jit import inline, kernel
from mcsim.kernels.lanes import Array
from mcsim.kernels.random import WARM_UP, U

POOL = 4  # The seed is mixed into this many 32-bit words.
LOW = U(0xFFFFFFFF)


@inline
def _hashed(word: Array, constant: Array, multiplier: int) -> tuple[Array, Array]:
    """Return the scrambled word, and the constant for the next word."""
    following = (constant * U(multiplier)) & LOW
    value = ((word ^ constant) * following) & LOW
    return value ^ (value >> U(16)), following


@inline
def _mixed(into: Array, word: Array) -> Array:
    value = (U(0xCA01F9DD) * into - U(0x4973F715) * word) & LOW
    return value ^ (value >> U(16))


@kernel
def generator_states(key_words: Array, first: int, count: int) -> Array:
    """Return (replication, 4): the states of SFC64([*key, replication]), where the key is given as 32-bit words."""
    states, words, pool = np.zeros((count, 4), U), np.zeros(len(key_words) + 2, U), np.zeros(POOL, U)
    for i in range(len(key_words)):
        words[i] = key_words[i]
    for r in range(count):
        words[-2], words[-1] = U(first + r) & LOW, U(first + r) >> U(32)
        constant = U(0x43B0D7E5)
        for i in range(POOL):
            pool[i], constant = _hashed(words[i], constant, 0x931E8875)
        for source in range(len(words) - (words[-1] == 0)):
            for target in range(POOL):
                if source != target:
                    word, constant = _hashed(pool[source] if source < POOL else words[source], constant, 0x931E8875)
                    pool[target] = _mixed(pool[target], word)
        constant = U(0x8B51F9DD)
        for i in range(6):
            word, constant = _hashed(pool[i % POOL], constant, 0x58F38DED)
            states[r, i // 2] |= word << U(32 * (i % 2))
        a, b, c = states[r, 0], states[r, 1], states[r, 2]
        for step in range(WARM_UP):
            a, b, c = b ^ (b >> U(11)), c + (c << U(3)), ((c << U(24)) | (c >> U(40))) + a + b + U(step + 1)
        states[r, 0], states[r, 1], states[r, 2], states[r, 3] = a, b, c, WARM_UP + 1
    return states
