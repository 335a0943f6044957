"""What a source stores as a number or as a date keeps that meaning."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mcsim
from tests.data.support import found_in, workbook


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


@pytest.mark.parametrize("decimal", [None, ","])
def test_a_typed_number_has_no_thousands_separator(decimal):
    cells, values = ["2,5", "2,25", 2.125, 2.375, "2,75"], [2.5, 2.25, 2.125, 2.375, 2.75]
    down = [("year", "rate"), (), *zip(range(2001, 2006), cells, strict=True)]
    across = [("id", *range(2001, 2006)), ("rate", *cells)]
    for rows in (down, across):
        assert found_in(workbook(rows), "rate", decimal=decimal)[0] == {"rate": values}
    frame = pd.DataFrame({"rate": [2.125, 2.375, 1.625], "share": ["3,5 %", "4,5 %", "2,5 %"]})
    assert found_in(frame, "rate", decimal=decimal)[0] == {"rate": [2.125, 2.375, 1.625]}
