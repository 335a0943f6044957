"""Define the interface that every statistic meets."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from mcsim.base.fields import AnyCase, Mapping, Number, Plain, Probability, plain_or_mapping
from mcsim.dgps.method import Method, Workload
from mcsim.dgps.setting import Setting
from mcsim.statistics.decision import Decision
from mcsim.statistics.null_distributions import Normal, NullDistribution
from mcsim.statistics.values import Data, Values


@dataclass(frozen=True)
class StatisticOffers:
    """This says what a statistic gives in one setting. By default it gives one number for each series."""

    by_horizon: bool = False
    has_horizon_zero: bool = False
    is_joint: bool = False  # It chooses its own series, and so is not computed for each scored series.
    may_be_infinite: bool = False  # If true, its definition allows an infinite value, which is then not an overflow.
    has_p_value: bool = False
    has_limits: bool = False  # It gives confidence limits of its own.
    t_ratio: NullDistribution = Normal()  # noqa: RUF009  This is the distribution of error / standard error.
    why_no_truth: str | None = "the statistic estimates no true value"
    why_no_standard_error: str | None = "the statistic has no standard error"


class Statistic(Method):
    """A statistic is computed from each replication. A new one defines `compute`, and a test derives from `Test`."""

    side: AnyCase[Literal["both", "upper", "lower", "equal_tails"]] | None = Field(
        default=None,
        description="The test rejects in this tail, in place of its usual one. `both` and `equal_tails` put half the "
        "level in each tail. The exception is `size_adjusted_power`, for which `both` tests the absolute value.",
    )
    critical_value: Annotated[Plain[Number] | Mapping[dict[Probability, Number]], plain_or_mapping()] | None = Field(
        default=None,
        description="A critical value to use in place of the published one, or a mapping from each level to its "
        "critical value. If the statistic has a standard error, it applies to the t ratio.",
    )

    @abstractmethod
    def compute(self, data: Data) -> Values:
        """Compute the statistic for every replication of a block."""

    def null_distribution(self, setting: Setting) -> NullDistribution | None:
        """Return its distribution under the null hypothesis. Without one, the statistic is not a test."""
        return None

    def offers(self, setting: Setting) -> StatisticOffers:
        return StatisticOffers()

    def workload(self, setting: Setting) -> Workload:
        return Workload.holding(4 * setting.size)

    def decision(self, setting: Setting) -> Decision:
        null = self.null_distribution(setting)
        side = self.side or (null.usual_side if null else "both")
        if side == "both" and null and self.critical_value is None:
            side = null.two_sides
        return Decision(self.type, side, null, self.critical_value, self.offers(setting).has_p_value)


class Test(Statistic):
    """This statistic is a test. A study that lists no measures shows its rejection rate."""

    @abstractmethod
    def null_distribution(self, setting: Setting) -> NullDistribution:
        """Return its distribution under the null hypothesis, such as `ChiSquared(10)`."""
