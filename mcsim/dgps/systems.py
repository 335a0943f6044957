"""Define vector autoregressions, with moving-average terms or in error-correction form."""

from abc import abstractmethod
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from mcsim.base import limits
from mcsim.base.errors import Invalid
from mcsim.base.fields import AnyCase, Many, Number
from mcsim.base.lazy import cached_property
from mcsim.dgps.base import SeriesNames, within_our_limit
from mcsim.dgps.state_space import Structural, System, Systems, numbered

Row = Annotated[Many[Number], AfterValidator(within_our_limit)]
Matrix = Annotated[Many[Row], Field(min_length=1), AfterValidator(within_our_limit)]
Matrices = Annotated[Many[Matrix], Field(max_length=limits.SYSTEM_LAGS)]

ROUNDING = 1e-12  # A smaller share of a variance is rounding error.


def _require_shape(matrix: list[list[float]], rows: int, columns: int, *keys: str | int) -> None:
    if len(matrix) != rows or any(len(row) != columns for row in matrix):
        hint = "; write a list of matrices, as in [[[0.5, 0], [0, 0.5]]]" if isinstance(keys[-1], int) else ""
        raise Invalid(f"must have {rows} rows, one for each series, of {columns} numbers each{hint}", *keys)


def lower_factor(covariance: np.ndarray) -> np.ndarray:
    """Return Cholesky's lower factor. A series that the earlier ones determine gets a column of zeros."""
    lower, variances = np.zeros_like(covariance), np.diag(covariance)
    for j in range(len(lower)):
        left = covariance[j:, j] - lower[j:, :j] @ lower[j, :j]
        if left[0] > ROUNDING * variances[j]:
            lower[j:, j] = left / np.sqrt(left[0])
    scale = np.sqrt(np.abs(np.outer(variances, variances)))
    if np.any(np.abs(covariance - covariance.T) > ROUNDING * scale):
        raise Invalid("must be symmetric", "covariance")
    if not np.all(np.abs(lower @ lower.T - covariance) <= 1e-6 * scale):
        raise Invalid("is not positive semi-definite, so no shocks have it", "covariance")
    return lower


def _largest_root(matrices: np.ndarray) -> float:
    """Return the largest modulus of an eigenvalue of the companion matrix. `matrices` is (lag, series, series)."""
    lags, count, _ = matrices.shape
    if not lags:
        return 0.0
    companion = np.eye(lags * count, k=-count)
    companion[:count] = np.hstack(list(matrices))
    return float(np.abs(np.linalg.eigvals(companion)).max())


class Autoregressive(Structural):
    """This is xₜ = intercept + Σ Aᵢ xₜ₋ᵢ + uₜ + Σ Mⱼ uₜ₋ⱼ. The state is the latest values of x, and then of u."""

    series: SeriesNames = Field(
        default=[], description="These are the names of the series. The defaults are x1, x2 and so on."
    )
    intercept: Row = Field(default=[0], description="Give one intercept for all the equations, or one for each.")
    covariance: Matrix | None = Field(
        default=None,
        description="This is the covariance matrix of u, which is the identity by default. To get u, its lower "
        "Cholesky factor multiplies independent shocks.",
    )

    @abstractmethod
    def matrices(self) -> dict[str, list[Any]]:
        """Return the keys that hold lists of square matrices."""

    @abstractmethod
    def polynomials(self) -> tuple[np.ndarray, np.ndarray]:
        """Return A and M, each as (lag, equation, series)."""

    @cached_property
    def count(self) -> int:
        given = [self.series, self.covariance, *(matrices[0] for matrices in self.matrices().values() if matrices)]
        return len(next(filter(None, given), self.intercept))

    @cached_property
    def series_names(self) -> list[str]:
        return self.series or numbered(self.count)

    @property
    def shock_count(self) -> int:
        return self.count

    def stacked(self, matrices: list[Any]) -> np.ndarray:
        return np.array(matrices, float).reshape(-1, self.count, self.count)

    @cached_property
    def _impact(self) -> np.ndarray:
        return np.eye(self.count) if self.covariance is None else lower_factor(np.array(self.covariance, float))

    @model_validator(mode="after")
    def _shapes_agree(self) -> Self:
        if not self.intercept or len(self.intercept) not in (1, self.count):
            raise Invalid(f"needs one number, or one for each series, not {len(self.intercept)}", "intercept")
        for key, matrices in self.matrices().items():
            for i, matrix in enumerate(matrices):
                _require_shape(matrix, self.count, self.count, key, i)
        if self.count * sum(map(len, self.matrices().values())) > limits.SYSTEM_LAGS:
            raise Invalid(f"series × lags is beyond the limit of {limits.SYSTEM_LAGS}")
        if self.covariance:
            _require_shape(self.covariance, self.count, self.count, "covariance")
            lower_factor(np.array(self.covariance, float))  # It refuses a matrix that is no covariance.
        return self

    def _system_with(self, p: int, q: int) -> System:
        """Return the state-space form whose state holds p lags of the series and q lags of the shocks."""
        count, (ar, ma) = self.count, self.polynomials()
        size, shocks = count * (p + q), slice(count * p, count * (p + 1))
        transition, loading = np.eye(size, k=-count), np.zeros((size, 1 + count))
        transition[shocks] = 0
        for first, matrices in ((0, ar), (p, ma)):
            for lag, matrix in enumerate(matrices, first):
                transition[:count, count * lag : count * (lag + 1)] = matrix
        loading[:count, 0], loading[:count, 1:] = self.intercept, self._impact
        if q:
            loading[shocks, 1:] = self._impact
        return System(transition, loading, np.eye(count, size + 1 + count))

    @cached_property
    def _systems(self) -> Systems:
        p, q = np.max([list(map(len, regime.polynomials())) for regime in self.regimes], axis=0)
        transition, loading, observation = zip(*(one._system_with(max(p, 1), q) for one in self.regimes), strict=True)
        return np.array(transition), np.array(loading), np.array(observation)

    def system(self) -> System:
        return System(*(part[0] for part in self._systems))

    @property
    def is_invertible(self) -> bool:
        return bool(np.diag(self._impact).all()) and _largest_root(-self.polynomials()[1]) < 1 - 1e-7

    def _in_words(self, left: str, terms: list[str]) -> str:
        right = " + ".join([str(self.intercept), *terms] if any(self.intercept) else terms)
        return f"x = ({', '.join(self.series_names)}), {left} = {right}, cov(u) = {self.covariance or 'I'}"


