"""Group results into panels of lines, for figures and for the report's charts."""

import math
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

from mcsim.results.rows import Result, Where, label_of, ranking, varying

Z = 1.96
# Okabe and Ito's colours, which readers with colour blindness can tell apart.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]


@dataclass
class Line:
    label: str
    number: int  # the same for one label in every panel
    x: list[Any]
    y: list[float]
    margin: list[float]

    @property
    def colour(self) -> str:
        return COLOURS[self.number % len(COLOURS)]

    @property
    def low(self) -> list[float]:
        return [y - margin for y, margin in zip(self.y, self.margin, strict=True)]

    @property
    def high(self) -> list[float]:
        return [y + margin for y, margin in zip(self.y, self.margin, strict=True)]

    def stretches(self) -> list["Line"]:
        """Its parts between gaps."""
        runs = groupby(zip(self.x, self.y, self.margin, strict=True), key=lambda point: math.isnan(point[1]))
        parts = [list(zip(*points, strict=True)) for is_gap, points in runs if not is_gap]
        return [replace(self, x=list(x), y=list(y), margin=list(margin)) for x, y, margin in parts]


@dataclass
class Panel:
    title: str
    lines: list[Line]


def _at_every_x(rows: list[Result], x: str) -> list[Result]:
    """A result that does not depend on x holds at all its values, and is a level line."""
    xs = dict.fromkeys(row[x] for row in rows if row[x] is not None)
    return [row | {x: value} for row in rows for value in (xs if row[x] is None else [row[x]])]


def panels_of(rows: list[Result], dimensions: list[str], x: str, by: list[str], where: Where) -> list[Panel]:
    """A panel for each value of the columns `by`. A result with a null in one of them is drawn in all it fits.

    A null value is NaN, where its line has a gap.
    """
    rows = _at_every_x(rows, x)
    split = [name for name in varying(rows, dimensions) if name != x and name not in by]
    grouped: dict[tuple, dict[tuple, list[Result]]] = {}
    for row in rows:
        grouped.setdefault(tuple(row[k] for k in by), {}).setdefault(tuple(row[k] for k in split), []).append(row)
    for general in [place for place in grouped if None in place]:
        covered = [p for p in grouped if p != general and all(a in (None, b) for a, b in zip(general, p, strict=True))]
        for place in covered:
            grouped[place] = grouped[general] | grouped[place]
        if covered:
            del grouped[general]
    labels = sorted({label for lines in grouped.values() for label in lines}, key=ranking(rows, split, where))
    numbers, along = {label: i for i, label in enumerate(labels)}, ranking(rows, [x], where)

    def line(label: tuple, points: list[Result]) -> Line:
        points = sorted(points, key=lambda row: along((row[x],)))
        xs, ys = [row[x] for row in points], [math.nan if row["value"] is None else row["value"] for row in points]
        return Line(label_of(split, label), numbers[label], xs, ys, [Z * (row["mcse"] or 0) for row in points])

    return [
        Panel(
            label_of(by, place),
            [line(label, grouped[place][label]) for label in sorted(grouped[place], key=numbers.__getitem__)],
        )
        for place in sorted(grouped, key=ranking(rows, by, where))
    ]
