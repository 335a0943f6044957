"""Give every figure the same style and the same layout of panels and text, and write its files."""

import io
import math
import textwrap
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from mcsim.base.text import printable

MOST_PANELS = 36
# These are sizes of text in points. The usual one is still 8 points when a figure is shrunk to a 12-point page.
USUAL, SMALL = 10, 8
MARGIN = 0.08  # Lengths are in inches, here and below.
TICK = 0.1  # This is the distance from a panel's edge to its tick labels.
PAGE_HEIGHT = 7.0  # The rows of panels share this height if they can.
_STYLE: Any = {
    "text.parse_math": False,  # A $ in a name does not start a formula.
    "text.usetex": False,
    "font.size": SMALL,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "legend.borderpad": 0,
    "legend.borderaxespad": 0,
    "legend.handlelength": 2.6,
    "legend.handletextpad": 0.3,
    "legend.columnspacing": 1.2,
    "legend.labelspacing": 0.3,
    "svg.hashsalt": "mcsim",  # With a fixed salt, the same results give the same file.
    "svg.fonttype": "none",
    "pdf.fonttype": 42,  # This chooses TrueType, because publishers refuse Type 3 fonts.
}
_OPTIONS: dict[str, Any] = {
    "png": {"pil_kwargs": {"compress_level": 2}},
    "svg": {"metadata": {"Date": None}},
    "pdf": {"metadata": {"CreationDate": None}},
}

_DRAWING = threading.RLock()  # The caller may draw on several threads, and matplotlib's settings are global.


@contextmanager
def our_style() -> Iterator[None]:
    """Ignore the user's matplotlib settings. Keep the fonts, since the names in a spec may need their letters."""
    keys = [key for key in matplotlib.rcParamsDefault if not key.startswith(("font.", "backend"))]
    style: Any = {key: matplotlib.rcParamsDefault[key] for key in keys} | _STYLE
    with _DRAWING, matplotlib.rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


class Canvas(Figure):
    """This is an ordinary matplotlib figure, which a notebook can show even if pyplot has not been imported."""

    def as_file(self, ending: str) -> bytes:
        """Return the bytes of a `png`, `svg` or `pdf` file."""
        buffer = io.BytesIO()
        with our_style():
            self.savefig(buffer, format=ending, dpi=150, **_OPTIONS[ending])
        return buffer.getvalue()

    def _repr_png_(self) -> bytes:
        return self.as_file("png")


@lru_cache(maxsize=1_000)
def text_width(text: str, points: float) -> float:
    """Return the width of a text's longest line, in inches."""
    font = FontProperties(size=points)
    return max(text_to_path.get_text_width_height_descent(line, font, False)[0] for line in text.split("\n")) / 72


def text_height(text: str, points: float) -> float:
    """Return the height of all the lines of a text, in inches."""
    return len(text.splitlines()) * 1.25 * points / 72


def wrapped(text: str, width: float, points: float) -> str:
    """Break a user's text into lines of at most `width` inches."""
    text = printable(text)
    width *= 0.95  # Text that is drawn in pixels can be a little wider than its measured width.
    letters = len(text)
    lines = text
    while letters > 4 and (needed := text_width(lines, points)) > width:
        letters = min(letters - 1, math.ceil(letters * width / needed))
        lines = textwrap.fill(text, letters)
    return lines


def panels_across(places: list[tuple], width: float) -> int:
    """Return how many panels to put in one row. `places` holds each panel's values in the columns that define it.

    If there are several such columns, the panels that differ only in the last one share a row if they fit.
    """
    count, most = len(places), max(int(width / 1.3), 1)
    inner = len({place[-1] for place in places if len(place) > 1})
    if 1 < inner <= most:
        return inner
    return min(max(count, 1) if count <= 3 else math.ceil(math.sqrt(count)), most)


def _widest_y_label(axes: Any) -> float:
    """Return the width of a panel's widest tick label on the y axis, in inches."""
    low, high = sorted(axes.get_ylim())
    ticks = axes.yaxis.get_majorticklocs()
    texts = axes.yaxis.get_major_formatter().format_ticks(ticks)
    points = axes.yaxis.get_tick_params()["labelsize"]
    return max(
        (text_width(text, points) for tick, text in zip(ticks, texts, strict=True) if low <= tick <= high), default=0
    )


