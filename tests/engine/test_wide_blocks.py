"""Blocks may be wider than a sketch of quantiles allows, and no bit may depend on that."""

import pytest

from mcsim.engine import chunk
from mcsim.measures import sketch
from tests.support import run


@pytest.mark.parametrize("measure", ["statistic_sd", "statistic_quantiles"])
def test_the_widest_blocks_give_the_same_bits_as_narrow_ones(monkeypatch, measure):
    study = {"statistics": {"adf": "adf"}, "estimators": {}, "measures": [measure], "replications": 26_000}
    widths, outcomes = [], chunk.outcomes

    def recorded(tasks, streams):
        widths.append(streams.count)
        return outcomes(tasks, streams)

    monkeypatch.setattr(chunk, "outcomes", recorded)
    wide = run(**study).summary
    assert (max(widths) > sketch.EXACT) == (measure == "statistic_sd")
    monkeypatch.setattr(chunk, "BLOCK_NUMBERS", 10_000)
    assert run(**study).summary.equals(wide)
