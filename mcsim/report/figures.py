"""Draw one figure of a study with matplotlib, as lines, nested loops or heat maps."""

from mcsim.report.canvas import MOST_PANELS, Canvas, Frame, our_style, panels_across
from mcsim.report.heat_map import draw_heat_map
from mcsim.report.labels import Labels, labels_of
from mcsim.report.line_plot import draw_lines, name_missing_lines, set_x_axis
from mcsim.report.lines import guide_of, has_common_scale, panels_of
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


def _measure_names(found: list[Result], labels: Labels) -> str:
    return ", ".join(dict.fromkeys(labels.value("measure", row["measure"]) for row in found))


def _as_lines(
    results: StoredResults, found: list[Result], figure: Figure, labels: Labels
) -> tuple[Frame, str, list[str]]:
    """Return the frame, the default label of x, and any sentences for the note."""
    loops = _loops(results, found, figure, labels) if figure.style == "nested_loop" and found else None
    rows, x = (loops.rows, POSITION) if loops else (found, figure.x)
    columns = [name for name in rows_of(results).dimensions if not (loops and name in loops.names)]
    panels, is_cut = panels_of(rows, columns, x, figure.panels, figure.selection, labels, MOST_PANELS)
    across = 1 if loops else panels_across([panel.place for panel in panels], figure.width)
    frame = Frame([panel.title for panel in panels], across, figure.width)
    shares_y = has_common_scale(found, labels.kinds) if figure.share_y is None else figure.share_y
    guides = [guide_of(panel.rows, x, labels.kinds) for panel in panels]
    remarks = draw_lines(frame, panels, guides, figure, shares_y)
    frame.fit_across(figure.y_label or _measure_names(found, labels), shares_y)
    for axes, panel in zip(frame.panels, panels, strict=True):
        name_missing_lines(frame, axes, panel)
        if loops:
            draw_loops(frame, axes, loops)
        else:
            set_x_axis(frame, axes, panel, figure.log_x)
    if is_cut:
        remarks.append(f"These are the first {MOST_PANELS} panels.")
    if not panels:
        remarks.append("There are no results to draw.")
    return frame, f"{len(loops.places):,} conditions" if loops else labels.column(x), remarks


def _default_title(name: str, found: list[Result], dimensions: list[str], labels: Labels) -> str:
    """Return the figure's name if it has several words, and otherwise the settings that its results share."""
    fixed = [column for column in dimensions if column not in varying(found, [column])]
    return name if " " in name else shared_settings(found, fixed, labels) or name


def draw(results: StoredResults, name: str, figure: Figure) -> Canvas:
    """Draw a figure that the spec, or a call of `Results.plot`, describes."""
    rows = rows_of(results)
    found = rows.select(figure.selection)
    labels = labels_of(results).about(found)
    with our_style():
        if figure.style == "heat_map" and found:
            frame, remarks = draw_heat_map(found, rows.dimensions, figure, labels, _measure_names(found, labels))
            x_label = labels.column(figure.x)
        else:
            frame, x_label, remarks = _as_lines(results, found, figure, labels)
        title = _default_title(name, found, rows.dimensions, labels) if figure.title is None else figure.title
        notes = [figure.note, transform_remark(found, labels), *remarks]
        return frame.finish(title, figure.x_label or x_label, " ".join(filter(None, notes)))
