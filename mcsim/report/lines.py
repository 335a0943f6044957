"""Group results into panels of lines, for figures and for the report's charts."""

import math
from dataclasses import dataclass, replace
from itertools import groupby, islice
from typing import Any

from mcsim.report.labels import Labels
from mcsim.results.rows import Result, Where, ranking, varying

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
    spread = []
    for row in rows:
        spread += [row] if row[x] is not None else [row.moved({x: value}) for value in xs]
    return spread


def _covers(general: tuple, place: tuple) -> bool:
    return general != place and all(a in (None, b) for a, b in zip(general, place, strict=True))


def grouped(rows: list[Result], by: list[str], where: Where) -> dict[tuple, list[Result]]:
    """The rows at each value of the columns `by`, in order. One with a null there joins every group that it fits."""
    groups: dict[tuple, list[Result]] = {}
    for row in rows:
        groups.setdefault(row.key(by), []).append(row)
    for general in [place for place in groups if None in place]:
        covered = [place for place in groups if _covers(general, place)]
        for place in covered:
            groups[place] = groups[general] + groups[place]
        if covered:
            del groups[general]
    return {place: groups[place] for place in sorted(groups, key=ranking(rows, by, where))}


def panels_of(
    rows: list[Result], dimensions: list[str], x: str, by: list[str], where: Where, labels: Labels, most: int
) -> tuple[list[Panel], bool]:
    """A panel for each value of the columns `by`, up to `most`, and whether there were more.

    A null value is NaN, where its line has a gap.
    """
    rows = _at_every_x(rows, x)
    split = [name for name in varying(rows, dimensions) if name != x and name not in by]
    keys = sorted({row.key(split) for row in rows}, key=ranking(rows, split, where))
    numbers = {key: i for i, key in enumerate(keys)}
    along = ranking(rows, [x], where)

    def line(key: tuple, at: dict[Any, Result]) -> Line:
        xs = sorted(at, key=lambda value: along((value,)))
        ys = [math.nan if row.value is None else row.value for row in map(at.__getitem__, xs)]
        margins = [Z * (at[value].mcse or 0) for value in xs]
        shown = [labels.value(x, value) if isinstance(value, str | bool) else value for value in xs]
        return Line(labels.of(split, key), numbers[key], shown, ys, margins)

    def panel(place: tuple, members: list[Result]) -> Panel:
        points: dict[tuple, dict[Any, Result]] = {}
        for row in members:
            points.setdefault(row.key(split), {})[row[x]] = row
        lines = [line(key, points[key]) for key in sorted(points, key=numbers.__getitem__)]
        return Panel(labels.of(by, place), lines)

    groups = grouped(rows, by, where)
    return [panel(*group) for group in islice(groups.items(), most)], len(groups) > most
