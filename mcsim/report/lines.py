"""Group results into panels of lines, for figures and for the report's charts."""

import math
from dataclasses import dataclass, replace
from itertools import groupby, islice
from typing import Any, NamedTuple

from mcsim.report.digits import Z
from mcsim.report.labels import Labels
from mcsim.report.meanings import AT_NOMINAL_LEVEL, BIASES, RATES, RATIOS
from mcsim.results.rows import Result, Where, group_by, ordered_keys, varying

# These are Okabe and Ito's colours, which readers with colour blindness can tell apart.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
MOST_MARKERS = 12  # A line with more points does not get a marker on each.


class Marker(NamedTuple):
    """A marker has one shape, which is given both for matplotlib and for the report's charts."""

    matplotlib: str
    svg: str  # This is an SVG path that starts from the point.


# The three lists have lengths without a common factor, so 210 lines differ before a style is used again.
# Each pattern gives the lengths of ink and of gap, in line widths.
DASHES = [(), (4, 2), (1, 1.5), (6, 1.5, 1, 1.5), (8, 3)]
MARKERS = [
    Marker("o", "m-2 0a2 2 0 1 0 4 0a2 2 0 1 0-4 0"),
    Marker("s", "m-2-2h4v4h-4z"),
    Marker("^", "m0-2.5l2.5 4.5h-5z"),
    Marker("D", "m0-2.7l2.7 2.7-2.7 2.7-2.7-2.7z"),
    Marker("v", "m0 2.5l2.5-4.5h-5z"),
    Marker("x", "m-2.5-2.5l5 5m0-5l-5 5"),
]


@dataclass
class Line:
    """A line has a value `y` at each `x`, and a band that reaches `margin` above and below that value."""

    label: str
    number: int  # This chooses the style. A label has the same number in every panel.
    x: list[Any]
    y: list[float]
    margin: list[float]

    @property
    def colour(self) -> str:
        return COLOURS[self.number % len(COLOURS)]

    @property
    def dashes(self) -> tuple[float, ...]:
        return DASHES[self.number % len(DASHES)]

    @property
    def marker(self) -> Marker:
        return MARKERS[self.number % len(MARKERS)]

    @property
    def low(self) -> list[float]:
        return [y - margin for y, margin in zip(self.y, self.margin, strict=True)]

    @property
    def high(self) -> list[float]:
        return [y + margin for y, margin in zip(self.y, self.margin, strict=True)]

    @property
    def has_values(self) -> bool:
        return not all(map(math.isnan, self.y))

    def above_zero(self) -> "Line":
        """Return the line for a logarithmic axis. It has gaps at values of 0 or less, and no band that reaches 0."""
        ys = [y if y > 0 else math.nan for y in self.y]
        return replace(self, y=ys, margin=[min(margin, 0.9 * y) for y, margin in zip(ys, self.margin, strict=True)])

    def stretches(self) -> list["Line"]:
        """Return the parts of the line between its gaps."""
        runs = groupby(zip(self.x, self.y, self.margin, strict=True), key=lambda point: math.isnan(point[1]))
        parts = [list(zip(*points, strict=True)) for is_gap, points in runs if not is_gap]
        return [replace(self, x=list(x), y=list(y), margin=list(margin)) for x, y, margin in parts]


@dataclass
class Guide:
    """A guide holds a panel's reference lines, such as the nominal level of a test."""

    heights: list[float]  # These are the heights of the horizontal lines.
    diagonal: list[float]  # These are the ends of the line y = x, if the nominal level is on the x axis.
    is_nominal: bool


@dataclass
class Panel:
    """A panel is one pair of axes. `place` holds its values in the columns that tell the panels apart."""

    place: tuple
    title: str
    lines: list[Line]
    guide: Guide

    @property
    def xs(self) -> list[Any]:
        """Return each value of x that some line has, in the order of their first use."""
        return list(dict.fromkeys(x for line in self.lines for x in line.x))

    @property
    def has_names_on_x(self) -> bool:
        return any(isinstance(x, str) for x in self.xs)

    @property
    def has_values(self) -> bool:
        return any(line.has_values for line in self.lines)


