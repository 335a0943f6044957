"""Define linear processes in state-space form."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import Discriminator, Field, model_validator

from mcsim import kernels
from mcsim.base import limits
from mcsim.base.errors import Invalid
from mcsim.base.fields import AnyCase, Many, Mapping, Number, Plain, Sd
from mcsim.base.lazy import cached_property
from mcsim.dgps.base import SeriesNames
from mcsim.dgps.shocks import Shocks
from mcsim.dgps.simulated import Simulated
from mcsim.dgps.sparse_rows import SparseRows
from mcsim.kernels.streams import Streams
from mcsim.theory import processes
from mcsim.theory.processes import ProcessMoments

SHOCKS_AT_ONCE = 20_000_000

# These are the three parts of a `System`, each with a first axis for the regimes.
Systems = tuple[np.ndarray, np.ndarray, np.ndarray]
Vector = Annotated[Many[Number], Field(min_length=1, max_length=limits.STATES)]
Matrix = Annotated[Many[Vector], Field(min_length=1, max_length=limits.STATES)]


def _shape_of(value: Any) -> str:
    rows = value.tolist() if hasattr(value, "tolist") else value
    return "<mapping>" if rows and isinstance(rows, list | tuple) and isinstance(rows[0], list | tuple) else "<plain>"


def numbered(count: int) -> list[str]:
    """Return the default names of so many series."""
    return [f"x{i}" for i in range(1, count + 1)]


class System(NamedTuple):
    """These matrices give αₜ = transition · αₜ₋₁ + loading · (1, eₜ) and xₜ = observation · (αₜ, 1, eₜ)."""

    transition: np.ndarray
    loading: np.ndarray
    observation: np.ndarray  # It has a row for each series.


class Structural(Simulated):
    """This is a process given by a `System`."""

    is_linear = True

    @abstractmethod
    def system(self) -> System:
        """Return the matrices of the process before any break."""

    @cached_property
    def first_state(self) -> tuple[np.ndarray, np.ndarray | None]:
        """This is the first state's mean, and the square root of its covariance if it is random."""
        transition, loading, _ = self.system()
        if not self.starts_stationary:
            return np.zeros(len(transition)), None
        mean = np.linalg.solve(np.eye(len(transition)) - transition, loading[:, 0])
        return mean, processes.square_root(np.nan_to_num(processes.state_covariance(transition, loading[:, 1:])))

    @cached_property
    def _systems(self) -> Systems:
        transition, loading, observation = zip(*(regime.system() for regime in self.regimes), strict=True)
        return np.array(transition, float), np.array(loading, float), np.array(observation, float)

    @property
    def shock_count(self) -> int:
        return self._systems[1].shape[2] - 1

    @cached_property
    def _sparse(self) -> SparseRows:
        return SparseRows.of(*self._systems)

    @cached_property
    def _sparse_without_constants(self) -> SparseRows:
        transition, loading, observation = (part.copy() for part in self._systems)
        loading[:, :, 0] = observation[:, :, transition.shape[1]] = 0
        return SparseRows.of(transition, loading, observation)

    def _run(
        self, shocks: Callable[[int], np.ndarray], state: np.ndarray, ends: np.ndarray, rows: SparseRows, skip: int
    ) -> np.ndarray:
        """Run a stretch of time at once, since a long path's shocks from many sources may not fit in memory."""
        step = max(SHOCKS_AT_ONCE // (self.shock_count * state.shape[1]), 1)
        parts, no_keys = [], np.zeros((0, 3), np.uint64)
        for begin in range(0, ends[-1], step):
            length = min(step, ends[-1] - begin)
            stretch = np.empty((self.shock_count, length, state.shape[1]))
            for source, target in enumerate(stretch):
                target[:] = shocks(source)[begin : begin + length]
            own_ends, unseen = np.clip(ends - begin, 0, length), min(max(skip - begin, 0), length)
            parts.append(kernels.simulate.state_space(stretch, no_keys, 0, state, own_ends, tuple(rows), unseen))
        values = parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)
        return values if self.series_names else values[0]

    def propagate(self, shocks: list[np.ndarray], ends: np.ndarray, streams: Streams | None) -> np.ndarray:
        """Return only the response to the shocks, since `simulate` draws its own."""
        state = np.zeros((self._systems[0].shape[1], shocks[0].shape[1]))
        return self._run(shocks.__getitem__, state, ends, self._sparse_without_constants, 0)

    def _run_on_normals(
        self, streams: Streams, state: np.ndarray, ends: np.ndarray, size: int
    ) -> tuple[np.ndarray, list[Shocks]]:
        """Let the kernel make the draws that `draw_source` would, so that they never leave the cache."""
        keys = np.array([streams.key(f"shocks/{source}") for source in range(self.shock_count)])
        shocks, rows = np.empty((len(keys), ends[-1] - self.burn_in - size, streams.width)), tuple(self._sparse)
        values = kernels.simulate.state_space(shocks, keys, streams.first, state, ends, rows, self.burn_in)
        return values if self.series_names else values[0], [Shocks(one, np.ones((len(one), 1))) for one in shocks]

    def simulate(self, streams: Streams, ends: np.ndarray, size: int) -> tuple[np.ndarray, list[Shocks]]:
        futures: dict[int, Shocks] = {}

        def draw(source: int) -> np.ndarray:
            whole, futures[source] = self.draw_source(source, streams, ends, size)
            return whole

        mean, root = self.first_state
        state = np.repeat(mean[:, None], streams.width, axis=1)
        if root is not None:
            state += np.einsum("ij,jr->ir", root, streams.normal("start", len(mean)))
        if self.has_normal_shocks and self.shock_count * ends[-1] * kernels.WIDTH <= SHOCKS_AT_ONCE:
            return self._run_on_normals(streams, state, ends, size)
        return self._run(draw, state, ends, self._sparse, self.burn_in), list(futures.values())

    def own_moments(self, difference: int, series: int) -> ProcessMoments | None:
        transition, loading, rows = self.system()
        observation = rows[series]
        size, moduli = len(transition), np.abs(np.linalg.eigvals(transition))
        if moduli.max() < 1 - 1e-7:
            return processes.state_space_moments(transition, loading, observation).differenced(difference)
        # A repeated unit root is computed only to about 1e-5; one a little further off is too slow to follow.
        if np.any((moduli > 1 - 5e-4) & (np.abs(moduli - 1) > 3e-5)):
            return None
        # Follow the responses until the slowest stable root has died out.
        slowest = moduli[moduli < 1 - 5e-4].max(initial=0.5)
        count = 2 * int(4 * size - 35 / np.log(slowest))
        states = loading.copy()
        states[:, 0] += transition @ self.first_state[0]
        values = np.empty((count, loading.shape[1]))
        for t in range(count):
            values[t] = observation[:size] @ states
            states = transition @ states
            states[:, 0] += loading[:, 0]
        values[0, 1:] += observation[size + 1 :]
        return processes.moments_of_responses(values[:, 1:].T, values[:, 0] + observation[size], difference)


