"""A real series keeps the origins that did not fail."""

from pathlib import Path

import numpy as np
import pytest

import mcsim
from tests.support import cli, rows, run, values

SERIES = np.array([3, 1, 4, 1, 5, 2, 2, 2, 2, 2, 2, 2, 6, 5, 3, 5, 8.0])
STUDY = {
    "dgps": {"a": {"type": "observed", "file": "x.csv"}},
    "sample_sizes": 6,
    "horizons": 1,
    "evaluation": {"origins": 11, "window": "rolling"},
}


@pytest.fixture(autouse=True)
def series_file(in_empty_folder):
    Path("x.csv").write_text("x\n" + "\n".join(map(str, SERIES)))


def test_failed_origins_are_counted_named_and_left_out_of_both_sides_of_a_ratio():
    estimators = {"ar": {"type": "ar", "order": 1}, "naive": "naive", "smoothing": "smoothing"}
    histogram = {"type": "error_histogram", "min": -99, "max": 99, "bins": 1}
    measures = ["msfe", "msfe_ratio", "error_quantiles", "order_mean", histogram]
    results = run("out", **STUDY, estimators=estimators, baseline="ar", measures=measures, quantiles=0.5)
    origins = [t for t in range(6, 17) if np.ptp(SERIES[t - 6 : t - 1])]
    fits = [np.polyfit(SERIES[t - 6 : t - 1], SERIES[t - 5 : t], 1) for t in origins]
    errors = np.array([SERIES[t] - np.polyval(fit, SERIES[t - 1]) for t, fit in zip(origins, fits, strict=True)])
    naive = np.diff(SERIES)[np.array(origins) - 1]
    assert values(results, estimator="ar") == pytest.approx([np.mean(errors**2), 1, np.median(errors), 1, 1 / 198])
    assert values(results, "msfe_ratio", estimator="naive") == pytest.approx(np.sum(naive**2) / np.sum(errors**2))
    assert values(results, "msfe", "failures").tolist() == [3, 0, 0]
    assert values(results, "msfe_ratio", "failures").tolist() == [3, 3, 3]
    assert "3 of 11 (singular), at t = 11, 12, 13" in results.warnings[0]
    assert cli("replay", "out", "--replication", 0, "--where", "estimator=ar").stdout.count("singular") == 3


def test_so_are_those_at_which_a_plug_in_raises():
    @mcsim.estimator
    def picky(series):
        return 1 / float(np.ptp(series))

    results = run(**STUDY, plugins=[picky], estimators={"e": "picky"}, measures="msfe")
    assert rows(results)[0]["failures"] == 2 and rows(results)[0]["value"] > 0
    assert "ZeroDivisionError" in results.warnings[0] and "at t = 11, 12" in results.warnings[0]
