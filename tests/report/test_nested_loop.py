from mcsim.report.labels import Labels
from mcsim.report.nested_loop import POSITION, Loops
from mcsim.results.rows import Result


def test_conditions_are_ordered_outermost_first_and_a_null_fills_every_place_it_fits():
    rows = [{"phi": phi, "lags": lags, "estimator": "ar"} for lags in (2, 1) for phi in (0.9, 0.5)]
    rows.append({"phi": 0.9, "lags": None, "estimator": "naive"})
    loops = Loops.over([Result(place) for place in rows], ["phi", "lags"], {}, Labels({"phi": ["φ"]}))
    assert loops.places == [(0.5, 1), (0.5, 2), (0.9, 1), (0.9, 2)]
    assert loops.legends == ["φ: 0.5, 0.9", "lags: 1, 2"]
    assert [row[POSITION] for row in loops.rows if row["estimator"] == "naive"] == [2, 3]
