"""The top level of a spec."""

from typing import Annotated, Any, Literal

from pydantic import Field

from mcsim.base import limits
from mcsim.base.fields import (
    AnyCase,
    Ascending,
    Horizon,
    Many,
    Mapping,
    Model,
    Name,
    Plain,
    Probability,
    Replications,
    SampleSize,
    Whole,
    plain_or_mapping,
    shorthand,
)
from mcsim.results.outputs import Derived, Figure, Published, Surface, Table

# A DGP, estimator or measure as written. It is checked once `$factor` has been filled in.
Part = Annotated[dict[str, Any], shorthand("type")]


class Evaluation(Model):
    """What is forecast, and how it is scored."""

    sample: AnyCase[Literal["continuation", "independent"]] = Field(
        default="continuation", description="Forecast the series that was fitted, or a fresh draw of the process."
    )
    origins: Whole = Field(
        default=1, ge=1, le=limits.ORIGINS, description="Forecast from T, T + 1, … this many times, and average."
    )
    window: AnyCase[Literal["fixed", "rolling", "expanding"]] = Field(
        default="fixed", description="Fit once; or refit at each origin on the last T values, or on all so far."
    )
    target: AnyCase[Literal["level", "difference"]] = Field(
        default="level", description="Forecast x at T + h, or its change from T + h − 1."
    )
    scoring: AnyCase[Literal["auto", "exact", "realized"]] = Field(
        default="auto", description="`exact` integrates the future out; `auto` does so wherever that is valid."
    )


class Precision(Model):
    """Run each condition until its MCSE is small enough."""

    precision: Probability = Field(description="The MCSE to reach at every horizon, relative to the value.")
    max: Replications = Field(default=10_000_000, description="Stop here even if the precision is not reached.")
    measure: Name | None = Field(default=None, description="The measure to watch: `msfe`, or else the first listed.")


class Experiment(Model):
    """A study: processes × sample sizes × estimators × horizons, replicated."""

    name: Name = Field(default="study", description="Names the results folder. A file's own name is the default.")
    title: Name | None = Field(default=None, description="Heads the report.")
    seed: Whole = Field(default=0, ge=0, lt=2**128, description="Fixes every random number.")
    replications: Annotated[Plain[Replications] | Mapping[Precision], plain_or_mapping()] = Field(
        default=10_000, description="How many; or a precision to reach."
    )
    factors: dict[Name, Annotated[Many[Any], Field(min_length=1)]] = Field(
        default={}, description="Lists of values. `$name` stands for each in turn inside `dgps` and `estimators`."
    )
    dgps: dict[Name, Part] = Field(min_length=1, description="The data-generating processes, by name.")
    sample_sizes: Ascending[SampleSize] = Field(description="T: a number, a list, or a range such as `10..100`.")
    horizons: Ascending[Horizon] = Field(default=[1], description="h: a number, a list, or a range such as `1..8`.")
    estimators: dict[Name, Part] = Field(default={}, description="The forecasting methods, by name.")
    baseline: Name | None = Field(default=None, description="The estimator that paired measures compare with.")
    evaluation: Evaluation = Field(default_factory=Evaluation, description="What is forecast, and its scoring.")
    measures: Many[Part] = Field(
        default=[{"type": "msfe"}, {"type": "bias"}],
        min_length=1,
        description="Each is a name, or a mapping with `type` and options.",
    )
    quantiles: Ascending[Probability] = Field(
        default=[0.05, 0.25, 0.5, 0.75, 0.95], max_length=limits.GRID_POINTS, description="For the quantile measures."
    )
    keep_replications: bool = Field(default=False, description="Also write every forecast to `replications.parquet`.")
    plugins: Many[Name] = Field(default=[], description="Python files or installed entry points. Their code is run.")
    derived: dict[Name, Derived] = Field(default={}, description="New measures computed from the results.")
    surfaces: dict[Name, Surface] = Field(default={}, description="Regressions of a result on the design.")
    tables: dict[Name, Table] = Field(default={}, description="Tables to print and store; one per measure if absent.")
    figures: dict[Name, Figure] = Field(default={}, description="Figures to write as SVG and PNG.")
    published: Published | None = Field(default=None, description="Printed figures to compare with.")
