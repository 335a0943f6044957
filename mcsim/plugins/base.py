"""What every part made of a user's function has in common."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from mcsim.base.fields import Model
from mcsim.base.incidents import Incidents
from mcsim.base.lazy import cached_property
from mcsim.dgps.setting import Setting
from mcsim.kernels.streams import Streams
from mcsim.plugins.calls import Calls, Reader

GUESSED_SECONDS = 1e-3  # per call; only the parts' shares matter, as the first call is timed alone
TRIALS = 5  # samples on which a function may fail before it has shown what it returns


@dataclass(frozen=True)
class Offers:
    """The names of what a trial call returned; or why none succeeded."""

    names: tuple[str, ...] = ()
    failure: str | None = None

    def terms(self, key: str) -> list[str]:
        return [name.removeprefix(f"{key}/") for name in self.names if name.startswith(f"{key}/")]


class Plugin(Model):
    type: str
    function: Any  # a loader.Function
    written: dict[str, Any]  # the function's own settings, as the spec has them
    offers: Any = None  # its `Offers`, once a measure has needed them

    @property
    def runs_python(self) -> bool:
        return True

    @cached_property
    def _checked(self) -> Any:
        return self.function.settings.model_validate(self.written)

    @cached_property
    def _passed(self) -> set[str]:
        """The arguments that mcsim fills in."""
        function, fields = self.function, self.function.settings.model_fields
        free = {name for name in fields if function.may_be_passed(name) and name not in self.written}
        return free | {name for name in function.parameters if name not in fields}

    def takes(self, *arguments: str) -> bool:
        return not self._passed.isdisjoint(arguments)

    @cached_property
    def settings(self) -> dict[str, Any]:
        return {name: value for name, value in self._checked if name not in self._passed}

    def _own_settings(self) -> dict[str, Any]:
        return {"type": self.type} | self._checked.model_dump(mode="json", exclude=self._passed)

    def _common_settings(self, **options: Any) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude={"function", "written", "offers"}, **options)

    def shown_settings(self) -> dict[str, Any]:
        return self._common_settings(exclude_none=True) | self._own_settings()

    def identity(self) -> Any:
        common = {key: value for key, value in self._common_settings().items() if key not in self.label_keys}
        return [self._own_settings(), common, self.function.modules.code.digest]

    def __getstate__(self) -> dict[Any, Any]:
        fields = {name: getattr(self, name) for name in type(self).model_fields}
        return super().__getstate__() | {"__dict__": fields}  # checked settings may be of the plug-in's own types

    def description(self) -> str:
        settings = ", ".join(f"{name} = {value}" for name, value in self.settings.items())
        return f"{self.function.name}({settings}): {self.function.summary}"

    @cached_property
    def stream(self) -> str:
        """Named after the function and its settings, so that it shares its numbers with no other part."""
        return hashlib.sha256(repr(self._own_settings()).encode()).hexdigest()

    def call(
        self, streams: Streams, stream: str, arrays: dict[str, Any], constants: dict[str, Any], read: Reader
    ) -> tuple[dict[str, np.ndarray], Incidents]:
        """With those of the arguments that the function takes. Results that no call gave are missing."""
        arrays, constants = ({k: v for k, v in given.items() if self.takes(k)} for given in (arrays, constants))
        return Calls(self.function, streams, stream, arrays, constants | self.settings, read).make()

    def with_offers(self, setting: Setting, call: Callable[[Streams, np.ndarray], tuple[dict, Incidents]]) -> Self:
        """Itself, knowing what `call` returns for a sample."""
        if self.offers and not self.offers.failure:
            return self
        for replication in range(TRIALS if setting.dgp.is_random else 1):
            streams = Streams(0, replication, 1)
            with np.errstate(all="ignore"):
                sample = setting.dgp.draw(streams, setting.size, setting.length).system[:, : setting.size]
                results, incidents = call(streams, sample)
            if results:
                return self.changed(offers=Offers(tuple(results)))
        return self.changed(offers=Offers(failure=incidents.tracebacks[0].strip().splitlines()[-1]))

    def returns_no(self, keys: str) -> str:
        if self.offers and self.offers.failure:
            return f"{self.function.name} failed when it was tried ({self.offers.failure})"
        return f"{self.function.name} returns no {keys}"
