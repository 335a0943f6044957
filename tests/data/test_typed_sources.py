"""What a source stores as a number or as a date keeps that meaning."""

from pathlib import Path

import numpy as np
import pandas as pd

from tests.data.support import found_in


def sources(frame):
    """Return the frame itself, and the same frame as a Parquet file."""
    frame.to_parquet("data.parquet")
    return frame, Path("data.parquet")


def test_a_missing_code_is_found_in_single_precision():
    values = np.float32([-99.99, 0.52, -2.68, 1.81])
    frame = pd.DataFrame({"year": range(2001, 2005), "y": values})
    frame.to_stata("data.dta", write_index=False)
    for source in (*sources(frame), Path("data.dta")):
        assert found_in(source, missing=("-99.99",))[0] == {"y": values[1:].tolist()}
        assert "set `missing: -99.99`" in found_in(source)[1]
