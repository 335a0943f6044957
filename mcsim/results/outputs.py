"""These parts of a spec shape the results, and need no simulation of their own."""

import math
from collections.abc import Iterable
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from mcsim.base import formula
from mcsim.base.errors import Invalid, suggest
from mcsim.base.fields import AnyCase, Many, Model, Name, Number, Replications, Whole

Where = dict[Name, Many[Any]]  # result column -> the values to keep
Formula = Annotated[Name, AfterValidator(formula.checked)]


def _as_parts(label: Any) -> Any:
    return label if isinstance(label, list) else [label]


def _as_text(value: Any) -> Any:
    return str(value) if isinstance(value, int | float) else value


def _best(value: Any) -> Any:
    if isinstance(value, str) and value.strip().lower() in ("lowest", "highest"):
        return value.strip().lower()
    if value is None or (isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)):
        return value
    raise ValueError(f"should be lowest, highest, or the number to be nearest to, not {str(value)[:60]!r}")


Text = Annotated[str, BeforeValidator(_as_text)]  # unlike a Name, it may be empty
Label = Annotated[list[Name], Field(min_length=1), BeforeValidator(_as_parts)]
Best = Annotated[Literal["lowest", "highest"] | float | None, BeforeValidator(_best)]


class View(Model):
    title: Name | None = Field(
        default=None, description="The whole caption; by default the name and the fixed settings."
    )
    measure: Many[Name] = Field(default=[], description="The measures to show; all under `measures` by default.")
    where: Where = Field(default={}, description="Keep the results with these values, as in `{horizon: 1..4}`.")
    note: Name | None = Field(default=None, description="Text to set beneath it.")

    @property
    def selection(self) -> dict[str, list[Any]]:
        return self.where | ({"measure": list(self.measure)} if self.measure else {})


class Table(View):
    """A table shows results in rows and columns. Any result column that varies and is not named goes down the rows."""

    rows: Many[Name] = Field(default=[], description="The result columns that label the rows.")
    columns: Many[Name] | None = Field(default=None, description="Those that go across; `horizon` by default.")
    published: bool = Field(default=False, description="Add the published values, as rows marked `published`.")
    digits: Whole | None = Field(default=None, ge=0, le=9, description="Decimals; by default as the MCSEs deserve.")
    percent: bool = Field(default=False, description="Show 100 times each number.")
    mcse: AnyCase[Literal["beside", "beneath", "note"]] = Field(
        default="beside", description="Where the MCSE goes. `note` gives only the largest."
    )
    brackets: AnyCase[Literal["mcse", "standard_error"]] = Field(
        default="mcse", description="`standard_error` gives a surface's regression errors, and the MCSE in a note."
    )
    best: Best = Field(
        default=None,
        description="Mark the best method, and those that Monte Carlo error cannot tell from it. "
        "A number means the nearest to it.",
    )

    @property
    def axes(self) -> dict[str, list[str]]:
        """Return the result columns that each key names."""
        return {"rows": self.rows, "columns": self.columns or []}


class Figure(View):
    """A figure shows lines with bands of ± 1.96 MCSE, or a heat map.

    Any result column that varies and is not named splits the lines, or goes down the heat map.
    """

    title: Text | None = Field(
        default=None, description='The text above it; by default the measure and the fixed settings. `""` gives none.'
    )
    x: Name = Field(default="horizon", description="The result column on the horizontal axis.")
    panels: Many[Name] = Field(default=[], description="Result columns that get a panel per value.")
    style: AnyCase[Literal["line", "step", "nested_loop", "heat_map"]] = Field(
        default="line", description="`step` suits histograms, and the last two suit large grids."
    )
    loops: Many[Name] = Field(
        default=[], description="For `nested_loop`, in place of `x`: outermost first; all but the methods by default."
    )
    y: Many[Name] = Field(default=[], description="For `heat_map`: the result columns that go down.")
    log_x: bool = Field(default=False, description="A logarithmic horizontal axis.")
    log_y: bool = Field(default=False, description="A logarithmic vertical axis.")
    y_limits: list[Number | None] | None = Field(
        default=None, description="The ends of the vertical axis, as in `[0, 1]`. A null end is chosen from the values."
    )
    share_y: bool | None = Field(
        default=None, description="Give all panels the same vertical axis; by default only for rates and ratios."
    )
    width: Number = Field(default=6.5, ge=2, le=40, description="In inches. The text keeps its size.")
    x_label: Name | None = Field(default=None, description="The horizontal axis's label.")
    y_label: Name | None = Field(default=None, description="The vertical axis's label.")
    pdf: bool = Field(default=False, description="Write it as PDF too.")

    @model_validator(mode="after")
    def _keys_suit_the_style(self) -> Self:
        for key, style in (("loops", "nested_loop"), ("y", "heat_map")):
            if getattr(self, key) and self.style != style:
                raise Invalid(f"applies only with `style: {style}`", key)
        for key in ("log_y", "y_limits", "share_y"):
            if getattr(self, key) and self.style == "heat_map":
                raise Invalid("does not apply to a heat map, whose vertical axis holds names", key)
        return self

    @model_validator(mode="after")
    def _limits_are_in_order(self) -> Self:
        if self.y_limits is None:
            return self
        given = [limit for limit in self.y_limits if limit is not None]
        if len(self.y_limits) != 2 or (len(given) == 2 and given[0] >= given[1]):
            raise Invalid("should be the lower limit and then the upper one, as in [0, 1]", "y_limits")
        if self.log_y and any(limit <= 0 for limit in given):
            raise Invalid("should be above 0 on a logarithmic axis", "y_limits")
        return self

    @property
    def axes(self) -> dict[str, list[str]]:
        """Return the result columns that each key names."""
        if self.style == "nested_loop":
            return {"loops": self.loops, "panels": self.panels}
        return {"x": [self.x], "y": self.y, "panels": self.panels}


