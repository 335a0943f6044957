"""Make a statistic of a user's function."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import Field

from mcsim.base.errors import Invalid
from mcsim.base.incidents import Incidents
from mcsim.dgps.method import Method, Named, Workload
from mcsim.dgps.paths import Paths
from mcsim.dgps.setting import Setting
from mcsim.evaluation.block import outcomes
from mcsim.evaluation.condition import Condition
from mcsim.kernels.streams import Streams
from mcsim.plugins.base import GUESSED_SECONDS, LIMITS, Plugin, Results, Shape, shaped
from mcsim.statistics.base import Statistic, StatisticOffers
from mcsim.statistics.values import Data, Values

OPTIONAL_KEYS = ("standard_error", "truth", "p_value")


class PluginStatistic(Plugin, Statistic):
    """This statistic calls a user's function on the sample, or on the errors of the estimators in `of`."""

    of: list[Named[Method]] = Field(
        default=[], description="The function takes the errors or forecasts of these estimators."
    )

    references: ClassVar[dict[str, str]] = {"of": "estimators"}
    result_keys = ("value", *OPTIONAL_KEYS, *LIMITS)

    def check(self, setting: Setting) -> None:
        self.check_members("errors", "forecasts", "actuals")
        if self.side and self.critical_value is None and self.returns("p_value"):
            cause = f"is settled by the `p_value` of {self.function.name}, unless there is a `critical_value`"
            raise Invalid(cause, "side")

    def workload(self, setting: Setting) -> Workload:
        of_members = 6 * len(self.of) * setting.origins * setting.leads
        return Workload(GUESSED_SECONDS, 2 * setting.size * setting.count + of_members)

    def offers(self, setting: Setting) -> StatisticOffers:
        return StatisticOffers(
            by_horizon=self.takes("horizons"),
            has_horizon_zero=self.takes("horizons") and not self.of,
            is_joint=self.takes("system") and not self.takes("series") and not self.of,
            has_p_value=self.returns("p_value"),
            has_limits=self.returns("lower"),
            why_no_truth=None if self.returns("truth") else self.returns_no("`truth`"),
            why_no_standard_error=(
                None if self.returns("standard_error") else self.returns_no("`standard_error`, nor `lower` and `upper`")
            ),
        )

    def context(self, setting: Setting) -> object:
        return self.trial, setting.confidence_levels if self.takes("levels") else None, super().context(setting)

    def after_trial(self, setting: Setting) -> Self:
        tried = super().after_trial(setting)
        tried.check_members("errors", "forecasts", "actuals")

        def call(streams: Streams, paths: Paths) -> tuple[Results, Incidents]:
            if not self.of:
                return tried._call(Data(setting, streams, paths.system[:, : setting.size]))
            assert isinstance(setting, Condition), "only a study's own statistics name estimators"
            (outcome,) = outcomes([replace(setting, statistic=tried)], streams)
            return tried._call(outcome.data)

        return tried.with_trial(setting, call)

    def _read_other_keys(self, result: Mapping[str, Any], shape: Shape, block_shape: Shape) -> Results:
        """Check `standard_error`, `truth` and `p_value`. `shape` is () or (horizon)."""
        given = {key: value for key, value in result.items() if key in OPTIONAL_KEYS}
        if "truth" in given and np.shape(given["truth"]) in (
            (),
            block_shape,
        ):  # One true value may serve every horizon.
            given["truth"] = np.broadcast_to(given["truth"], shape + block_shape)
        found = {key: shaped(value, shape + block_shape, f"`{key}` must be") for key, value in given.items()}
        if "standard_error" in found and (found["standard_error"] < 0).any():
            raise ValueError("`standard_error` is negative")
        if "p_value" in found and (np.abs(found["p_value"] - 0.5) > 0.5).any():
            raise ValueError("`p_value` is not between 0 and 1")
        return found

    def _call(self, data: Data) -> tuple[Results, Incidents]:
        """Call the function. Its value is (replication), or (horizon, replication) if it takes `horizons`."""
        setting, arrays = data.setting, {"series": data.series, "system": data.system.swapaxes(0, 1)}
        if data.actuals is not None:
            arrays |= {"errors": np.array(data.errors), "forecasts": np.array(data.forecasts), "actuals": data.actuals}
        levels = np.array(setting.confidence_levels or [0.95])
        shape = (len(setting.horizons),) if self.takes("horizons") else ()
        constants = {"horizons": np.array(setting.horizons), "levels": levels}
        stream = f"{self.stream}/{data.system.shape[1]}/{setting.series}"
        return self.call(data.streams, stream, arrays, constants, shape)

    def compute(self, data: Data) -> Values:
        results, incidents = self._call(data)
        shape = (len(data.setting.horizons) if self.takes("horizons") else 1, data.streams.width)
        found: dict[str, Any] = {}
        for key in (key for key in self.result_keys if key == "value" or self.returns(key)):
            own = (max(len(data.setting.confidence_levels), 1), *shape) if key in LIMITS else shape
            found[key] = results[key].reshape(own) if key in results else np.full(own, np.nan)
        if self.of and data.setting.dgp.is_random:  # What it raised on a failed estimator's NaN is not its own fault.
            incidents = incidents.except_in(np.isnan(data.errors).any(axis=(0, 1, 2)))
        return Values(**found, incidents=incidents)
