"""Define a choice between two estimators by a test."""

from dataclasses import replace
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field, WithJsonSchema, field_validator

from mcsim.base.errors import Invalid, suggest
from mcsim.base.fields import Probability
from mcsim.base.problems import validate_inner
from mcsim.dgps.method import Named
from mcsim.dgps.setting import Output, Setting
from mcsim.estimators.base import Estimator
from mcsim.estimators.composite import Composite, of_one_length
from mcsim.estimators.forecast import Forecast, Intervals
from mcsim.estimators.offers import Offers
from mcsim.estimators.sample import Sample
from mcsim.statistics import STATISTICS
from mcsim.statistics.base import Statistic
from mcsim.statistics.values import Data


class Pretest(Composite):
    """A test on the sample chooses one of two estimators.

    The measure `parameters` has the term `rejected`, which is the share of samples in which the test rejects.
    """

    statistic: Annotated[Statistic, WithJsonSchema({"anyOf": [{"type": "string"}, {"type": "object"}]})] = Field(
        description="Give the name of one of the spec's `statistics`. You may also write a statistic here, by its "
        "type and keys."
    )
    level: Probability = Field(default=0.05, description="This is the significance level of the test.")
    reject: Named[Estimator] = Field(description="This estimator is used if the test rejects.")
    otherwise: Named[Estimator] = Field(description="This estimator is used if the test does not reject.")

    references: ClassVar[dict[str, str]] = {
        "statistic": "statistics",
        "reject": "estimators",
        "otherwise": "estimators",
    }

    @field_validator("statistic", mode="before")
    @classmethod
    def _made_in_place(cls, given: Any) -> Any:
        if isinstance(given, Statistic):
            return given
        entry = given if isinstance(given, dict) else {"type": given}
        if (kind := str(entry.get("type")).lower()) not in STATISTICS:
            raise Invalid(f"'{entry.get('type')}' is no name in `statistics`, nor a type{suggest(kind, STATISTICS)}")
        return validate_inner(STATISTICS[kind], entry | {"type": kind})

    def check(self, setting: Setting) -> None:
        super().check(setting)
        try:
            statistic = self.statistic.after_trial(setting)
            decision = statistic.decision(setting)
            if statistic.offers(setting).by_horizon or statistic.named_parts or not decision.is_a_test:
                raise Invalid("must be one test of the sample itself")
            statistic.check(setting)
            decision.check_levels([self.level], setting.size)
        except Invalid as error:
            raise Invalid(str(error), "statistic") from None

    def predict(self, sample: Sample) -> Forecast:
        setting = sample.setting
        window = sample.fitted.system[:, sample.start : sample.stop]
        values = self.statistic.compute(Data(setting, sample.streams, window))
        rejected = self.statistic.decision(setting).rejects(values, self.level)[0]
        first, second = self.reject.forecast_of(sample), self.otherwise.forecast_of(sample)

        def chosen(one: np.ndarray, other: np.ndarray) -> np.ndarray:
            return np.where(rejected == 1, one, np.where(rejected == 0, other, np.nan))

        estimates = {Output.PARAMETERS: rejected[None, None, None]}
        status, variances, limits, coefficients = None, None, None, None
        if sample.weight_count is not None:
            weights = of_one_length([first.estimates[Output.WEIGHTS], second.estimates[Output.WEIGHTS]])
            estimates[Output.WEIGHTS] = chosen(*weights)
        if first.status is not None or second.status is not None:
            codes = (np.zeros((1, 1, 1)) if one.status is None else one.status for one in (first, second))
            status = np.nan_to_num(chosen(*codes))
        if first.variances is not None and second.variances is not None:
            variances = chosen(first.variances, second.variances)
        elif (one := first.intervals(setting.tails)) and (other := second.intervals(setting.tails)):
            limits = Intervals(chosen(one.lower, other.lower), chosen(one.upper, other.upper))
        if first.coefficients is not None and second.coefficients is not None:
            coefficients = chosen(*of_one_length([first.coefficients, second.coefficients]))
        # What the estimator that was not chosen has raised does not matter.
        raised = first.incidents.except_in(rejected != 1) | second.incidents.except_in(rejected != 0)
        return Forecast(
            chosen(first.levels, second.levels),
            status=status,
            variances=variances,
            limits=limits,
            estimates=estimates,
            coefficients=coefficients,
            incidents=values.incidents | raised,
        )

    def offers(self, setting: Setting) -> Offers:
        first, second = self.reject.offers(setting), self.otherwise.offers(setting)
        are_normal = first.intervals == second.intervals == "normal"
        offers = replace(
            super().offers(setting), parameters=("rejected",), intervals="normal" if are_normal else "other"
        )
        reason = first.why_no(Output.INTERVALS) or second.why_no(Output.INTERVALS)
        return offers.without(Output.INTERVALS, reason) if reason else offers

    def description(self) -> str:
        choices = f"{self.reject.description()}; otherwise {self.otherwise.description()}"
        return f"where {self.statistic.description()} rejects at {self.level:g}, {choices}"
