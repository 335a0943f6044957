"""Define what all the parts that are made of a user's function have in common."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, Self

import numpy as np
from pydantic_core import PydanticSerializationError

from mcsim.base.errors import Invalid, suggest
from mcsim.base.fields import Model
from mcsim.base.incidents import Incidents
from mcsim.base.lazy import cached_property
from mcsim.dgps.paths import Paths
from mcsim.dgps.setting import Setting
from mcsim.kernels.streams import Streams
from mcsim.plugins.calls import Calls

GUESSED_SECONDS = 1e-3  # This guess at the time of a call only compares parts. The first real call is timed.
TRIALS = 5  # A function may fail on this many samples before it has shown what it returns.

LIMITS = ("lower", "upper")

Shape = tuple[int, ...]
Results = dict[str, np.ndarray]


def shaped(value: Any, shape: Shape, what: str) -> np.ndarray:
    """Return the value as an array of floats, or raise `ValueError`. Leading axes of length 1 may be left out."""
    array = np.asarray(value, float)
    if array.shape == shape and value is not None:
        return array
    missing = len(shape) - array.ndim
    if value is None or missing < 0 or (1,) * missing + array.shape != shape:
        wanted = f"an array of shape {shape}" if shape else "a number"
        raise ValueError(f"{what} {wanted}, not {'None' if value is None else f'shape {array.shape}'}")
    return array.reshape(shape)


@dataclass(frozen=True)
class Trial:
    """A trial holds the keys that a trial call returned, or the reason why no such call succeeded."""

    names: tuple[str, ...] = ()
    failure: str | None = None


class Plugin(Model):
    """A plug-in part is a user's function together with the settings that a spec gives it.

    Each subclass also derives from the base class of its kind, such as an estimator. The fields that it inherits from
    there are the *common* settings. The function's parameters are its *own* settings.
    """

    type: str
    function: Any  # This is a `loader.Function`.
    written: dict[str, Any]  # These are the function's own settings, as the spec has them.
    trial: Any = None  # It is a `Trial`, once a measure has needed to know what the function returns.

    main_key: ClassVar[str] = "value"  # A result that is not a mapping is stored under this key.
    result_keys: ClassVar[tuple[str, ...]] = ()  # The function may return a mapping with these keys, if there are any.

    @property
    def runs_python(self) -> bool:
        return True

    @property
    def _estimators(self) -> list[Any]:
        """Return the estimators in `of`. A process or a measure has none."""
        return getattr(self, "of", [])

    @cached_property
    def _checked(self) -> Any:
        """Return the function's own settings as a pydantic model, with the defaults filled in."""
        return self.function.settings.model_validate(self.written)

    @cached_property
    def _passed(self) -> set[str]:
        return self.function.passed(self.written)

    def takes(self, *arguments: str) -> bool:
        """Say whether mcsim passes any of these arguments to the function."""
        return not self._passed.isdisjoint(arguments)

    @cached_property
    def settings(self) -> dict[str, Any]:
        """Return the values of those arguments that come from the spec or from the function's defaults."""
        return {name: value for name, value in self._checked if name not in self._passed}

    def _own_settings(self) -> dict[str, Any]:
        """Return the type and the function's own settings, as values that JSON can hold."""
        own = {"type": self.type}
        for name in self.settings:
            try:
                own |= self._checked.model_dump(mode="json", include={name})
            except PydanticSerializationError:  # The digest of the code covers a default, such as `np.median`.
                own[name] = self.written.get(name, "its default")
        return own

    def _common_settings(self, **options: Any) -> dict[str, Any]:
        """Return the settings that mcsim gives to every plug-in of this kind. `options` go to `model_dump`."""
        return self.model_dump(mode="json", exclude={"function", "written", "trial", "of"}, **options)

    def shown_settings(self) -> dict[str, Any]:
        members = {"of": self.names_of("of")} if self._estimators else {}  # type: ignore[attr-defined]
        return self._common_settings(exclude_none=True) | members | self._own_settings()

    def identity(self) -> Any:
        common = {key: value for key, value in self._common_settings().items() if key not in self.label_keys}
        members = [member.identity() for member in self._estimators]
        return [self._own_settings(), common, members, self.function.modules.code.digest]

    def __getstate__(self) -> dict[Any, Any]:
        """Pickle only the fields. A cached value may have a type that exists only once the plug-in is loaded."""
        fields = {name: getattr(self, name) for name in type(self).model_fields}
        return super().__getstate__() | {"__dict__": fields}

    def description(self) -> str:
        settings = ", ".join(f"{name} = {value}" for name, value in self.settings.items())
        members = "; ".join(member.description() for member in self._estimators)
        return f"{self.function.name}({settings}): {self.function.summary}" + (
            f" It is of: {members}" if members else ""
        )

    @cached_property
    def stream(self) -> str:
        """Return the name of the part's random stream, which depends only on the function's name and settings."""
        return hashlib.sha256(repr(self._own_settings()).encode()).hexdigest()

    def call(
        self, streams: Streams, stream: str, arrays: Results, constants: dict[str, Any], shape: Shape
    ) -> tuple[Results, Incidents]:
        """Call the function for each replication, with those of the arguments that it takes.

        `arrays` are (…, replication), and `constants` are the same for all replications. `shape` is that of one
        replication's main result. The results are (…, replication), and one that no call gave is missing.
        """
        read = partial(self._read, shape, len(constants.get("levels", ())))
        arrays, constants = ({k: v for k, v in given.items() if self.takes(k)} for given in (arrays, constants))
        results, incidents = Calls(self.function, streams, stream, arrays, constants | self.settings, read).make()
        if self.trial and results.keys() - {self.main_key, *self.trial.names}:  # No measure was set up for these.
            notice = f"{self.function.name} returns some keys only at times, and those are left out; return them always"
            incidents |= Incidents(notices=frozenset([notice]))
        return results, incidents

    def _read(self, shape: Shape, level_count: int, result: Any, block_shape: Shape) -> Results:
        """Return what the function returned as arrays by key, or raise `ValueError` if it is not allowed.

        `block_shape` ends every shape. It is () for one replication, and (replication) for several.
        """
        name, main = self.function.name, self.main_key
        if not (self.result_keys and isinstance(result, Mapping)):
            return {main: shaped(result, shape + block_shape, f"{name} must return")}
        for key in result.keys() - self.result_keys:
            raise ValueError(f"{name} returns the unknown key '{key}'{suggest(key, self.result_keys)}")
        found = {main: shaped(result.get(main), shape + block_shape, f"`{main}` must be")}
        if "lower" in result or "upper" in result:
            if not self.takes("levels"):
                raise ValueError(f"to return limits, {name} must take `levels`, without a default")
            found |= {
                key: shaped(result.get(key), (level_count, *shape, *block_shape), f"`{key}` must be") for key in LIMITS
            }
            if (found["lower"] > found["upper"]).any():
                raise ValueError("`lower` is above `upper`")
        return found | self._read_other_keys(result, shape, block_shape)

    def _read_other_keys(self, result: Mapping[str, Any], shape: Shape, block_shape: Shape) -> Results:
        """Check and return the entries of a mapping other than its main result and its limits."""
        return {}

    def check_members(self, *arguments: str) -> None:
        """Raise `Invalid` unless the spec has `of` exactly when the function takes one of these arguments."""
        name, listed = self.function.name, " or ".join(f"`{argument}`" for argument in arguments)
        if self.takes(*arguments) and not self._estimators:
            raise Invalid(f"{name} takes {listed}, so it needs the names of estimators, as in `of: [a, b]`")
        if self._estimators and not self.takes(*arguments):
            raise Invalid(f"has no effect, because {name} does not take {listed}", "of")

    def with_trial(self, setting: Setting, call: Callable[[Streams, Paths], tuple[Results, Incidents]]) -> Self:
        """Call the function on trial paths, and return a copy of the part that records which keys it returned."""
        if self.trial and not self.trial.failure:
            return self
        for replication in range(TRIALS if setting.dgp.is_random else 1):
            streams = Streams(0, replication, 1)
            with np.errstate(all="ignore"):
                results, incidents = call(streams, setting.dgp.draw(streams, setting.size, setting.length))
            if results:
                return self.changed(trial=Trial(tuple(results)))
        return self.changed(trial=Trial(failure=incidents.tracebacks[0].strip().splitlines()[-1]))

    def returns(self, key: str) -> bool:
        """Say whether the trial call returned this key."""
        return bool(self.trial) and key in self.trial.names

    def terms_of(self, key: str) -> list[str]:
        """Return the names of the terms that the trial call returned under `order` or `parameters`."""
        names = self.trial.names if self.trial else ()
        return [name.removeprefix(f"{key}/") for name in names if name.startswith(f"{key}/")]

    def returns_no(self, keys: str) -> str:
        """Return the reason, for a message, why the function does not give these keys."""
        if self.trial and self.trial.failure:
            return f"{self.function.name} failed when it was tried ({self.trial.failure})"
        return f"{self.function.name} returns no {keys}"
