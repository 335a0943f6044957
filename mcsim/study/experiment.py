"""Define the top level of a spec."""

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

PASSED = "passed from Python: "  # In the manifest, this text stands for a function or for data.

Address = tuple[str, Any]  # An address is a section of the spec, and a name or a position in that section.


def type_of(entry: dict[str, Any]) -> str:
    """Return the `type` of an entry as the catalogue spells it."""
    return str(entry.get("type")).strip().lower()


def without_data(entry: dict[str, Any]) -> dict[str, Any]:
    """Return the entry without its real data. Like a file's contents, the data are not counted, searched or stored."""
    holds_data = type_of(entry) == "observed" and entry.get("data") is not None
    return entry | {"data": PASSED + "data"} if holds_data else entry


# This is a DGP, estimator, statistic or measure as written. It is checked once `$factor` has been filled in.
Part = Annotated[dict[str, Any], shorthand("type"), PlainSerializer(without_data, when_used="json")]


def _plugin(value: Any) -> Any:
    """Check one item of `plugins`, which is a name or a function."""
    if not (callable(value) or (isinstance(value, str) and value)):
        raise ValueError("should be the name of a .py file or of an installed plug-in")
    return value


def _stored(plugin: Any) -> str:
    """Return the text that stands for a plug-in in the manifest."""
    return plugin if isinstance(plugin, str) else f"{PASSED}{getattr(plugin, '__name__', plugin)}"


Plugin = Annotated[
    Any, AfterValidator(_plugin), PlainSerializer(_stored, when_used="json"), WithJsonSchema({"type": "string"})
]


class Precision(Model):
    """A precision target runs each condition until its MCSE is small enough."""

    precision: Probability = Field(description="This is the MCSE to reach at every horizon, as a share of the value.")
    max: Replications = Field(
        default=10_000_000,
        description="The run stops at this many replications, even if it has not reached the precision.",
    )
    measure: Name | None = Field(
        default=None,
        description="The MCSE of this measure must reach the target. The default is `msfe`, or the first measure if "
        "`msfe` is not listed.",
    )


class Experiment(Model):
    """A spec describes a study. The study replicates every combination of process, sample size, method and horizon."""

    extends: Name | None = Field(
        default=None,
        description="Start from this other spec. Mappings are merged key by key, and a null removes an entry.",
    )
    name: Name = Field(
        default="study", description="This names the results folder. The default is the name of the spec's file."
    )
    title: Name | None = Field(default=None, description="This is the heading of the report.")
    seed: Whole = Field(default=0, ge=0, lt=2**128, description="The seed determines every random number.")
    replications: Annotated[Plain[Replications] | Mapping[Precision], plain_or_mapping()] = Field(
        default=10_000, description="Give the number of replications, or a precision to reach."
    )
    factors: dict[Name, Annotated[Many[Any], Field(min_length=1)]] = Field(
        default={},
        description="A factor is a named list of values. Elsewhere in the spec, `$name` takes each value in turn, "
        "alone or in a formula.",
    )
    random_factors: dict[Name, RandomFactor] = Field(
        default={},
        description="The levels of these factors are drawn at random. The manifest records the drawn values.",
    )
    exclude: Many[Annotated[Where, Field(min_length=1)]] = Field(
        default=[],
        max_length=1_000,
        description="These combinations are left out, as in `{theta: 0, sample_size: 10}`.",
    )
    dgps: dict[Name, Part] = Field(min_length=1, description="These are the data-generating processes, by name.")
    sample_sizes: Ascending[SampleSize] = Field(
        description="Give the sample sizes T as a number, a list, or a range such as `10..100`."
    )
    horizons: Ascending[Horizon] = Field(
        default=[1],
        description="Give the horizons h as a number, a list, or a range such as `1..8`. Only some statistics have "
        "horizon 0.",
    )
    estimators: dict[Name, Part] = Field(default={}, description="These are the forecasting methods, by name.")
    statistics: dict[Name, Part] = Field(
        default={}, description="These are the tests and estimates to compute in each replication, by name."
    )
    baseline: Name | None = Field(
        default=None, description="Paired measures, such as `msfe_ratio`, compare the other estimators with this one."
    )
    evaluation: Evaluation = Field(
        default_factory=Evaluation, description="This says what is forecast, and how it is scored."
    )
    measures: Many[Part] = Field(
        default=[{"type": "msfe"}, {"type": "bias"}],
        min_length=1,
        description="Give each measure as a name, or as a mapping with `type` and options. For statistics the default "
        "is `statistic_mean`, with `rejection_rate` for tests.",
    )
    quantiles: Ascending[Probability] = Field(
        default=[0.05, 0.25, 0.5, 0.75, 0.95],
        max_length=limits.GRID_POINTS,
        description="The quantile measures and `pooled` report these probabilities.",
    )
    keep_replications: bool = Field(default=False, description="Also write every forecast to `replications.parquet`.")
    plugins: Many[Plugin] = Field(
        default=[],
        description="These Python files or installed entry points hold your own functions; mcsim runs their code. "
        "From Python, you can also pass the functions.",
    )
    derived: dict[Name, Derived] = Field(
        default={}, description="A formula computes each of these new measures from the results."
    )
    pooled: dict[Name, Pooled] = Field(
        default={}, description="These are means and quantiles of a result over many series."
    )
    surfaces: dict[Name, Surface] = Field(
        default={}, description="A response surface is a regression of a result on the settings of the study."
    )
    labels: dict[Name, Label] = Field(
        default={},
        description="Tables and figures show this text for a name, as in `{theta: θ}`. A list of texts gives "
        "nested headings.",
    )
    tables: dict[Name, Table] = Field(
        default={}, description="These tables are printed and stored. By default there is one for each measure."
    )
    figures: dict[Name, Figure] = Field(default={}, description="These figures are written as SVG and PNG files.")
    published: Published | None = Field(
        default=None, description="The results are compared with these published values."
    )


def entries(experiment: Experiment, *sections: str) -> dict[Address, Any]:
    """Return the entries of these sections of a spec, by address and in the order in which they are written."""
    found: dict[Address, Any] = {}
    for section in sections:
        own = getattr(experiment, section)
        found |= {(section, name): entry for name, entry in (enumerate(own) if isinstance(own, list) else own.items())}
    return found
