"""Heat maps: a table drawn in colour, on one scale for all its panels."""

import math
from typing import Any

import numpy as np
from matplotlib.colors import Normalize

from mcsim.base.text import printable
from mcsim.report.canvas import MOST_PANELS, Frame, panels_across
from mcsim.report.digits import value_text
from mcsim.report.labels import Labels
from mcsim.report.lines import grouped
from mcsim.report.tables import Wide, lay_out
from mcsim.results.outputs import Figure, Table
from mcsim.results.rows import Result, varying

MOST_TICKS = 30
MOST_WRITTEN = 150  # cells in a figure whose numbers are written in them


def _row_labels(table: Wide) -> list[str]:
    texts = []
    for values in table.row_values:
        pairs = zip(table.row_names, values, strict=True)
        texts.append(printable(", ".join(table.labels.value(name, value) or "–" for name, value in pairs)))
    return texts


def _values(table: Wide) -> np.ndarray:
    return np.array([[cell.value if cell else None for cell in line] for line in table.cells], float)


def _draw_panel(axes: Any, table: Wide, scale: Normalize) -> Any:
    image = axes.imshow(_values(table), norm=scale, cmap="viridis", aspect="auto", interpolation="none")
    columns = [printable(table.labels.value(table.column_names[0], value)) for (value,) in table.column_values]
    fitting = max(36 // (max(map(len, columns)) + 1), 1)
    for axis, texts, most in ((axes.xaxis, columns, fitting), (axes.yaxis, _row_labels(table), MOST_TICKS)):
        step = math.ceil(len(texts) / most)
        axis.set_ticks(range(0, len(texts), step), texts[::step], fontsize=8)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    return image


def _write_values(axes: Any, values: np.ndarray, scale: Any) -> None:
    """To the digits that the colours can tell apart."""
    spread = (scale.vmax - scale.vmin) or 1
    decimals = max(1 - math.floor(math.log10(spread)), 0)
    for (i, j), value in np.ndenumerate(values):
        if not math.isnan(value):
            colour = "white" if scale(value) < 0.6 else "black"
            axes.text(j, i, value_text(value, decimals), ha="center", va="center", fontsize=7, color=colour)


def draw_heat_map(
    found: list[Result], dimensions: list[str], figure: Figure, labels: Labels, inner: int, measures: str
) -> tuple[Frame, str, bool]:
    """The frame, what its rows are, and whether panels were left out. `measures` labels the colour bar."""
    others = [name for name in dimensions if name not in figure.panels]
    down = figure.y + [name for name in varying(found, others) if name not in (figure.x, *figure.y)]
    layout = Table(rows=down, columns=[figure.x], where=figure.selection)
    groups = grouped(found, figure.panels, figure.selection)
    places = list(groups)[:MOST_PANELS]
    tables = [lay_out(groups[place], others, "", layout, labels) for place in places]
    known = [row.value for place in places for row in groups[place] if row.value is not None]
    scale = Normalize(min(known, default=0), max(known, default=1))
    label_room = 0.07 * min(max(len(text) for table in tables for text in _row_labels(table)), 60)
    height = 0.8 + 0.19 * min(max(len(table.cells) for table in tables), MOST_TICKS)
    titles = [labels.of(figure.panels, place) for place in places]
    frame = Frame(
        titles, panels_across(len(places), inner), (3.2 + label_room, height), 0.5 + label_room, 1.1, figure.note
    )
    frame.canvas.subplots_adjust(wspace=(label_room + 0.25) / 2.9)
    has_room = len(found) <= MOST_WRITTEN and all(len(table.column_values) <= 8 for table in tables)
    for axes, table in zip(frame.panels, tables, strict=True):
        image = _draw_panel(axes, table, scale)
        if has_room and len(table.cells) <= MOST_TICKS:
            _write_values(axes, _values(table), scale)
    bar = frame.canvas.add_axes((1 - 0.95 / frame.width, 0.3, 0.12 / frame.width, 0.45))
    frame.canvas.colorbar(image, cax=bar, label=printable(measures))
    return frame, ", ".join(map(labels.column, tables[0].row_names)), len(groups) > len(places)
