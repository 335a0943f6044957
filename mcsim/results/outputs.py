"""These parts of a spec shape the results, and need no simulation of their own."""

import math
import re
from collections.abc import Iterable
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from mcsim.base import formula
from mcsim.base.errors import Invalid, suggest
from mcsim.base.fields import AnyCase, Many, Model, Name, Number, Replications, Whole

Where = dict[Name, Many[Any]]  # This maps a result column to the values to keep.
USE_ATTRIBUTES = "give the process or method `attributes: {NAME: $factor.key}`, and write NAME in the formula"


def _formula_of_results(text: str) -> str:
    """Check a formula, with advice for a user who names a factor as in the sections that are simulated."""
    if re.search(r"[^\W\d]\w*\.[^\W\d]", text):
        raise ValueError(f"cannot take one key of a factor; {USE_ATTRIBUTES}")
    if "$" in text:
        raise ValueError("names a factor without `$` here, because the factor is a column of the results")
    return formula.checked(text)


Formula = Annotated[Name, AfterValidator(_formula_of_results)]


def _as_parts(label: Any) -> Any:
    return label if isinstance(label, list) else [label]


def _as_text(value: Any) -> Any:
    return str(value) if isinstance(value, int | float) else value


def _checked_best(value: Any) -> Any:
    if isinstance(value, str) and value.strip().lower() in ("lowest", "highest"):
        return value.strip().lower()
    if value is None or (isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)):
        return value
    raise ValueError(f"should be lowest, highest, or the number to be nearest to, not {str(value)[:60]!r}")


Text = Annotated[str, BeforeValidator(_as_text)]  # Unlike a Name, this text may be empty.
Label = Annotated[list[Name], Field(min_length=1), BeforeValidator(_as_parts)]
Best = Annotated[Literal["lowest", "highest"] | float | None, BeforeValidator(_checked_best)]


class View(Model):
    """A view holds the keys that tables and figures share."""

    title: Name | None = Field(
        default=None, description="The whole caption. By default it gives the name, and the settings that do not vary."
    )
    measure: Many[Name] = Field(
        default=[], description="The measures to show. The default is all those under `measures`."
    )
    where: Where = Field(default={}, description="Show only the results with these values, as in `{horizon: 1..4}`.")
    note: Name | None = Field(default=None, description="A text to print beneath it.")

    @property
    def selection(self) -> dict[str, list[Any]]:
        """Return the values to keep in each result column, including the column `measure`."""
        return self.where | ({"measure": list(self.measure)} if self.measure else {})


class Table(View):
    """A table shows results in rows and columns. A result column that varies and is not named here labels the rows."""

    rows: Many[Name] = Field(default=[], description="The result columns that label the rows.")
    columns: Many[Name] | None = Field(
        default=None, description="The result columns that label the table's columns. The default is `horizon`."
    )
    published: bool = Field(default=False, description="Add the published values, as rows marked `published`.")
    digits: Whole | None = Field(
        default=None, ge=0, le=9, description="The number of decimals. By default it follows the size of the MCSEs."
    )
    percent: bool = Field(default=False, description="Multiply each number by 100.")
    mcse: AnyCase[Literal["beside", "beneath", "note"]] = Field(
        default="beside",
        description="Where each MCSE is shown. `note` gives only the largest one, in a note beneath the table.",
    )
    brackets: AnyCase[Literal["mcse", "standard_error"]] = Field(
        default="mcse",
        description="What the brackets hold. For a response surface, `standard_error` shows the regression's standard "
        "errors, and moves the MCSE to a note.",
    )
    best: Best = Field(
        default=None,
        description="Mark the best method, and those that differ from it by no more than Monte Carlo error. If you "
        "give a number, the best value is the one nearest to it.",
    )

    @property
    def axes(self) -> dict[str, list[str]]:
        """Return the result columns that each key names."""
        return {"rows": self.rows, "columns": self.columns or []}


