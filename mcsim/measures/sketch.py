"""Quantiles in bounded memory.

A sketch counts values in buckets of neighbouring floats: a value's bucket is its bit pattern without the last
`shift` bits, and `shift` is the least that leaves at most `BUCKETS` occupied. So a sketch is exact for few
values, adapts to any scale and spread, and does not depend on the order in which values arrive.

As an array it is (2, 1 + BUCKETS): the shift and then the buckets, over their number and then their counts.
"""

import numpy as np

BUCKETS = 2048
_MAGNITUDE = np.int64(2**63 - 1)


def _packed(shift: int, keys: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """From ascending keys, which may repeat."""
    sketch = np.zeros((2, 1 + BUCKETS), np.int64)
    if len(keys):
        if len(keys) > BUCKETS:
            # Neighbours stay apart while the highest bit in which they differ is kept.
            differences = (keys[1:] ^ keys[:-1]).view(np.uint64)
            extra = int(np.partition(differences, -BUCKETS)[-BUCKETS]).bit_length()
            shift, keys = shift + extra, keys >> extra
        starts = np.flatnonzero(np.r_[True, keys[1:] != keys[:-1]])
        sketch[:, 0] = shift, len(starts)
        sketch[:, 1 : 1 + len(starts)] = keys[starts], np.add.reduceat(counts, starts)
    return sketch


def _unpacked(sketch: np.ndarray) -> tuple[int, np.ndarray, np.ndarray]:
    shift, used = sketch[:, 0].tolist()
    return shift, sketch[0, 1 : 1 + used], sketch[1, 1 : 1 + used]


def of(values: np.ndarray) -> np.ndarray:
    bits = np.sort(values[np.isfinite(values)]).view(np.int64)
    return _packed(0, np.where(bits < 0, -(bits & _MAGNITUDE), bits), np.ones(len(bits), np.int64))


def merge(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    parts = _unpacked(first), _unpacked(second)
    shift = max(part[0] for part in parts)
    keys = np.concatenate([keys >> (shift - own) for own, keys, _ in parts])
    order = np.argsort(keys, kind="stable")
    return _packed(shift, keys[order], np.concatenate([part[2] for part in parts])[order])


def _floats(keys: np.ndarray) -> np.ndarray:
    return np.sign(keys) * np.abs(keys).view(np.float64)


def quantiles(sketch: np.ndarray, probabilities: np.ndarray) -> tuple[np.ndarray, np.ndarray, int]:
    """The quantiles, their MCSEs, and the number of values.

    The MCSE is the distribution-free 95% interval's width over 2 × 1.96, with an allowance for the bucket.
    """
    shift, keys, counts = _unpacked(sketch)
    n = int(counts.sum())
    if n == 0:
        return probabilities * np.nan, probabilities * np.nan, 0
    low, ends = _floats(keys << shift), np.cumsum(counts)
    widths = _floats((keys << shift) + (1 << shift) - 1) - low
    # Within a bucket, values are taken to be evenly spread.
    ranks = np.column_stack([ends - counts, ends - 1]).ravel()
    values = np.column_stack([low + widths / counts / 2, low + widths - widths / counts / 2]).ravel()

    def at(p: np.ndarray) -> np.ndarray:
        return np.interp(p * (n - 1), ranks, values)

    margin = 1.96 * np.sqrt(probabilities * (1 - probabilities) / n)
    bucket = np.searchsorted(ends, probabilities * (n - 1))
    sampling = (at(probabilities + margin) - at(probabilities - margin)) / (2 * 1.96)
    return at(probabilities), np.hypot(sampling, widths[bucket] * counts[bucket] / n), n
