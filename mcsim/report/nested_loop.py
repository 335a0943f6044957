"""Nested-loop plots: every condition along one axis, above stairs that say which it is."""

import textwrap
from dataclasses import dataclass
from typing import Any

from mcsim.base.text import printable
from mcsim.report.labels import Labels
from mcsim.report.lines import grouped
from mcsim.results.rows import Result, Where, ranking

POSITION = "\0position"  # no result column can have this name


@dataclass
class Loops:
    names: list[str]  # the outermost first
    places: list[tuple]  # the loops' values at each position
    levels: list[list[Any]]  # of each loop, in order
    legends: list[str]
    rows: list[Result]  # each with its POSITION

    @classmethod
    def over(cls, found: list[Result], names: list[str], where: Where, labels: Labels) -> "Loops":
        groups = grouped(found, names, where)
        rows = [row.moved({POSITION: i}) for i, members in enumerate(groups.values()) for row in members]
        levels, legends = [], []
        for i, name in enumerate(names):
            ordered = sorted({(place[i],) for place in groups}, key=ranking(found, [name], where))
            levels.append([value for (value,) in ordered])
            texts = [labels.value(name, value) or "–" for value in levels[-1]]
            legends.append(textwrap.shorten(printable(f"{labels.column(name)}: {', '.join(texts)}"), 120))
        return cls(names, list(groups), levels, legends, rows)


def draw_loops(axes: Any, loops: Loops) -> None:
    """A stair for each loop, beneath the lines that the axes already hold."""
    low, high = axes.get_ylim()
    ticks = [tick for tick in axes.get_yticks() if low <= tick <= high]
    storey = 0.19 * (high - low)
    count = len(loops.places)
    edges = [position - 0.5 for position in range(count + 1)]
    for i, (levels, legend) in enumerate(zip(loops.levels, loops.legends, strict=True)):
        floor = low - (i + 1) * storey
        rise = 0.45 * storey / max(len(levels) - 1, 1)
        height_of = {value: floor + rise * rank for rank, value in enumerate(levels)}
        heights = [height_of[place[i]] for place in loops.places]
        axes.plot(edges, [*heights, heights[-1]], drawstyle="steps-post", color="0.45", linewidth=0.8)
        axes.text(-0.5, floor + 0.52 * storey, " " + legend, fontsize=8, color="0.25", va="bottom")
    axes.set_xticks([])
    axes.set_yticks(ticks)
    axes.set_xlim(edges[0], edges[-1])
    axes.set_ylim(low - (len(loops.names) + 0.15) * storey, high)
    axes.spines["left"].set_bounds(low, high)
    axes.spines["bottom"].set_visible(False)
