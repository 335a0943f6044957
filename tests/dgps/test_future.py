"""The future's moments for a run of origins, against those for one origin at a time."""

import numpy as np
import pytest

from mcsim.kernels.streams import Streams
from tests.support import process

GARCH = {"type": "garch", "alpha": 0.1, "beta": 0.8}


@pytest.mark.parametrize("target", ["level", "difference"])
@pytest.mark.parametrize("innovations", [{"type": "normal"}, GARCH], ids=["normal", "garch"])
def test_runs_of_origins_around_a_break_agree_with_single_origins(innovations, target):
    dgp = process("arima", ar=[0.7], innovations=innovations, breaks=[{"at": 30, "ar": [-0.4], "sd": 2}])
    future, origins = dgp.draw(Streams(1, 0, 16), 20, 43).future, range(20, 41)
    assert 1 < len(list(future.runs(origins, 3))) < len(origins)
    singles = [range(origin, origin + 1) for origin in origins]
    np.testing.assert_array_equal(future.means(0, origins, 3), [future.means(0, one, 3)[0] for one in singles])
    expected = [future.variances(0, one, 3, target)[0] for one in singles]
    np.testing.assert_allclose(future.variances(0, origins, 3, target), expected)


@pytest.mark.parametrize("innovations", ["normal", {"type": "garch", "alpha": 0.2, "beta": 0.7}])
def test_earlier_blocks_and_sizes_do_not_change_the_variances(innovations):
    def variances(dgp, first, size):
        return dgp.draw(Streams(1, first, 16), size, 30).future.variances(0, range(22, 24), 3, "level")

    used, fresh = (process(ar=[0.5], innovations=innovations, breaks=[{"at": "origin", "sd": 2}]) for _ in range(2))
    variances(used, 0, 22)
    variances(used, 16, 20)
    assert np.array_equal(variances(used, 16, 22), variances(fresh, 16, 22))