class StateSpace(Structural):
    """Any linear process: αₜ = drift + transition · αₜ₋₁ + loading · eₜ, xₜ = mean + observation · αₜ + uₜ.

    The shocks e are independent with variance 1, and u has standard deviation `noise_sd`.
    """

    transition: Matrix = Field(description="This is a square matrix, which you write as a list of rows.")
    loading: Matrix = Field(description="This matrix has a row for each state and a column for each shock.")
    observation: Annotated[Plain[Vector] | Mapping[Matrix], Discriminator(_shape_of)] = Field(
        description="This is the weight of each state in x. To get a system, give a matrix with a row for each series."
    )
    series: SeriesNames = Field(
        default=[], description="These are the names of the series of a system. The defaults are x1, x2 and so on."
    )
    noise_sd: Many[Sd] = Field(
        default=[0],
        description="This is the standard deviation of the noise u. Give one for all the series, or one for each.",
    )
    drift: Vector | None = Field(default=None, description="This holds a constant for each state.")
    mean: Many[Number] = Field(
        default=[0], description="This constant is added to x. Give one for all the series, or one for each."
    )
    start: AnyCase[Literal["stationary", "zero"]] = Field(
        default="stationary",
        description="`stationary` draws the first state from its stationary distribution. `zero` takes it from "
        "`initial`.",
    )
    initial: Vector | None = Field(
        default=None, description="With `start: zero`, this is the state before the burn-in. It is 0 by default."
    )

    @model_validator(mode="after")
    def _shapes_agree(self) -> Self:
        size = len(self.transition)
        if any(len(row) != size for row in self.transition):
            raise Invalid("must be square", "transition")
        if any(len(row) != len(self.loading[0]) for row in self.loading):
            raise Invalid("has rows of different lengths", "loading")
        by_state = [("observation", row) for row in self._rows]
        for key, value in [("loading", self.loading), *by_state, ("drift", self.drift), ("initial", self.initial)]:
            if value and len(value) != size:
                raise Invalid(f"needs one entry for each of the {size} states, not {len(value)}", key)
        if len(self._rows) > limits.SERIES:
            raise Invalid(f"has more than the limit of {limits.SERIES} series", "observation")
        for key, counts in (("series", [0]), ("mean", [1]), ("noise_sd", [1])):
            if len(value := getattr(self, key)) not in (*counts, len(self._rows)):
                raise Invalid(f"needs one entry for each row of `observation`, not {len(value)}", key)
        if any(len(regime._rows) != len(self._rows) for regime in self.regimes):
            raise Invalid("cannot change the number of series", "breaks")
        if any(len(regime.transition) != size for regime in self.regimes):
            raise Invalid("cannot change the number of states", "breaks")
        if self.start == "stationary":
            if self.initial:
                raise Invalid("needs `start: zero`", "initial")
            if not np.abs(np.linalg.eigvals(self.transition)).max() < 1 - 1e-7:
                raise Invalid(
                    "is not stationary, so it cannot have a stationary start; set `start: zero`", "transition"
                )
        return self

    @property
    def _rows(self) -> list[Any]:
        return self.observation if isinstance(self.observation[0], list) else [self.observation]

    @cached_property
    def series_names(self) -> list[str]:
        return self.series or (numbered(len(self._rows)) if isinstance(self.observation[0], list) else [])

    @property
    def shock_count(self) -> int:
        return len(self.loading[0]) + len(self._rows)

    def system(self) -> System:
        size, count = len(self.transition), len(self._rows)
        loading = np.column_stack([self.drift or np.zeros(size), self.loading, np.zeros((size, count))])
        unseen, noise = np.zeros((count, len(self.loading[0]))), np.eye(count) * self.noise_sd
        observation = np.column_stack([self._rows, np.resize(self.mean, count), unseen, noise])
        return System(np.array(self.transition, float), loading, observation)

    @cached_property
    def first_state(self) -> tuple[np.ndarray, np.ndarray | None]:
        return (np.array(self.initial, float), None) if self.initial else super().first_state

    def own_equation(self) -> str:
        drift = f"{self.drift} + " if self.drift else ""
        mean, sd = (f"{own[0]:g}" if len(own) == 1 else own for own in (self.mean, self.noise_sd))
        return (
            f"α[t] = {drift}{self.transition} α[t−1] + {self.loading} e[t], "
            f"x[t] = {mean} + {self.observation} α[t] + {sd} u[t], {self.start} start"
        )
