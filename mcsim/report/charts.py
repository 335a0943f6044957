"""The geometry of the report's small charts.

Every run writes a report, perhaps with hundreds of these; matplotlib would take longer than most simulations.
"""

import math
from dataclasses import dataclass
from typing import Any

from mcsim.report.lines import COLOURS, Line, Panel

WIDTH, HEIGHT = 320, 190
LEFT, RIGHT, TOP, BOTTOM = 52, 308, 8, 158


@dataclass
class Scale:
    low: float
    high: float
    start: float
    end: float

    @classmethod
    def over(cls, values: list[float], start: float, end: float) -> "Scale":
        low, high = min(values), max(values)
        margin = max(0.05 * (high - low), 1e-4 * abs(high)) or 1
        return cls(low - margin, high + margin, start, end)

    def __call__(self, value: float) -> float:
        return round(self.start + (value - self.low) / (self.high - self.low) * (self.end - self.start), 1)

    def ticks(self) -> list[float]:
        """About four round numbers."""
        rough = (self.high - self.low) / 5
        unit = 10 ** math.floor(math.log10(rough))
        step = next(unit * factor for factor in (1, 2, 5, 10, 20) if unit * factor >= rough)
        return [i * step for i in range(math.ceil(self.low / step), math.floor(self.high / step) + 1)]


def chart(panel: Panel, x_label: str, reference: float | str | None) -> dict[str, Any]:
    """`reference` is the height of a guide line, or `diagonal`."""
    xs = sorted({x for line in panel.lines for x in line.x})
    guide = [] if reference is None else [(x, x if isinstance(reference, str) else reference) for x in (xs[0], xs[-1])]
    heights = [y for line in panel.lines for y in (*line.low, *line.high) if not math.isnan(y)] + [y for _, y in guide]
    across, up = Scale.over(xs, LEFT, RIGHT), Scale.over(heights or [0], BOTTOM, TOP)

    def points(x: list[float], y: list[float]) -> str:
        return " ".join(f"{across(a)},{up(b)}" for a, b in zip(x, y, strict=True))

    def drawn(part: Line) -> dict[str, Any]:
        has_dots = len(xs) <= 12 or len(part.x) == 1
        return {
            "path": points(part.x, part.y),
            "band": points(part.x + part.x[::-1], part.low + part.high[::-1]),
            "dots": [(across(x), up(y)) for x, y in zip(part.x, part.y, strict=True)] if has_dots else [],
        }

    ends = (across.low, across.high)
    return {
        "title": panel.title,
        "x_label": x_label,
        "x_ticks": [(across(x), f"{x:.6g}") for x in (xs if len(xs) <= 8 else across.ticks())],
        "y_ticks": [(up(y), f"{y:.6g}") for y in up.ticks()],
        "guide": points(*map(list, zip(*guide, strict=True)))
        if reference == "diagonal"
        else guide and points(list(ends), [guide[0][1]] * 2),
        "lines": [
            {
                "label": line.label,
                "colour": line.colour,
                "dashed": line.number // len(COLOURS) % 3,
                "parts": [drawn(part) for part in line.stretches()],
            }
            for line in panel.lines
        ],
    }
