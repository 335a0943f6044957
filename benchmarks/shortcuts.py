"""What mcsim gains where it overrides numba's private methods, and what its own Fourier transform gains."""

import json
import time

import numpy as np
from scipy import fft

from benchmarks import timing
from benchmarks.timing import header, row
from benchmarks.waits import HERE, ROUNDS, in_a_process
from benchmarks.workloads import W1, W2, W6
from mcsim import kernels

SHORT_RUNS = """
import json, sys, tempfile
import mcsim
from mcsim.kernels import compiler, jit

exec(sys.argv[1])
for spec in json.loads(sys.argv[2]):
    with tempfile.TemporaryDirectory() as folder:
        mcsim.run(spec | {"replications": 1000}, folder, workers=1, progress=False)
"""


def _without(changes, specs, cold):
    timers = [
        lambda change=change: in_a_process(HERE, "-c", SHORT_RUNS, change, json.dumps(specs), cold=cold)[2]
        for change in ("pass", *changes.values())
    ]
    ours, *others = timing.in_turns(*timers, rounds=ROUNDS)
    for label, seconds in zip(changes, others, strict=True):
        row(label, f"{np.median(ours):.2f}", f"{np.median(seconds):.2f}", f"{np.median(seconds / ours):.2f}")


def overrides():
    header("override", "seconds of CPU with it", "without it", "ratio")
    _without({"`compiler._KernelCode`": "compiler.NEWEST_TRIED = (0, 0)"}, [W1, W2, W6], cold=True)
    _without({"`jit._load_without_the_compiler`": "jit._load_without_the_compiler = id"}, [W1], cold=False)


def _by_scipy(series, before, weights, after):
    """The series are (replication, time), which is the layout that suits SciPy best."""
    size = fft.next_fast_len(2 * len(weights) - 1, real=True)
    spectrum = fft.rfft(series * before, size)
    spectrum *= fft.rfft(weights, size)
    return fft.irfft(spectrum, size)[:, : len(weights)] * after


def _timer(function, *arguments):
    function(*arguments)

    def once():
        began = time.process_time()
        function(*arguments)
        return time.process_time() - began

    return once


def transforms():
    header("one convolution, T", "µs with mcsim's transform", "with SciPy's", "ratio")
    rng = np.random.default_rng(1)
    for length, width in ((100, 3_216), (1_000, 816), (10_000, 112), (100_000, 16)):
        block, factors = rng.standard_normal((length, width)), rng.standard_normal((3, length))
        own = _timer(kernels.convolution.convolve, block, *factors, kernels.convolution.tree_of_roots(length))
        ours, theirs = timing.in_turns(own, _timer(_by_scipy, block.T.copy(), *factors)) / width * 1e6
        row(f"{length:,}", f"{np.median(ours):,.2f}", f"{np.median(theirs):,.2f}", f"{np.median(theirs / ours):.2f}")
