"""Extract series from a table, with the oldest value first and with no missing value inside.

A position is an index into `table.rows`.
"""

import numpy as np

from mcsim.base.errors import InputError, Invalid
from mcsim.data.date_check import DateCheck
from mcsim.data.reading import Reading, lines_in_words
from mcsim.data.request import Request
from mcsim.data.suspects import warn_about_values
from mcsim.data.tables import Table
from mcsim.data.timeline import has_five_day_week
from mcsim.data.values import Column, no_value_error, span


def extract(
    table: Table, request: Request, dates: DateCheck | None, columns: dict[str, Column], positions: np.ndarray
) -> list[Reading]:
    """Return these columns as series over their common span. `dates` is None if the table has no dates."""
    grid = table.grid
    if dates and request.by and (order := dates.order(table.rows[positions])) is not None:
        positions = positions[order]
        table.notices.append(f"{grid.source}: the rows are not in order, so each series was sorted by date")
    kept = _common_span(table, list(columns.values()), positions, request)
    timeline = dates.timeline(table.rows[kept]) if dates else None
    gaps = dates.gaps(table.rows[kept], timeline) if dates and timeline else None
    frequency = timeline.frequency if timeline else None
    kept = _without_holidays(table, dates, list(columns.values()), kept, frequency)

    skipped = table.outside
    if len(kept) < len(positions):
        skipped = np.union1d(skipped, table.rows[np.setdiff1d(positions, kept, assume_unique=True)])
    if timeline and timeline.runs_backwards:
        kept = kept[::-1]
        table.notices.append(f"{grid.source}: the dates run backwards, so the last {grid.row_word} is read first")

    first, last = table.rows[kept[0]], table.rows[kept[-1]]
    readings = []
    for name, column in columns.items():
        warn_about_values(table, column, kept, request)
        reading = Reading(
            name=name,
            values=_transformed(table, column, kept, request.transform),
            frequency=frequency,
            first_date=dates.times.text(first) if dates else None,
            last_date=dates.times.text(last) if dates else None,
            first_value=grid.cell(first, column.index),
            last_value=grid.cell(last, column.index),
            skipped=lines_in_words(grid.lines[skipped], grid.row_word),
            gaps=gaps,
        )
        readings.append(reading)
    return readings


def _common_span(table: Table, columns: list[Column], positions: np.ndarray, request: Request) -> np.ndarray:
    """Return the positions at which all the series have started and none has ended."""
    grid = table.grid
    spans = {span(table, column, positions) for column in columns}
    start, stop = max(start for start, _ in spans), min(stop for _, stop in spans)
    first, last = table.rows[positions[start]], table.rows[positions[stop - 1]]
    if start >= stop:
        raise InputError(f"{grid.place(first)}: one series starts here, after another has ended")
    extent = f"from here to {grid.row_word} {grid.lines[last]}"
    if len(spans) > 1:
        table.warn(f"the series are cut to their common span, {extent}", first, columns[0].index)
    elif stop - start < len(positions) and not request.is_panel:
        table.warn(f"the series has values only {extent}", first, columns[0].index)
    return positions[start:stop]


def _without_holidays(
    table: Table, dates: DateCheck | None, columns: list[Column], positions: np.ndarray, frequency: str | None
) -> np.ndarray:
    """Drop the days without a value from a series that has a five-day week. Refuse any other missing value."""
    grid = table.grid
    is_lacking = np.any([np.isnan(column.values[positions]) for column in columns], axis=0)
    if not is_lacking.any():
        return positions
    kept = positions[~is_lacking]
    is_daily = frequency == "daily" and len(kept) > 0
    has_holidays = dates and is_daily and has_five_day_week(dates.times, table.rows[kept])
    for column in columns:
        is_gap = np.isnan(column.values[positions])
        if has_holidays:
            is_gap &= ~column.is_missing[positions]
        if is_gap.any():
            raise no_value_error(table, column, positions[is_gap.argmax()])
    if dates:
        dates.timeline(table.rows[kept])  # This refuses too long a run of days without a value.
    holidays = lines_in_words(np.sort(grid.lines[table.rows[positions[is_lacking]]]), grid.row_word)
    table.notices.append(f"{grid.source}: days without a value were skipped as holidays: {holidays}")
    return kept


def _transformed(table: Table, column: Column, positions: np.ndarray, transform: str) -> np.ndarray:
    values = column.values[positions]
    if transform == "none":
        return values
    is_outside = values <= 0 if transform == "log" else values < 0
    if is_outside.any():
        i = is_outside.argmax()
        place = table.grid.place(table.rows[positions[i]], column.index)
        raise Invalid(f"{place}: {values[i]:g} has no {transform}", "transform")
    return np.log(values) if transform == "log" else np.sqrt(values)