def _guide_of(rows: list[Result], x: str, kinds: dict[str, str]) -> Guide:
    """Return the reference lines: the nominal level for size and coverage, 1 for ratios, and 0 for biases."""
    levels = sorted({row["at"] for row in rows if kinds.get(row["measure"]) in AT_NOMINAL_LEVEL} - {None})
    present = {kinds.get(row["measure"]) for row in rows}
    heights = [height for height, measures in ((1.0, RATIOS), (0.0, BIASES)) if present & measures]
    if x == "at":
        return Guide(heights, levels[:1] + levels[-1:], is_nominal=bool(levels))
    return Guide(heights + levels, [], is_nominal=bool(levels))


def has_common_scale(rows: list[Result], kinds: dict[str, str]) -> bool:
    """Say whether the rows are all rates or all ratios, which can be compared from one panel to the next."""
    present = {kinds.get(row["measure"]) for row in rows}
    return present <= RATES or present <= RATIOS


def _at_every_x(rows: list[Result], x: str) -> list[Result]:
    """Repeat each result that does not depend on x at every value of x, so that it is drawn as a horizontal line."""
    xs = [value for value in dict.fromkeys(row.place[x] for row in rows) if value is not None]
    spread = []
    for row in rows:
        spread += [row] if row.place[x] is not None else [row.moved({x: value}) for value in xs]
    return spread


def _is_more_general(general: tuple, place: tuple) -> bool:
    """Say whether `general` differs from `place` only by having nulls."""
    return general != place and all(a in (None, b) for a, b in zip(general, place, strict=True))


def grouped(rows: list[Result], by: list[str], where: Where) -> dict[tuple, list[Result]]:
    """Group the rows by the columns `by`, in order. A row with a null there joins every group that it fits."""
    groups = group_by(rows, lambda row: row.key(by))
    order = ordered_keys(groups, by, where)
    for general in [place for place in groups if None in place]:
        covered = [place for place in groups if _is_more_general(general, place)]
        for place in covered:
            groups[place] = groups[general] + groups[place]
        if covered:
            del groups[general]
    return {place: groups[place] for place in order if place in groups}


def panels_of(
    rows: list[Result], dimensions: list[str], x: str, by: list[str], where: Where, labels: Labels, most: int
) -> tuple[list[Panel], bool]:
    """Return a panel for each value of the columns `by`, up to `most`, and whether there were more.

    Every other column that varies, except `x`, splits a panel into lines. A null value becomes NaN, which makes a gap.
    """
    rows = _at_every_x(rows, x)
    split = [name for name in varying(rows, dimensions) if name != x and name not in by]
    line_numbers = {key: i for i, key in enumerate(ordered_keys((row.key(split) for row in rows), split, where))}
    x_ranks = {value: i for i, (value,) in enumerate(ordered_keys(((row.place[x],) for row in rows), [x], where))}

    def line(key: tuple, members: list[Result]) -> Line:
        at = {row[x]: row for row in members}
        xs = sorted(at, key=x_ranks.__getitem__)
        ys = [math.nan if row.value is None else row.value for row in map(at.__getitem__, xs)]
        margins = [Z * (at[value].mcse or 0) for value in xs]
        shown = [labels.value(x, value) if isinstance(value, str | bool) else value for value in xs]
        return Line(labels.of(split, key), line_numbers[key], shown, ys, margins)

    def panel(place: tuple, members: list[Result]) -> Panel:
        lines = [line(*group) for group in group_by(members, lambda row: row.key(split)).items()]
        return Panel(
            place,
            labels.of(by, place),
            sorted(lines, key=lambda line: line.number),
            _guide_of(members, x, labels.kinds),
        )

    groups = grouped(rows, by, where)
    return [panel(*group) for group in islice(groups.items(), most)], len(groups) > most
