"""Define the measures of the fitted orders. For `arma`, `term` is `p` or `q`."""

import math

import numpy as np

from mcsim.dgps.setting import Output
from mcsim.evaluation.condition import Condition
from mcsim.evaluation.outcome import Outcome
from mcsim.measures.averages import Average
from mcsim.measures.base import Label, Row


class OrderMean(Average):
    """The mean of the fitted order."""

    bounded = True
    outputs = (Output.ORDERS,)

    def terms(self, condition: Condition) -> list[Label]:
        return [(term, None) for term in condition.offers.orders]

    def scores(self, outcome: Outcome) -> np.ndarray:
        return outcome.average(outcome.estimates(Output.ORDERS))


class OrderDistribution(OrderMean):
    """The share of fits that have each order. The results give the order in `at`."""

    def terms(self, condition: Condition) -> list[Label]:
        ranges = condition.offers.orders
        return [(term, float(order)) for term, orders in ranges.items() for order in orders]

    def scores(self, outcome: Outcome) -> np.ndarray:
        orders, ranges = outcome.estimates(Output.ORDERS), outcome.condition.offers.orders.values()
        shares = []
        for own, choices in zip(np.moveaxis(orders, 2, 0), ranges, strict=True):
            unknown = np.where(np.isnan(own), np.nan, 0)
            shares += [outcome.average((own == order) + unknown) for order in choices]
        return np.stack(shares, axis=1)

    def is_shown(self, row: Row, condition: Condition) -> bool:
        """Show only the orders that a plug-in chose, because its range of orders is not known."""
        return row.at is None or row.value > 0 or not (condition.method and condition.method.runs_python)


class OrderMode(OrderDistribution):
    """The most frequent order. Its MCSE comes from the probability that another run would find a different one."""

    def rows(self, tally: np.ndarray, condition: Condition) -> list[Row]:
        groups: dict[tuple, list[Row]] = {}
        for row in super().rows(tally, condition):
            groups.setdefault((row.horizon, row.term), []).append(row)
        return [_mode(shares) for shares in groups.values()]


def _mode(shares: list[Row]) -> Row:
    top = max(shares, key=lambda row: row.value)
    if not top.replications:
        return top._replace(at=None)
    variance = 0.0
    for rival in shares:
        lead = top.value - rival.value
        if (spread := (top.value + rival.value - lead**2) / top.replications) > 0:
            variance += ((rival.at or 0) - (top.at or 0)) ** 2 * math.erfc(lead / math.sqrt(2 * spread)) / 2
    return top._replace(at=None, value=top.at or 0.0, mcse=round(math.sqrt(variance), 2))
