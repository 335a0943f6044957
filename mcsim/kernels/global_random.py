"""Seed and read the generators behind `np.random` and `random` in compiled code. Python cannot reach them."""

import random

import numpy as np

from mcsim.kernels.jit import kernel


@kernel
def seed(number: int) -> None:
    np.random.seed(number)
    random.seed(number ^ 0x5BD1E995)


@kernel
def draw() -> tuple[float, float]:
    return np.random.random(), random.random()
