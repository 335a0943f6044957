"""Define what estimators that are made of other estimators have in common."""

import numpy as np

from mcsim.dgps.method import Workload
from mcsim.dgps.setting import Setting
from mcsim.estimators.base import Estimator
from mcsim.estimators.offers import Offers


def of_one_length(coefficients: list[np.ndarray]) -> list[np.ndarray]:
    """Pad forecast coefficients ([fit,] lead, 1 + lags, replication) with zeros for the lags that they lack."""
    *outer, _, width = np.broadcast_shapes(*(own[..., :1, :].shape for own in coefficients))
    longer = np.zeros((len(coefficients), *outer, max(own.shape[-2] for own in coefficients), width))
    for target, own in zip(longer, coefficients, strict=True):
        target[..., : own.shape[-2], :] = own
    return list(longer)


class Composite(Estimator):
    """This estimator is made of other estimators, which a spec gives by name."""

    @property
    def estimators(self) -> list[Estimator]:
        return [part for part in self.named_parts if isinstance(part, Estimator)]

    def check(self, setting: Setting) -> None:
        for estimator in self.estimators:
            estimator.check(setting)

    def workload(self, setting: Setting) -> Workload:
        own = [part.workload(setting) for part in self.named_parts]
        return Workload(sum(one.seconds for one in own), max((one.numbers for one in own), default=0))

    def offers(self, setting: Setting) -> Offers:
        """It keeps its members' warnings, and is linear in the series if they all are."""
        own = [estimator.offers(setting) for estimator in self.estimators]
        counts = [one.weight_count for one in own if one.weight_count is not None]
        return Offers(
            weight_count=max(counts) if own and len(counts) == len(own) else None,
            has_more_weights=any(one.has_more_weights for one in own),
            has_moments=all(one.has_moments for one in own),
            sees_the_state=any(one.sees_the_state for one in own),
            notices=tuple((concern, f"in a member, {detail}") for one in own for concern, detail in one.notices),
        )
