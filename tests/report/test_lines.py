from mcsim.report.labels import Labels
from mcsim.report.lines import panels_of
from mcsim.results.rows import Result


def test_a_line_has_a_gap_at_a_null_and_is_level_where_x_does_not_apply():
    def point(dgp, phi, value):
        return Result({"dgp": dgp, "phi": phi, "measure": "msfe"}, value, 0.1)

    points = [point("a", 1, 5), point("a", 2, None), point("a", 3, 7), point("b", None, 4)]
    (panel,), _ = panels_of(points, ["dgp", "phi"], "phi", [], {}, Labels(), most=1)
    gapped, level = panel.lines
    assert [(part.x, part.y) for part in gapped.stretches()] == [([1], [5]), ([3], [7])]
    assert (level.label, level.x, level.y) == ("b", [1, 2, 3], [4, 4, 4])
