"""Draw a heat map, which is a table in colour. All its panels use one colour scale."""

import math
from typing import Any

import numpy as np
from matplotlib.colors import Normalize

from mcsim.base.text import printable
from mcsim.report.canvas import MOST_PANELS, SMALL, Frame, panels_across, text_width, wrapped
from mcsim.report.digits import value_text
from mcsim.report.labels import Labels, clipped
from mcsim.report.lines import grouped
from mcsim.report.tables import Wide, lay_out
from mcsim.results.outputs import Figure, Table
from mcsim.results.rows import Result, varying

MOST_TICKS = 30
MOST_WRITTEN = 150  # A figure with more cells than this does not write the numbers in them.
ROW_HEIGHT, BAR_WIDTH = 0.19, 1.0  # These are in inches. The colour bar's width includes its labels.
LONGEST_LABEL = 45


def _row_labels(table: Wide) -> list[str]:
    texts = [", ".join(map(table.labels.value_or_dash, table.row_names, values)) for values in table.row_values]
    return [clipped(printable(text), LONGEST_LABEL) for text in texts]


def _values(table: Wide) -> np.ndarray:
    """Return the table's values as (row, column), with NaN where there is none."""
    return np.array([[cell.value if cell else None for cell in line] for line in table.cells], float)


def _set_ticks(axis: Any, texts: list[str], most: int) -> None:
    """Label at most `most` of the rows or columns, at equal steps."""
    step = math.ceil(len(texts) / most)
    axis.set_ticks(range(0, len(texts), step), texts[::step])


def _draw_panel(axes: Any, table: Wide, scale: Normalize) -> Any:
    """Draw one table in colour, and return its image for the colour bar."""
    image = axes.imshow(_values(table), norm=scale, cmap="viridis", aspect="auto", interpolation="none")
    axes.tick_params(length=0, labelsize=SMALL)
    _set_ticks(axes.yaxis, _row_labels(table), MOST_TICKS)
    axes.spines[:].set_visible(False)
    return image


def _label_columns(axes: Any, table: Wide, width: float) -> None:
    texts = [printable(table.labels.value(table.column_names[0], value)) for (value,) in table.column_values]
    widest = max(text_width(text, SMALL) for text in texts)
    _set_ticks(axes.xaxis, texts, max(int(width / (widest + 0.08)), 1))


def _write_values(axes: Any, values: np.ndarray, scale: Any, width: float) -> None:
    """Write each value in its cell, to the digits that the colours can tell apart, if the cells are wide enough."""
    spread = (scale.vmax - scale.vmin) or 1
    decimals = max(1 - math.floor(math.log10(spread)), 0)
    widest = max(text_width(value_text(value, decimals), SMALL) for value in (scale.vmin, scale.vmax))
    if len(values) > MOST_TICKS or values.shape[1] * (widest + 0.03) > width:
        return
    for (i, j), value in np.ndenumerate(values):
        if not math.isnan(value):
            colour = "white" if scale(value) < 0.6 else "black"
            axes.text(j, i, value_text(value, decimals), ha="center", va="center", color=colour)


def draw_heat_map(found: list[Result], dimensions: list[str], figure: Figure, labels: Labels) -> Frame:
    """Draw a table in colour for each panel, and one colour bar for them all."""
    others = [name for name in dimensions if name not in figure.panels]
    down = figure.y + [name for name in varying(found, others) if name not in (figure.x, *figure.y)]
    layout = Table(rows=down, columns=[figure.x], where=figure.selection)
    groups = grouped(found, figure.panels, figure.selection)
    places = list(groups)[:MOST_PANELS]
    tables = [lay_out(groups[place], others, "", layout, labels) for place in places]
    known = [row.value for place in places for row in groups[place] if row.value is not None]
    scale = Normalize(min(known, default=0), max(known, default=1))

    row_labels = {tuple(_row_labels(table)) for table in tables}
    shares_y = len(row_labels) == 1
    label_width = max(text_width(text, SMALL) for texts in row_labels for text in texts)
    free = figure.width - BAR_WIDTH - label_width
    if not shares_y:  # Every panel then needs space for labels of its own.
        free = (figure.width - BAR_WIDTH) / (1 + label_width / 1.3)
    titles = [labels.of(figure.panels, place) for place in places]
    frame = Frame(titles, panels_across(places, free), figure.width)
    frame.panel_height = max(ROW_HEIGHT * min(max(len(table.cells) for table in tables), MOST_TICKS), 1.3)
    images = [_draw_panel(axes, table, scale) for axes, table in zip(frame.panels, tables, strict=True)]
    y_label = figure.y_label or ", ".join(map(labels.column, tables[0].row_names))
    frame.fit_across(y_label, shares_y, right=BAR_WIDTH)
    for axes, table in zip(frame.panels, tables, strict=True):
        _label_columns(axes, table, frame.panel_width)
        if len(found) <= MOST_WRITTEN:
            _write_values(axes, _values(table), scale, frame.panel_width)
    bar = frame.panels[frame.across - 1].inset_axes((1 + 0.12 / frame.panel_width, 0, 0.12 / frame.panel_width, 1))
    frame.canvas.colorbar(images[0], cax=bar, label=wrapped(labels.measures(found), frame.panel_height + 0.4, SMALL))
    return frame