class Figure(View):
    """A figure shows lines with bands of ± 1.96 MCSE, or a heat map.

    If a result column varies and is not named here, each of its values gets its own line, or its own row of the heat
    map.
    """

    title: Text | None = Field(
        default=None,
        description='The text above the figure; `""` gives none. By default it gives the measure, and the settings '
        "that do not vary.",
    )
    x: Name = Field(default="horizon", description="The result column on the horizontal axis.")
    panels: Many[Name] = Field(default=[], description="The result columns whose values each get their own panel.")
    style: AnyCase[Literal["line", "step", "nested_loop", "heat_map"]] = Field(
        default="line",
        description="The kind of figure. `step` suits histograms, and `nested_loop` and `heat_map` suit large grids.",
    )
    loops: Many[Name] = Field(
        default=[],
        description="The result columns that `nested_loop` uses in place of `x`, with the outermost first. The "
        "default is all except the methods.",
    )
    y: Many[Name] = Field(default=[], description="The result columns that label the rows of a `heat_map`.")
    log_x: bool = Field(default=False, description="Make the horizontal axis logarithmic.")
    log_y: bool = Field(default=False, description="Make the vertical axis logarithmic.")
    y_limits: list[Number | None] | None = Field(
        default=None,
        description="The limits of the vertical axis, as in `[0, 1]`. A limit that is null is chosen from the values.",
    )
    share_y: bool | None = Field(
        default=None,
        description="Give all panels the same vertical axis. By default this is done only for rates and ratios.",
    )
    width: Number = Field(
        default=6.5, ge=2, le=40, description="The width in inches. It does not change the size of the text."
    )
    x_label: Name | None = Field(default=None, description="The label of the horizontal axis.")
    y_label: Name | None = Field(default=None, description="The label of the vertical axis.")
    pdf: bool = Field(default=False, description="Also write the figure as a PDF file.")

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
    """A derived measure is a formula in other results. It has one row for each row of its first input's measure."""

    formula: Formula = Field(
        description="A formula in the names of the inputs, result columns and attributes. Write a factor without `$`."
    )
    inputs: dict[Name, Where] = Field(
        min_length=1,
        description="Each input names a `measure` (not one from `pooled`), and any result columns in which it differs "
        "from the row being computed. If it lists several values, their results are averaged, and a "
        "missing one makes the average null.",
    )
    where: Where = Field(default={}, description="Compute only the rows with these values.")
    without: Many[Name] = Field(
        default=[],
        description="The result columns that do not apply to the new measure, and are left null. `where` must give "
        "one value for each.",
    )

    @model_validator(mode="after")
    def _rows_stay_distinct(self) -> Self:
        for name in self.without:
            if name == "measure":
                raise Invalid("cannot name `measure`", "without")
            if len(self.where.get(name, [])) != 1:
                raise Invalid(
                    f"needs `where` to give '{name}' one value, or else several results would have the same row",
                    "without",
                )
        return self


class Pooled(Model):
    """A pooled result is a mean over many series. The measure `NAME_quantiles` gives the spec's `quantiles` of them."""

    measure: Name = Field(description="The measure to pool.")
    over: Many[Name] = Field(default=["series"], min_length=1, description="The result columns to pool over.")
    where: Where = Field(default={}, description="Use only the results with these values.")


class Surface(Model):
    """A response surface is a least-squares regression of a result on a constant and the given terms."""

    measure: Name = Field(description="The measure to explain.")
    where: Where = Field(default={}, description="Use only the results with these values.")
    include: Formula = Field(default="1", description="Use only the rows for which this formula is true.")
    by: Many[Name] = Field(default=[], description="The result columns whose values each get their own regression.")
    response: Formula = Field(
        default="value", description="The dependent variable, as a formula in `value`, such as `log(value)`."
    )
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
    """This section names the CSV file that holds a paper's published values."""

    file: Name = Field(description="The path of the file, relative to the spec.")
    replications: Replications | None = Field(
        default=None,
        description="The number of replications in the paper, from which the MCSE of its values is estimated.",
    )
    notes: dict[Name, Name] = Field(
        default={},
        description="Long notes, by name. The file's `note` column can give such a name in place of the text.",
    )
    unknown_cause: Many[Name] = Field(
        default=[], description="The names of the `notes` that describe a difference whose cause is not known."
    )
    inferred_slip: Many[Name] = Field(
        default=[],
        description="The names of the `notes` for values that match only if we assume a mistake in the paper.",
    )
    not_compared: dict[Name, Name] = Field(
        default={}, description="The paper's tables and figures that are not in the file, each with the reason."
    )

    @model_validator(mode="after")
    def _notes_exist(self) -> Self:
        for key in ("unknown_cause", "inferred_slip"):
            for name in getattr(self, key):
                if name not in self.notes:
                    raise Invalid(f"`notes` has no entry '{name}'{suggest(name, self.notes)}", key)
        return self
