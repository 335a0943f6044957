"""Provide random numbers that depend only on the seed, the stream and the replication."""

import hashlib
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mcsim import kernels
from mcsim.base.lazy import cached_property


@lru_cache(maxsize=256)
def stream_key(seed: int, name: str) -> np.ndarray:
    """Return the three random words from which every replication's generator in a stream starts."""
    digest = hashlib.blake2b(f"{seed}/{name}".encode(), digest_size=24).digest()
    return np.frombuffer(digest, "<u8").astype(np.uint64)


def padded(count: int) -> int:
    """Return a block's width. It is an odd number of lane groups, so that its rows do not collide in the cache."""
    return (-(-count // kernels.WIDTH) | 1) * kernels.WIDTH


@dataclass(frozen=True)
class Streams:
    """The named streams of `count` replications, from `first` (counted from 0) on."""

    seed: int
    first: int
    count: int
    prefix: str = ""

    @cached_property
    def width(self) -> int:
        return padded(self.count)

    def within(self, name: str) -> "Streams":
        """Return streams that are independent of these."""
        return Streams(self.seed, self.first, self.count, f"{self.prefix}{name}/")

    def key(self, name: str) -> np.ndarray:
        return stream_key(self.seed, self.prefix + name)

    def normal(self, name: str, length: int) -> np.ndarray:
        return kernels.random.normals(self.key(name), self.first, self.width, length)

    def uniform(self, name: str, length: int) -> np.ndarray:
        return kernels.random.uniforms(self.key(name), self.first, self.width, length)

    def generator(self, name: str, column: int) -> "np.random.Generator":
        """Return a NumPy generator for one replication, for code that wants NumPy's whole interface."""
        entropy = [*map(int, self.key(name)), self.first + column]
        return np.random.Generator(np.random.SFC64(entropy))

    def generator_states(self, name: str) -> np.ndarray:
        """Return the states (replication, 4) in which `generator` starts, without making the generators."""
        halves = [(word & 0xFFFFFFFF, word >> 32) for word in self.key(name).tolist()]
        words = [half for low, high in halves for half in ((low, high) if high else (low,))]
        return kernels.seeding.generator_states(np.array(words, np.uint64), self.first, self.count)
