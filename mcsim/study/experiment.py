"""The top level of a spec."""

from typing import Annotated, Any

from pydantic import AfterValidator, Field, PlainSerializer, WithJsonSchema

from mcsim.base import limits
from mcsim.base.fields import (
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
from mcsim.results.outputs import Derived, Figure, Label, Pooled, Published, Surface, Table, Where
from mcsim.study.evaluation import Evaluation
from mcsim.study.random_factors import RandomFactor

PASSED = "passed from Python: "  # stands for a function or data in the manifest


def without_data(entry: dict[str, Any]) -> dict[str, Any]:
    """Leave out real data that a spec holds. Like a file's contents, they are not counted, searched or stored."""
    holds_data = str(entry.get("type")).lower() == "observed" and entry.get("data") is not None
    return entry | {"data": PASSED + "data"} if holds_data else entry


# A DGP, estimator, statistic or measure as written. It is checked once `$factor` has been filled in.
Part = Annotated[dict[str, Any], shorthand("type"), PlainSerializer(without_data, when_used="json")]


def _plugin(value: Any) -> Any:
    if not (callable(value) or (isinstance(value, str) and value)):
        raise ValueError("should be the name of a .py file or of an installed plug-in")
    return value


def _stored(plugin: Any) -> str:
    return plugin if isinstance(plugin, str) else f"{PASSED}{getattr(plugin, '__name__', plugin)}"


Plugin = Annotated[
    Any, AfterValidator(_plugin), PlainSerializer(_stored, when_used="json"), WithJsonSchema({"type": "string"})
]


class Precision(Model):
    """Run each condition until its MCSE is small enough."""

    precision: Probability = Field(description="The MCSE to reach at every horizon, relative to the value.")
    max: Replications = Field(default=10_000_000, description="Stop here even if the precision is not reached.")
    measure: Name | None = Field(default=None, description="The measure to watch: `msfe`, or else the first listed.")


class Experiment(Model):
    """A study: processes × sample sizes × estimators × horizons, replicated."""

    extends: Name | None = Field(
        default=None, description="A spec to start from. Mappings merge by key, a null takes an entry out."
    )
    name: Name = Field(default="study", description="Names the results folder. A file's own name is the default.")
    title: Name | None = Field(default=None, description="Heads the report.")
    seed: Whole = Field(default=0, ge=0, lt=2**128, description="Fixes every random number.")
    replications: Annotated[Plain[Replications] | Mapping[Precision], plain_or_mapping()] = Field(
        default=10_000, description="How many; or a precision to reach."
    )
    factors: dict[Name, Annotated[Many[Any], Field(min_length=1)]] = Field(
        default={}, description="Lists of values. `$name` stands for each in turn, alone or in a formula."
    )
    random_factors: dict[Name, RandomFactor] = Field(
        default={}, description="Factors whose levels are drawn at random. The manifest holds what was drawn."
    )
    exclude: Many[Annotated[Where, Field(min_length=1)]] = Field(
        default=[], max_length=1_000, description="Combinations to leave out, as in `{theta: 0, sample_size: 10}`."
    )
    dgps: dict[Name, Part] = Field(min_length=1, description="The data-generating processes, by name.")
    sample_sizes: Ascending[SampleSize] = Field(description="T: a number, a list, or a range such as `10..100`.")
    horizons: Ascending[Horizon] = Field(
        default=[1], description="h: a number, a list, or a range such as `1..8`. Only some statistics have horizon 0."
    )
    estimators: dict[Name, Part] = Field(default={}, description="The forecasting methods, by name.")
    statistics: dict[Name, Part] = Field(default={}, description="Tests and estimates from each replication, by name.")
    baseline: Name | None = Field(default=None, description="The estimator that paired measures compare with.")
    evaluation: Evaluation = Field(default_factory=Evaluation, description="What is forecast, and its scoring.")
    measures: Many[Part] = Field(
        default=[{"type": "msfe"}, {"type": "bias"}],
        min_length=1,
        description="Each is a name, or a mapping with `type` and options. For statistics the default is "
        "`statistic_mean`, and `rejection_rate` for tests.",
    )
    quantiles: Ascending[Probability] = Field(
        default=[0.05, 0.25, 0.5, 0.75, 0.95], max_length=limits.GRID_POINTS, description="For the quantile measures."
    )
    keep_replications: bool = Field(default=False, description="Also write every forecast to `replications.parquet`.")
    plugins: Many[Plugin] = Field(
        default=[], description="Python files or installed entry points, whose code is run; from Python, functions too."
    )
    derived: dict[Name, Derived] = Field(default={}, description="New measures computed from the results.")
    pooled: dict[Name, Pooled] = Field(default={}, description="Means and quantiles of a result over many series.")
    surfaces: dict[Name, Surface] = Field(default={}, description="Regressions of a result on the design.")
    labels: dict[Name, Label] = Field(
        default={}, description="What tables and figures show for a name, as in `{theta: θ}`. A list nests heads."
    )
    tables: dict[Name, Table] = Field(default={}, description="Tables to print and store; one per measure if absent.")
    figures: dict[Name, Figure] = Field(default={}, description="Figures to write as SVG and PNG.")
    published: Published | None = Field(default=None, description="Printed figures to compare with.")
