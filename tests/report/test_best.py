from dataclasses import replace

import pytest

from mcsim.report.best import with_best_marked
from mcsim.results.rows import AsPrinted, Result


@pytest.mark.parametrize(("best", "marked"), [("lowest", "ab"), ("highest", "d"), (1.1, "c")])
def test_the_best_method_is_marked_with_those_within_error_of_it(best, marked):
    def row(estimator, value, horizon=1):
        return Result({"estimator": estimator, "horizon": horizon}, value, 0.01)

    # A gap of 1.96 × √2 × 0.01 = 0.0277 can be told.
    rivals = [row("a", 1), row("b", 1.027), row("c", 1.1), row("d", 1.129), row("e", None)]
    bystanders = [row(None, 0), row("f", 0, horizon=2), replace(row("g", 9), printed=AsPrinted("9", "", True))]
    found = with_best_marked(rivals + bystanders, ["horizon"], best)
    assert [one["estimator"] for one in found if one.is_best] == list(marked)
