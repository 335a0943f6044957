"""Draw one figure of a study with matplotlib, as lines, nested loops or heat maps."""

from mcsim.report.canvas import MOST_PANELS, Canvas, Frame, our_style, panels_across
from mcsim.report.heat_map import draw_heat_map
from mcsim.report.labels import Labels, labels_of
from mcsim.report.line_plot import draw_lines, name_missing_lines, set_x_axis
from mcsim.report.lines import grouped, has_common_scale, panels_of
from mcsim.report.nested_loop import POSITION, Loops, draw_loops
from mcsim.report.remarks import shared_settings, transform_remark
from mcsim.results.outputs import Figure
from mcsim.results.rows import Result, varying
from mcsim.results.stored import StoredResults, method_columns, rows_of


def _loops(results: StoredResults, found: list[Result], figure: Figure, labels: Labels) -> Loops:
    """Return the loops of a figure. By default these are all columns that vary, except methods, measure and panels."""
    taken = [*method_columns(results), "measure", *figure.panels]
    free = [name for name in varying(found, rows_of(results).dimensions) if name not in taken]
    return Loops.over(found, figure.loops or free or ["dgp"], figure.selection, labels)


def _draw_line_plot(
    found: list[Result], dimensions: list[str], figure: Figure, labels: Labels, loops: Loops | None
) -> Frame:
    """Draw panels of lines. Their horizontal axis is `figure.x`, or the nested loops if there are any."""
    rows, x = (loops.rows, POSITION) if loops else (found, figure.x)
    columns = [name for name in dimensions if not (loops and name in loops.names)]
    panels, _ = panels_of(rows, columns, x, figure.panels, figure.selection, labels, MOST_PANELS)
    across = 1 if loops else panels_across([panel.place for panel in panels], figure.width)
    frame = Frame([panel.title for panel in panels], across, figure.width)
    shares_y = has_common_scale(found, labels.kinds) if figure.share_y is None else figure.share_y
    draw_lines(frame, panels, figure, shares_y)
    frame.fit_across(figure.y_label or labels.measures(found), shares_y)
    for axes, panel in zip(frame.panels, panels, strict=True):
        name_missing_lines(frame, axes, panel)
        if loops:
            draw_loops(frame, axes, loops)
        else:
            set_x_axis(frame, axes, panel, figure.log_x)
    return frame


def _default_title(name: str, found: list[Result], dimensions: list[str], labels: Labels) -> str:
    """Return the figure's name if it has several words, and otherwise the settings that its results share."""
    fixed = [column for column in dimensions if column not in varying(found, [column])]
    return name if " " in name else shared_settings(found, fixed, labels) or name


def draw(results: StoredResults, name: str, figure: Figure) -> Canvas:
    """Draw a figure that the spec, or a call of `Results.plot`, describes."""
    rows = rows_of(results)
    found = rows.select(figure.selection)
    labels = labels_of(results).about(found)
    loops = _loops(results, found, figure, labels) if figure.style == "nested_loop" and found else None
    title = _default_title(name, found, rows.dimensions, labels) if figure.title is None else figure.title
    x_label = f"{len(loops.places):,} conditions" if loops else labels.column(figure.x)
    with our_style():
        if figure.style == "heat_map" and found:
            frame = draw_heat_map(found, rows.dimensions, figure, labels)
        else:
            frame = _draw_line_plot(found, rows.dimensions, figure, labels, loops)
        notes = [figure.note, transform_remark(found, labels), *frame.remarks]
        if not frame.panels:
            notes.append("There are no results to draw.")
        elif len(grouped(found, figure.panels, {})) > MOST_PANELS:
            notes.append(f"These are the first {MOST_PANELS} panels.")
        return frame.finish(title, figure.x_label or x_label, " ".join(filter(None, notes)))
