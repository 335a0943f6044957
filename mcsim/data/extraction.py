"""Extract series from a table, with the oldest value first and with no missing value inside."""

from dataclasses import dataclass

import numpy as np

from mcsim.base.errors import InputError, Invalid
from mcsim.base.lazy import cached_property
from mcsim.data.date_check import allowed_gaps, checked_timeline
from mcsim.data.ids import advice_on_ids
from mcsim.data.reading import Gaps, Reading, as_ranges, ranges_in_words
from mcsim.data.request import Request
from mcsim.data.suspects import warn_about_values
from mcsim.data.tables import Table
from mcsim.data.timeline import Timeline, date_order, has_five_day_week, timelines
from mcsim.data.values import Column, no_value_error, span


@dataclass
class Extractor:
    """An extractor takes series from one table and collects the notices. A position is an index into `table.rows`."""

    table: Table
    request: Request
    value_columns: list[int]
    runs_backwards: bool = False
    _last_checked: tuple[np.ndarray, Timeline] | None = None  # most series of a wide file share their dates

    def extract(self, columns: dict[str, Column], positions: np.ndarray) -> list[Reading]:
        """Return these columns as series over their common span."""
        if self.request.by:
            positions = self._sorted_by_date(positions)
        kept = self._common_span(list(columns.values()), positions)
        timeline = self._timeline(kept)
        gaps = allowed_gaps(self.table, self.table.rows[kept], timeline) if timeline else None
        kept = self._without_holidays(list(columns.values()), kept, timeline)

        skipped = self.table.outside
        if len(kept) < len(positions):
            skipped = np.union1d(skipped, self.table.rows[np.setdiff1d(positions, kept, assume_unique=True)])
        if timeline and timeline.runs_backwards:
            kept = kept[::-1]
            self.runs_backwards = True
            grid = self.table.grid
            self.table.notices.append(
                f"{grid.source}: the dates run backwards, so the last {grid.row_word} is read first"
            )
        frequency = timeline.frequency if timeline else None
        return [self._reading(name, column, kept, frequency, skipped, gaps) for name, column in columns.items()]

    def _place(self, position: int, column: Column) -> str:
        return self.table.grid.place(self.table.rows[position], column.index)

    @cached_property
    def _advice_on_ids(self) -> str | None:
        # `each: all` takes a column of numeric ids for a series, so it must not protect its columns from the search.
        takes_every_column = self.request.each == "all" and len(self.value_columns) > 1
        return advice_on_ids(self.table, self.request, [] if takes_every_column else self.value_columns)

    def _sorted_by_date(self, positions: np.ndarray) -> np.ndarray:
        """Sort the rows of one series of a long table. If they cannot be sorted, the check of the dates says why."""
        times, rows = self.table.times, self.table.rows[positions]
        if times is None or not times.kinds[rows].all():
            return positions
        plainly_rises = np.all(np.diff(times.month_first[rows]) > 0) and np.all(np.diff(times.day_first[rows]) > 0)
        if plainly_rises or timelines(times, rows)[0].is_in_order:  # the first test is much the quicker
            return positions
        order = date_order(times, rows)
        if order is None:
            return positions
        self.table.notices.append(
            f"{self.table.grid.source}: the rows are not in order, so each series was sorted by date"
        )
        return positions[order]

    def _common_span(self, columns: list[Column], positions: np.ndarray) -> np.ndarray:
        spans = {span(self.table, column, positions) for column in columns}
        start, stop = max(start for start, _ in spans), min(stop for _, stop in spans)
        if start >= stop:
            place = self.table.grid.place(self.table.rows[positions[start]])
            raise InputError(f"{place}: one series starts here, after another has ended")
        kept = positions[start:stop]
        extent = f"from here to {self.table.grid.row_word} {self.table.grid.lines[self.table.rows[kept[-1]]]}"
        if len(spans) > 1:
            self.table.notices.append(
                f"{self._place(kept[0], columns[0])}: the series are cut to their common span, {extent}"
            )
        elif len(kept) < len(positions) and not self.request.is_panel:
            self.table.notices.append(f"{self._place(kept[0], columns[0])}: the series has values only {extent}")
        return kept

    def _timeline(self, positions: np.ndarray) -> Timeline | None:
        table = self.table
        if table.times is None:
            return None
        if self._last_checked and np.array_equal(self._last_checked[0], positions):
            return self._last_checked[1]
        timeline = checked_timeline(table, table.rows[positions], lambda: self._advice_on_ids)
        self._last_checked = positions, timeline
        return timeline

    def _without_holidays(self, columns: list[Column], positions: np.ndarray, timeline: Timeline | None) -> np.ndarray:
        """Drop the days without a value from a series that has a five-day week. Refuse any other missing value."""
        table = self.table
        is_lacking = np.any([np.isnan(column.values[positions]) for column in columns], axis=0)
        if not is_lacking.any():
            return positions
        kept = positions[~is_lacking]
        is_daily = timeline is not None and timeline.frequency == "daily" and len(kept) > 0
        has_holidays = is_daily and table.times is not None and has_five_day_week(table.times, table.rows[kept])
        for column in columns:
            is_gap = np.isnan(column.values[positions])
            if has_holidays:
                is_gap &= ~column.is_missing[positions]
            if is_gap.any():
                raise no_value_error(table, column, positions[is_gap.argmax()])
        self._timeline(kept)  # too many days in a row are a gap after all
        holidays = ranges_in_words(as_ranges(table.grid.lines[table.rows[positions[is_lacking]]]), table.grid.row_word)
        self.table.notices.append(f"{table.grid.source}: days without a value were skipped as holidays: {holidays}")
        return kept

    def _transformed(self, column: Column, positions: np.ndarray) -> np.ndarray:
        values = column.values[positions]
        transform = self.request.transform
        if transform == "none":
            return values
        is_outside = values <= 0 if transform == "log" else values < 0
        if is_outside.any():
            i = is_outside.argmax()
            raise Invalid(f"{self._place(positions[i], column)}: {values[i]:g} has no {transform}", "transform")
        return np.log(values) if transform == "log" else np.sqrt(values)

    def _reading(
        self,
        name: str,
        column: Column,
        positions: np.ndarray,
        frequency: str | None,
        skipped: np.ndarray,
        gaps: Gaps | None,
    ) -> Reading:
        grid, times = self.table.grid, self.table.times
        warn_about_values(self.table, column, positions, self.request)
        first, last = self.table.rows[positions[0]], self.table.rows[positions[-1]]
        return Reading(
            name=name,
            values=self._transformed(column, positions),
            frequency=frequency,
            first_date=times.text(first) if times else None,
            last_date=times.text(last) if times else None,
            first_value=grid.cell(first, column.index),
            last_value=grid.cell(last, column.index),
            skipped=as_ranges(grid.lines[skipped]),
            gaps=gaps,
            row_word=grid.row_word,
        )
