"""Draw a nested-loop plot. It has every condition along one axis, and step lines beneath that identify each one."""

import textwrap
from dataclasses import dataclass
from typing import Any

from mcsim.base.text import printable
from mcsim.report.canvas import Frame
from mcsim.report.labels import Labels
from mcsim.report.lines import grouped
from mcsim.results.rows import Result, Where, ordered_keys

POSITION = "\0position"  # No result column can have this name.
PANEL_HEIGHT, STAIR_HEIGHT = 2.4, 0.38  # These are in inches.


@dataclass
class Loops:
    """This gives each combination of some result columns a position on the x axis."""

    names: list[str]  # These are the result columns, with the outermost loop first.
    places: list[tuple]  # These are the loops' values at each position.
    levels: list[list[Any]]  # These are the values of each loop, in order.
    legends: list[str]
    rows: list[Result]  # Each of these has its position in the column POSITION.

    @classmethod
    def over(cls, found: list[Result], names: list[str], where: Where, labels: Labels) -> "Loops":
        groups = grouped(found, names, where)
        rows = [row.moved({POSITION: i}) for i, members in enumerate(groups.values()) for row in members]
        levels, legends = [], []
        for i, name in enumerate(names):
            used = {place[i] for place in groups}
            ordered = ordered_keys((row.key([name]) for row in found), [name], where)
            levels.append([value for (value,) in ordered if value in used])
            texts = [labels.value_or_dash(name, value) for value in levels[-1]]
            legends.append(printable(f"{labels.column(name)}: {', '.join(texts)}"))
        return cls(names, list(groups), levels, legends, rows)


def draw_loops(frame: Frame, axes: Any, loops: Loops) -> None:
    """Draw a step line for each loop, beneath a panel of lines."""
    frame.panel_height, frame.beneath = PANEL_HEIGHT, STAIR_HEIGHT * len(loops.names)
    share = frame.beneath / PANEL_HEIGHT
    stairs = axes.inset_axes((0, -share, 1, share))
    edges = [position - 0.5 for position in range(len(loops.places) + 1)]
    for i, (levels, legend) in enumerate(zip(loops.levels, loops.legends, strict=True)):
        floor = -(i + 0.9)  # Each step line takes one unit of height, and its name is in the upper half.
        rise = 0.4 / max(len(levels) - 1, 1)
        height_of = {value: floor + rise * rank for rank, value in enumerate(levels)}
        heights = [height_of[place[i]] for place in loops.places]
        stairs.plot(edges, [*heights, heights[-1]], drawstyle="steps-post", color="0.45", linewidth=0.8)
        text = textwrap.shorten(legend, max(int(15 * frame.panel_width), 10), placeholder=" …")
        stairs.text(-0.5, floor + 0.45, text, color="0.25", va="bottom")
    stairs.set(xlim=(edges[0], edges[-1]), ylim=(-len(loops.names), 0))
    stairs.set_axis_off()
    axes.set(xlim=(edges[0], edges[-1]), xticks=[])