class Var(Autoregressive):
    """A system: xₜ = intercept + Σ arᵢ xₜ₋ᵢ + uₜ + Σ maⱼ uₜ₋ⱼ."""

    ar: Matrices = Field(default=[], description="Give a matrix for each lag, with a row for each equation.")
    ma: Matrices = Field(
        default=[], description="Give a matrix for each lag of the shocks. The matrices need not be invertible."
    )
    start: AnyCase[Literal["stationary", "zero"]] = Field(
        default="stationary",
        description="`stationary` draws the first state from its stationary distribution. `zero` sets all the past to "
        "0.",
    )

    def matrices(self) -> dict[str, list[Any]]:
        return {"ar": self.ar, "ma": self.ma}

    def polynomials(self) -> tuple[np.ndarray, np.ndarray]:
        return self.stacked(self.ar), self.stacked(self.ma)

    @model_validator(mode="after")
    def _can_start(self) -> Self:
        if self.starts_stationary and not _largest_root(self.stacked(self.ar)) < 1 - 1e-7:
            raise Invalid("is not stationary, so it cannot have a stationary start; set `start: zero`", "ar")
        return self

    def own_equation(self) -> str:
        ar = [f"{matrix} x[t−{lag}]" for lag, matrix in enumerate(self.ar, 1)]
        ma = [f"{matrix} u[t−{lag}]" for lag, matrix in enumerate(self.ma, 1)]
        return f"{self._in_words('x[t]', [*ar, 'u[t]', *ma])}, {self.start} start"


class Vecm(Autoregressive):
    """A cointegrated system: Δxₜ = intercept + alpha · beta′ xₜ₋₁ + Σ gammaᵢ Δxₜ₋ᵢ + uₜ, from 0."""

    alpha: Matrix = Field(
        description="These are the adjustment coefficients, with a row for each series and a column for each relation."
    )
    beta: Matrix = Field(description="The columns of this matrix are the cointegrating vectors.")
    gamma: Matrices = Field(
        default=[], description="Give a matrix for each lagged difference, with a row for each equation."
    )
    start: AnyCase[Literal["zero", "stationary"]] = Field(
        default="zero",
        description="All the past is 0. Use `burn_in` to let the relations reach their stationary distribution.",
    )

    @cached_property
    def count(self) -> int:
        return len(self.series or self.alpha)

    def matrices(self) -> dict[str, list[Any]]:
        return {"gamma": self.gamma}

    @model_validator(mode="after")
    def _has_relations(self) -> Self:
        if self.start == "stationary":
            raise Invalid("a cointegrated system has no stationary distribution to start from; use `burn_in`", "start")
        for key in ("alpha", "beta"):
            _require_shape(getattr(self, key), self.count, len(self.alpha[0]), key)
        if len(self.alpha[0]) > self.count:
            raise Invalid("has more relations than series; give each series a row, as in [[-0.3], [0]]", "alpha")
        return self

    def polynomials(self) -> tuple[np.ndarray, np.ndarray]:
        ar = np.zeros((len(self.gamma) + 1, self.count, self.count))
        ar[0] = np.eye(self.count) + np.array(self.alpha, float) @ np.array(self.beta, float).T
        ar[:-1] += self.stacked(self.gamma)
        ar[1:] -= self.stacked(self.gamma)
        return ar, self.stacked([])

    def own_equation(self) -> str:
        short_run = [f"{matrix} Δx[t−{lag}]" for lag, matrix in enumerate(self.gamma, 1)]
        return self._in_words("Δx[t]", [f"{self.alpha} {self.beta}′ x[t−1]", *short_run, "u[t]"])
