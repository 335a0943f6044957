"""The geometry of the report's small charts.

Every run writes a report, perhaps with hundreds of these; matplotlib would take longer than most simulations.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

from mcsim.report.lines import COLOURS, Line, Panel

WIDTH, HEIGHT = 320, 190
LEFT, RIGHT, TOP, BOTTOM = 52, 308, 8, 158
LINE_WIDTH = 1.5
MOST_TICKS = 8
LETTERS_ACROSS = 48


@dataclass
class Scale:
    low: float
    high: float
    start: float
    end: float

    @classmethod
    def over(cls, values: list[float], start: float, end: float) -> "Scale":
        low, high = min(values), max(values)
        margin = max(0.05 * (high - low), 1e-4 * abs(high))
        if margin < 1e-300:  # all 0, or the far tail of a density
            margin = 1
        return cls(low - margin, high + margin, start, end)

    @property
    def pixels_per_unit(self) -> float:
        return (self.end - self.start) / (self.high - self.low)

    def places(self, values: list[float]) -> list[str]:
        start, low, slope = self.start, self.low, self.pixels_per_unit
        return [f"{start + (value - low) * slope:.1f}" for value in values]

    def __call__(self, value: float) -> str:
        return self.places([value])[0]

    def ticks(self) -> list[float]:
        """About four round numbers."""
        rough = (self.high - self.low) / 5
        unit = 10 ** math.floor(math.log10(rough))
        step = next(unit * factor for factor in (1, 2, 5, 10, 20) if unit * factor >= rough)
        return [i * step for i in range(math.ceil(self.low / step), math.floor(self.high / step) + 1)]


def _numbered(panel: Panel) -> tuple[list[Line], list[str]]:
    """Lines over names stand at 0, 1, …; the names are returned too."""
    if not any(isinstance(x, str) for line in panel.lines for x in line.x):
        return panel.lines, []
    names = list(dict.fromkeys(x for line in panel.lines for x in line.x))
    return [replace(line, x=[names.index(x) for x in line.x]) for line in panel.lines], names


def _x_ticks(xs: list[float], names: list[str], across: Scale) -> list[tuple[str, str]]:
    if names:
        step = math.ceil(len(names) / MOST_TICKS)
        room = max(LETTERS_ACROSS * step // len(names), 4)
        texts = [name if len(name) <= room else name[: room - 1] + "…" for name in names]
        return [(across(i), texts[i]) for i in range(0, len(names), step)]
    return [(across(x), f"{x:.6g}") for x in (xs if len(xs) <= MOST_TICKS else across.ticks())]


def chart(panel: Panel, x_label: str, reference: float | str | None) -> dict[str, Any]:
    """`reference` is the height of a guide line, or `diagonal`."""
    lines, names = _numbered(panel)
    xs = sorted({x for line in lines for x in line.x})
    across = Scale(-0.5, len(names) - 0.5, LEFT, RIGHT) if names else Scale.over(xs, LEFT, RIGHT)
    guide_x: list[float] = []
    guide_y: list[float] = []
    if isinstance(reference, str):
        guide_x = guide_y = [xs[0], xs[-1]]
    elif reference is not None:
        guide_x, guide_y = [across.low, across.high], [reference, reference]
    heights = [y for line in lines for y in (*line.low, *line.high) if not math.isnan(y)] + guide_y
    up = Scale.over(heights or [0], BOTTOM, TOP)

    def points(x: list[float], y: list[float]) -> str:
        return " ".join(map(",".join, zip(across.places(x), up.places(y), strict=True)))

    def drawn(part: Line) -> dict[str, Any]:
        path = points(part.x, part.y)
        band = ""
        if max(part.margin) * abs(up.pixels_per_unit) > LINE_WIDTH / 2:  # else the line itself would hide it
            band = points(part.x + part.x[::-1], part.low + part.high[::-1])
        has_dots = len(xs) <= 12 or len(part.x) == 1
        # Strokes of no length, which round ends make into dots.
        dots = "M" + path.replace(" ", "h0M") + "h0" if has_dots else ""
        return {"path": path, "band": band, "dots": dots}

    def parts(line: Line) -> list[Line]:
        """Nothing lies between names, so their points are not joined."""
        if not names:
            return line.stretches()
        apart = zip(line.x, line.y, line.margin, strict=True)
        return [replace(line, x=[x], y=[y], margin=[margin]) for x, y, margin in apart if not math.isnan(y)]

    return {
        "title": panel.title,
        "x_label": x_label,
        "x_ticks": _x_ticks(xs, names, across),
        "y_ticks": [(up(y), f"{y:.6g}") for y in up.ticks()],
        "guide": points(guide_x, guide_y),
        "lines": [
            {
                "label": line.label,
                "colour": line.colour,
                "dashed": line.number // len(COLOURS) % 3,
                "parts": [drawn(part) for part in parts(line)],
            }
            for line in lines
        ],
    }
