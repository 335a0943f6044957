"""Work out the geometry of the report's small charts.

Every run writes a report, perhaps with hundreds of charts. With matplotlib, they would take longer than most
simulations.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

from mcsim.base.lazy import cached_property
from mcsim.report.labels import clipped
from mcsim.report.lines import MOST_MARKERS, Line, Panel

WIDTH, HEIGHT = 320, 190
LEFT, RIGHT, TOP, BOTTOM = 52, 308, 8, 158
LINE_WIDTH = 1.5
MOST_TICKS = 8
LETTERS_ACROSS = 48


@dataclass
class Scale:
    """A scale maps the values from `low` to `high` onto the pixels from `start` to `end`."""

    low: float
    high: float
    start: float
    end: float

    @classmethod
    def over(cls, values: list[float], start: float, end: float) -> "Scale":
        """Return a scale that covers the values, with a small margin."""
        low, high = min(values), max(values)
        margin = max(0.05 * (high - low), 1e-4 * abs(high))
        if margin < 1e-300:  # The values are all 0, or are the far tail of a density.
            margin = 1
        return cls(low - margin, high + margin, start, end)

    @cached_property
    def pixels_per_unit(self) -> float:
        return (self.end - self.start) / (self.high - self.low)

    def __call__(self, value: float) -> str:
        """Return the coordinate of a value, as text."""
        return f"{self.start + (value - self.low) * self.pixels_per_unit:.1f}"

    def ticks(self) -> list[float]:
        """Return about four round numbers."""
        rough = (self.high - self.low) / 5
        unit = 10 ** math.floor(math.log10(rough))
        step = next(unit * factor for factor in (1, 2, 5, 10, 20) if unit * factor >= rough)
        return [i * step for i in range(math.ceil(self.low / step), math.floor(self.high / step) + 1)]


def _x_ticks(xs: list[float], names: list[str], across: Scale) -> list[tuple[str, str]]:
    """Return the coordinate and the text of each tick on the x axis."""
    if names:
        step = math.ceil(len(names) / MOST_TICKS)
        letters = max(LETTERS_ACROSS * step // len(names), 4)
        return [(across(i), clipped(names[i], letters)) for i in range(0, len(names), step)]
    return [(across(x), f"{x:.6g}") for x in (sorted(xs) if len(xs) <= MOST_TICKS else across.ticks())]


def heights_of(panel: Panel) -> list[float]:
    """Return all the heights that a chart of this panel must show."""
    bands = [y for line in panel.lines for y in (*line.low, *line.high) if not math.isnan(y)]
    return [*bands, *panel.guide.heights, *panel.guide.diagonal]


def chart(panel: Panel, x_label: str, heights: list[float]) -> dict[str, Any]:
    """Return what the template needs to draw one panel, whose vertical axis spans `heights`."""
    xs, guide = panel.xs, panel.guide
    names = xs if panel.has_names_on_x else []
    across = Scale(-0.5, len(names) - 0.5, LEFT, RIGHT) if names else Scale.over(xs, LEFT, RIGHT)
    up = Scale.over(heights or [0], BOTTOM, TOP)
    guides = [([across.low, across.high], [height, height]) for height in guide.heights]
    if guide.diagonal:
        guides.append((guide.diagonal, guide.diagonal))

    def points(xs: list[float], ys: list[float]) -> str:
        return " ".join(f"{across(x)},{up(y)}" for x, y in zip(xs, ys, strict=True))

    def drawn(part: Line) -> dict[str, Any]:
        path = points(part.x, part.y)
        band = ""
        if max(part.margin) * abs(up.pixels_per_unit) > LINE_WIDTH / 2:  # A narrower band would be hidden by the line.
            band = points(part.x + part.x[::-1], part.low + part.high[::-1])
        step = 1 if len(xs) <= MOST_MARKERS else math.ceil(len(xs) / 6)
        markers = "".join(f"M{point}{part.marker.svg}" for point in path.split()[::step])
        return {"path": path, "band": band, "markers": markers}

    def parts(line: Line) -> list[Line]:
        """Split a line into the parts to draw. If the x axis holds names, the points are not joined."""
        if not names:
            return line.stretches()
        apart = zip(line.x, line.y, line.margin, strict=True)
        return [
            replace(line, x=[names.index(x)], y=[y], margin=[margin]) for x, y, margin in apart if not math.isnan(y)
        ]

    return {
        "title": panel.title,
        "x_label": x_label,
        "x_ticks": _x_ticks(xs, names, across),
        "y_ticks": [(up(y), f"{y:.6g}") for y in up.ticks()],
        "guides": [points(*ends) for ends in guides],
        "lines": [
            {
                "label": line.label,
                "colour": line.colour,
                "dashes": " ".join(f"{LINE_WIDTH * length:g}" for length in line.dashes) or "none",
                "marker": line.marker.svg,
                "parts": [drawn(part) for part in parts(line)],
            }
            for line in panel.lines
        ],
    }
