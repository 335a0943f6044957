"""Decide from a statistic's values whether its test rejects."""

from dataclasses import dataclass

import numpy as np

from mcsim.base.errors import Invalid
from mcsim.statistics.null_distributions import Continuous, NullDistribution, Numbers, Rows
from mcsim.statistics.values import Values

TWO_SIDED = ("both", "equal_tails")


@dataclass(frozen=True)
class Decision:
    """This is a statistic's test.

    It uses the spec's critical value, or else the statistic's p-value, or else `null`.
    """

    name: str
    side: str
    null: NullDistribution | None
    critical_value: float | dict[float, float] | None
    has_p_value: bool

    @property
    def is_a_test(self) -> bool:
        return self.has_p_value or self.null is not None or self.critical_value is not None

    @property
    def uses_own_p_value(self) -> bool:
        return self.has_p_value and self.critical_value is None

    @property
    def _tails(self) -> tuple[str, ...]:
        return ("lower", "upper") if self.side in TWO_SIDED else (self.side,)

    def evidence(self, values: Values) -> np.ndarray:
        """Return a number that grows with the evidence against the null hypothesis, as (horizon or 1, replication)."""
        if self.uses_own_p_value and values.p_value is not None:
            return -values.p_value
        if self.side in TWO_SIDED:
            return np.abs(values.tested)
        return -values.tested if self.side == "lower" else values.tested

    def _given(self, level: float) -> float:
        """Return the spec's own critical value."""
        if self.side == "equal_tails":
            raise Invalid("one `critical_value` cannot serve `side: equal_tails`; use `size_adjusted_power`")
        if not isinstance(self.critical_value, dict):
            assert self.critical_value is not None, "checked by the caller"
            return self.critical_value
        if level not in self.critical_value:
            raise Invalid(f"the `critical_value` of {self.name} has no entry for the level {level:g}")
        return self.critical_value[level]

    def _accepted(self, level: float, rows: Rows) -> tuple[Numbers, Numbers]:
        """Return the lowest and the highest value at which the test does not reject."""
        if self.critical_value is not None:
            given = self._given(level)
            found: dict[str, Numbers] = {"lower": -abs(given), "upper": abs(given)}
            found = found if self.side == "both" else {self.side: given}
        else:
            assert self.null, "checked with the spec"
            # The unusual tail comes first, so that the first error says that the table does not have that tail.
            tails = self._tails[::-1] if self.null.usual_side == "lower" else self._tails
            found = {tail: self.null.critical_value(level / len(tails), tail, rows) for tail in tails}
        return found.get("lower", -np.inf), found.get("upper", np.inf)

    def check_levels(self, levels: list[float], size: int) -> None:
        if isinstance(self.critical_value, float) and len(levels) > 1:
            example = ", ".join(f"{level:g}: …" for level in levels[:2])
            raise Invalid(f"one `critical_value` cannot serve several levels; write it as {{{example}}}")
        for level in [] if self.uses_own_p_value else levels:
            self._accepted(level, size)

    def rejects(self, values: Values, level: float) -> np.ndarray:
        """Return 1 or 0 as (horizon or 1, replication), with NaN where there is no value."""
        if self.uses_own_p_value and values.p_value is not None:
            return np.where(np.isnan(values.p_value), np.nan, values.p_value <= level)
        tested, (lowest, highest) = values.tested, self._accepted(level, values.rows)
        return np.where(np.isnan(tested), np.nan, (tested < lowest) | (tested > highest))

    @property
    def why_no_p_value(self) -> str | None:
        if self.critical_value is not None:
            return "the spec gives only a `critical_value` of this test"
        if self.has_p_value or isinstance(self.null, Continuous):
            return None
        return f"only a few critical values of {self.name} are known"

    def p_values(self, values: Values) -> np.ndarray:
        if values.p_value is not None:
            return values.p_value
        assert isinstance(self.null, Continuous), "checked by the caller"
        beyond = [self.null.tail_probability(values.tested, tail, values.rows) for tail in self._tails]
        return len(beyond) * np.min(beyond, axis=0)