class Derived(Model):
    """This is a new measure. It has a row for each row of the first input's measure that `where` keeps."""

    formula: Formula = Field(description="Arithmetic on the inputs, result columns and attributes.")
    inputs: dict[Name, Where] = Field(
        min_length=1,
        description="Each names a `measure`, and any result columns that differ from the row's own. "
        "Several values are averaged; if one has no result, the average is null. `pooled` results come too late.",
    )
    where: Where = Field(default={}, description="The rows to compute.")
    without: Many[Name] = Field(
        default=[], description="Result columns that do not apply to it, and are null. `where` gives each one value."
    )

    @model_validator(mode="after")
    def _rows_stay_distinct(self) -> Self:
        for name in self.without:
            if name == "measure":
                raise Invalid("cannot name `measure`", "without")
            if len(self.where.get(name, [])) != 1:
                raise Invalid(f"needs `where` to give '{name}' one value, or else results would coincide", "without")
        return self


class Pooled(Model):
    """This is a result's mean over the series. `NAME_quantiles` holds its quantiles, at the spec's `quantiles`."""

    measure: Name = Field(description="The result to pool.")
    over: Many[Name] = Field(default=["series"], min_length=1, description="The result columns to pool over.")
    where: Where = Field(default={}, description="The rows to use.")


class Surface(Model):
    """A response surface is fitted by least squares, with a constant."""

    measure: Name = Field(description="The result to explain.")
    where: Where = Field(default={}, description="The rows to use.")
    include: Formula = Field(default="1", description="Use only the rows for which this formula is true.")
    by: Many[Name] = Field(default=[], description="Result columns that get a regression per value.")
    response: Formula = Field(default="value", description="A formula in `value`, such as `log(value)`.")
    terms: dict[Name, Formula] = Field(
        min_length=1, description="The regressors, as formulas in factors, result columns and attributes."
    )


def ranked_measures(tables: dict[str, Table], measures: list[dict[str, Any]]) -> set[str]:
    """Return the measures in which a table marks the best method. `measures` is that section of the spec."""
    listed = [measure_name(entry) for entry in measures]
    ranking = [table for table in tables.values() if table.best is not None]
    return {str(name) for table in ranking for name in table.selection.get("measure", listed)}


def measure_name(entry: dict[str, Any]) -> str:
    """Return the name that an entry of the spec's `measures` has in the results."""
    return str(entry.get("name") or str(entry.get("type")).strip().lower())


def combined_measures(
    derived: dict[str, Derived], pooled: dict[str, Pooled], surfaces: dict[str, Surface], ranked: Iterable[str] = ()
) -> set[str]:
    """Return the measures whose rows are combined with other rows, directly or through a derived measure.

    The engine tallies these by group of replications, which gives the covariance of their rows.
    """
    names = {*ranked, *(one.measure for one in pooled.values()), *(one.measure for one in surfaces.values())}
    for name, one in reversed(derived.items()):
        averages = any(len(values) > 1 for where in one.inputs.values() for values in where.values())
        if name in names or averages or len(one.inputs) > 1:
            names |= {str(measure) for where in one.inputs.values() for measure in where.get("measure", [])}
    return names


class Published(Model):
    """A CSV file holds the values that a paper printed."""

    file: Name = Field(description="Its path, relative to the spec.")
    replications: Replications | None = Field(default=None, description="The paper's count, which sets its MCSE.")
    notes: dict[Name, Name] = Field(default={}, description="Long notes, which the file's `note` column may name.")
    unknown_cause: Many[Name] = Field(
        default=[], description="Those of the `notes` that describe a difference, and do not know its cause."
    )
    inferred_slip: Many[Name] = Field(
        default=[], description="Those of the `notes` that mark matches which need an inferred slip in the paper."
    )
    not_compared: dict[Name, Name] = Field(
        default={}, description="The paper's tables and figures that the file lacks, each with the reason."
    )

    @model_validator(mode="after")
    def _notes_exist(self) -> Self:
        for key in ("unknown_cause", "inferred_slip"):
            for name in getattr(self, key):
                if name not in self.notes:
                    raise Invalid(f"`notes` has no entry '{name}'{suggest(name, self.notes)}", key)
        return self
