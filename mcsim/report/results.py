"""Define the results of a run, as users hold them."""

from os import PathLike
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from mcsim.base.errors import InputError, suggest
from mcsim.report.choose import chosen_figure, chosen_tables, tables_to_print
from mcsim.report.formats import FORMATS
from mcsim.results.stored import StoredResults

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Results(StoredResults):
    """This is a results folder in memory. `summary`, `failures`, `comparison` and each of `tables` are Arrow tables."""

    def to_arrow(self) -> pa.Table:
        """Return the summary, which has one number in each row."""
        return self.summary

    def to_pandas(self) -> Any:
        """Return the summary as a DataFrame. This needs pandas."""
        return self.summary.to_pandas()

    def show(
        self,
        table: str | None = None,
        *,
        measure: str | list[str] | None = None,
        rows: str | list[str] | None = None,
        columns: str | list[str] | None = None,
        where: dict[str, Any] | None = None,
        format: str = "text",
        digits: int | None = None,
        percent: bool | None = None,
        mcse: str | None = None,
        best: str | float | None = None,
    ) -> str:
        """Return tables as `text`, `markdown`, `latex` or `csv`.

        `table` names one of the spec's tables, or a measure. Without it you get all the spec's tables, or one for
        each measure if the spec has none.
        """
        if format.lower() not in FORMATS:
            raise InputError(f"unknown format '{format}'{suggest(format, FORMATS)}")
        given = {"measure": measure, "rows": rows, "columns": columns, "where": where}
        choices: dict[str, Any] = {key: value for key, value in given.items() if value}
        appearance = {"digits": digits, "percent": percent, "mcse": mcse, "best": best}
        choices |= {key: value for key, value in appearance.items() if value is not None}
        wides = chosen_tables(self, table, choices, together=format.lower() == "csv")
        return "\n\n".join(map(FORMATS[format.lower()], wides))

    def plot(self, figure: str | None = None, **keys: Any) -> "Figure":
        """Draw one figure, and return it as a matplotlib `Figure`.

        `figure` names one of the spec's figures, or a measure. `keys` are those of a figure in a spec, such as
        `measure`, `x`, `panels` and `where`, and they replace the named figure's own.
        """
        from mcsim.report.figures import draw  # The import is here because matplotlib is slow to load.

        return draw(self, figure or "", chosen_figure(self, figure, keys))

    def __repr__(self) -> str:
        return "\n\n".join(map(FORMATS["text"], tables_to_print(self))) or f"<Results in {self.folder}>"

    def _repr_html_(self) -> str:
        from mcsim.report.html import render_tables

        return render_tables(tables_to_print(self))


def load(folder: str | PathLike[str]) -> Results:
    """Open the last complete results in a folder, even while a new run is writing to it."""
    return Results.read(folder)