class Frame:
    """A frame is a grid of panels of a given total width. Its height follows from what it holds.

    Draw in `panels`, then call `fit_across`, set the ticks of x, and call `finish`. The frame does its own layout,
    because matplotlib's layout engines would double the time that a figure takes.
    """

    def __init__(self, titles: list[str], across: int, width: float) -> None:
        self.titles, self.across, self.width = titles, across, width
        self.down = max(math.ceil(len(titles) / across), 1)
        self.points = USUAL if width / across >= 2 else SMALL
        self.canvas = Canvas(figsize=(width, width))
        self.panels = [self.canvas.add_axes((0, 0, 1, 1)) for _ in titles]
        for axes in self.panels:
            axes.tick_params(labelsize=self.points)
            # Fixed positions save matplotlib a slow search for them.
            axes.xaxis.set_label_coords(0.5, 0)
            axes.yaxis.set_label_coords(0, 0.5)
        self.left = self.gap = self.panel_width = 0.0
        self.panel_height: float | None = None  # If this stays None, the height follows from the width.
        self.beneath = TICK + text_height("0", self.points)  # This space under each panel holds the labels of x.
        self._y_label = ""
        self.remarks: list[str] = []  # These sentences join the note beneath the figure.
        self._legend: tuple[list[Any], list[str]] = ([], [])

    def fit_across(self, y_label: str, shares_y: bool, right: float = 0.2) -> None:
        """Share the width among the panels. With `shares_y`, only the first of each row has labels on its y axis."""
        self._y_label = wrapped(y_label, max(2.2, min(1.5 * self.down, PAGE_HEIGHT)), self.points)
        labels = max(map(_widest_y_label, self.panels), default=0) + TICK
        self.left = 2 * MARGIN + text_height(self._y_label, self.points) + labels
        self.gap = 0.25 if shares_y else labels + 0.12
        shared = self.width - self.left - right - (self.across - 1) * self.gap
        self.panel_width = max(shared / self.across, 0.3)
        for i, axes in enumerate(self.panels):
            if shares_y and i % self.across:
                axes.tick_params(labelleft=False)

    def add_legend(self, handles: list[Any], texts: list[str]) -> None:
        # The space keeps matplotlib from hiding a name that starts with an underscore.
        self._legend = (handles, [" " + wrapped(text, self.width - 1, self.points) for text in texts])

    def _legend_shape(self) -> tuple[int, float]:
        """Return the legend's number of columns, and its height."""
        texts, em = self._legend[1], self.points / 72
        if not texts:
            return 0, 0.0
        column = max(text_width(text, self.points) for text in texts) + 4.2 * em
        rows = math.ceil(len(texts) / max(int((self.width - 2 * MARGIN) / column), 1))
        row = max(text_height(text, self.points) for text in texts) + 0.3 * em
        return math.ceil(len(texts) / rows), rows * row + MARGIN

    def finish(self, title: str, x_label: str, note: str) -> Canvas:
        """Stack the note, the legend, the label of x, the panels and the title, from the bottom up."""
        points, line = self.points, self.width - 2 * MARGIN
        title, note = wrapped(title, line, USUAL), wrapped(note, line, SMALL)
        centre = self.left + (self.across * (self.panel_width + self.gap) - self.gap) / 2
        # Long labels of y can push the centre beyond the edge of a narrow figure, so the text gets at least an inch.
        x_label = wrapped(x_label, max(2 * min(centre, self.width - centre), 1), points)
        titles = [wrapped(text, self.panel_width + self.gap - MARGIN, points) for text in self.titles]
        above = max((text_height(text, points) for text in titles), default=0) + 0.12
        natural = min(0.45 * self.panel_width + 0.9, PAGE_HEIGHT / self.down - above - self.beneath, 3.0)
        panel_height = self.panel_height or max(natural, 1.0)
        row_height = self.beneath + panel_height + above
        columns, legend_height = self._legend_shape()

        legend_y = MARGIN + text_height(note, SMALL)
        label_y = legend_y + legend_height
        panels_y = label_y + text_height(x_label, points)
        title_y = panels_y + self.down * row_height
        height = title_y + text_height(title, USUAL) + MARGIN

        canvas, width = self.canvas, self.width
        canvas.set_size_inches(width, height)
        for i, (axes, text) in enumerate(zip(self.panels, titles, strict=True)):
            row, column = divmod(i, self.across)
            x = self.left + column * (self.panel_width + self.gap)
            y = panels_y + (self.down - 1 - row) * row_height + self.beneath
            axes.set_position((x / width, y / height, self.panel_width / width, panel_height / height))
            axes.set_title(text, y=1, fontsize=points, pad=4)
        middle = (panels_y + self.beneath + title_y - above) / 2
        canvas.suptitle(title, y=title_y / height, va="bottom", fontsize=USUAL)
        canvas.supxlabel(x_label, x=centre / width, y=label_y / height, va="bottom", fontsize=points)
        canvas.supylabel(self._y_label, x=MARGIN / width, y=middle / height, fontsize=points, ma="center")
        canvas.text(MARGIN / width, MARGIN / 2 / height, note, fontsize=SMALL, va="bottom")
        if columns:
            place = (0.5, legend_y / height)
            canvas.legend(*self._legend, loc="lower center", bbox_to_anchor=place, ncols=columns, fontsize=points)
        return canvas
