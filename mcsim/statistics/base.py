"""What a statistic is given, and what it must do."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from mcsim.base.errors import Invalid
from mcsim.base.fields import AnyCase, Mapping, Number, Plain, Probability, plain_or_mapping
from mcsim.base.incidents import NO_INCIDENTS, Incidents
from mcsim.dgps.method import Method
from mcsim.dgps.setting import Setting
from mcsim.kernels.streams import Streams

Side = AnyCase[Literal["both", "upper", "lower"]]
WAYS_OUT = "give `critical_value`, or use `size_adjusted_power`"


def student_quantile(tail: float, freedom: np.ndarray | int) -> np.ndarray:
    from scipy.special import stdtrit  # slow to import

    distinct, positions = np.unique(freedom, return_inverse=True)
    return -stdtrit(distinct, tail)[positions].reshape(np.shape(freedom))


@dataclass(frozen=True)
class Data:
    setting: Setting
    streams: Streams
    system: np.ndarray  # the sample, (series, time, replication)
    errors: Sequence[np.ndarray] = ()  # of the estimators that it names: (origin, horizon, replication), NaN if lost

    @property
    def own(self) -> np.ndarray:
        """The scored series, as a system of one."""
        return self.system[self.setting.series, None]


@dataclass(frozen=True)
class Values:
    """Arrays are (horizon or 1, replication), with NaN where there is no value."""

    value: np.ndarray
    standard_error: np.ndarray | None = None
    truth: np.ndarray | float | None = None
    p_value: np.ndarray | None = None
    rows: np.ndarray | int = 0  # the count that its critical values depend on
    incidents: Incidents = NO_INCIDENTS

    @property
    def error(self) -> np.ndarray:
        assert self.truth is not None, "checked with the spec"
        return self.value - self.truth


class Statistic(Method):
    """A number computed from each replication."""

    side: Side | None = Field(default=None, description="The tail in which its test rejects; the usual one if absent.")
    critical_value: Annotated[Plain[Number] | Mapping[dict[Probability, Number]], plain_or_mapping()] | None = Field(
        default=None,
        description="In place of the published one; that of the t ratio, if there is a standard error. "
        "For several levels, a mapping from each level.",
    )

    usual_side: ClassVar[str] = "both"
    may_be_infinite: ClassVar[bool] = False  # by its definition, and not through overflow

    def compute(self, data: Data) -> Values:
        raise NotImplementedError

    def footprint(self, setting: Setting) -> int:
        return 4 * setting.size

    def cost(self, setting: Setting) -> float:
        """A first guess at the seconds per replication."""
        return 2e-9 * self.footprint(setting)

    @property
    def by_horizon(self) -> bool:
        return False

    @property
    def is_joint(self) -> bool:
        """Whether it chooses its own series, and so is not computed for each scored one."""
        return False

    def why_no_truth(self, setting: Setting) -> str | None:
        return f"{self.type} estimates no true value"

    def why_no_standard_error(self) -> str | None:
        return f"{self.type} has no standard error"

    def quantile(self, tail: float, rows: np.ndarray | int) -> np.ndarray | float:
        """What (value − truth) / standard error exceeds with this chance."""
        return -NormalDist().inv_cdf(tail)

    # Its test.

    def published(self, level: float, setting: Setting, rows: np.ndarray | int) -> np.ndarray | float:
        """The critical value. Raises `Invalid` if there is none. By default that of `quantile`."""
        size = self.quantile(level / 2 if self.tail == "both" else level, rows)
        return -size if self.tail == "lower" else size

    @property
    def has_own_test(self) -> bool:
        return True

    @property
    def is_a_test(self) -> bool:
        return self.has_own_test or self.critical_value is not None

    @property
    def tail(self) -> str:
        return self.side or self.usual_side

    def tested(self, values: Values) -> np.ndarray:
        """What is set against the critical value."""
        if values.standard_error is None:
            return values.value
        return (values.value if values.truth is None else values.error) / values.standard_error

    def _oriented(self, numbers: np.ndarray | float) -> np.ndarray:
        return np.abs(numbers) if self.tail == "both" else np.multiply(numbers, -1 if self.tail == "lower" else 1)

    def evidence(self, values: Values) -> np.ndarray:
        """The larger, the more it speaks against the null hypothesis."""
        if values.p_value is not None and self.critical_value is None:
            return -values.p_value
        return self._oriented(self.tested(values))

    def _critical(self, level: float, setting: Setting, rows: np.ndarray | int) -> np.ndarray | float:
        if self.critical_value is None:
            return self.published(level, setting, rows)
        if not isinstance(self.critical_value, dict):
            return self.critical_value
        if level not in self.critical_value:
            raise Invalid(f"the `critical_value` of {self.type} has no entry for the level {level:g}")
        return self.critical_value[level]

    def check_levels(self, levels: list[float], setting: Setting) -> None:
        if isinstance(self.critical_value, float) and len(levels) > 1:
            example = ", ".join(f"{level:g}: …" for level in levels[:2])
            raise Invalid(f"one `critical_value` cannot serve several levels; write it as {{{example}}}")
        for level in levels:
            self._critical(level, setting, setting.size)

    def rejects(self, values: Values, level: float, setting: Setting) -> np.ndarray:
        """1 or 0, and NaN where there is no value."""
        evidence = self.evidence(values)
        if values.p_value is not None and self.critical_value is None:
            rejected = values.p_value <= level
        else:
            rejected = evidence > self._oriented(self._critical(level, setting, values.rows))
        return np.where(np.isnan(evidence), np.nan, rejected)


class Tabulated(Statistic):
    """A test whose critical values come from a table, for its usual tail only."""

    def from_table(self, setting: Setting, rows: np.ndarray | int) -> dict[float, np.ndarray | float]:
        """By level; empty if the tables do not reach this case."""
        raise NotImplementedError

    def published(self, level: float, setting: Setting, rows: np.ndarray | int) -> np.ndarray | float:
        table = self.from_table(setting, rows) if self.tail == self.usual_side else {}
        if not table:
            raise Invalid(f"{self.type} has no published critical values for these settings and T; {WAYS_OUT}")
        if level not in table:
            levels = ", ".join(f"{one:g}" for one in sorted(table))
            raise Invalid(f"{self.type} has published critical values at {levels}, not {level:g}; {WAYS_OUT}")
        return table[level]
