"""What every figure shares: its style, its frame of panels and words, and its files."""

import io
import math
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.figure import Figure as Canvas

from mcsim.base.text import printable

MOST_PANELS = 36
_STYLE: Any = {
    "text.parse_math": False,  # a $ in a name is a $
    "text.usetex": False,
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "svg.hashsalt": "mcsim",  # the same results give the same file
    "svg.fonttype": "none",
    "pdf.fonttype": 42,  # TrueType; publishers refuse Type 3
}
_OPTIONS: dict[str, Any] = {
    "png": {"pil_kwargs": {"compress_level": 2}},
    "svg": {"metadata": {"Date": None}},
    "pdf": {"metadata": {"CreationDate": None}},
}


@contextmanager
def our_style() -> Iterator[None]:
    """Of the user's own settings only the fonts count, which may have the letters that their names need."""
    keys = [key for key in matplotlib.rcParamsDefault if not key.startswith(("font.", "backend"))]
    style: Any = {key: matplotlib.rcParamsDefault[key] for key in keys} | _STYLE
    with matplotlib.rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def panels_across(count: int, inner: int) -> int:
    """`inner` is how many values the last of several panel columns has; they share a row if they can."""
    if 1 < inner <= 5:
        return inner
    return max(count, 1) if count <= 3 else math.ceil(math.sqrt(count))


class Frame:
    """A grid of panels. Sizes are in inches; matplotlib's own layout engines would double the time a figure takes."""

    def __init__(
        self, titles: list[str], across: int, panel: tuple[float, float], left: float, right: float, note: str | None
    ) -> None:
        down = max(math.ceil(len(titles) / across), 1)
        self.width = max(panel[0] * across, 6) - 0.5 + left + right
        self.note = textwrap.wrap(printable(note or ""), int(15 * self.width))
        self.foot = 0.15 * len(self.note) + 0.1 if self.note else 0.0
        self.height = max(panel[1] * down, 2.8) + 0.8 + self.foot
        self.canvas = Canvas(figsize=(self.width, self.height))
        self.canvas.subplots_adjust(
            left=left / self.width,
            right=1 - right / self.width,
            bottom=(0.6 + self.foot) / self.height,
            top=1 - 0.65 / self.height,
            wspace=0.25,
            hspace=0.83 / panel[1],
        )
        self.panels = []
        for i, title in enumerate(titles):
            axes = self.canvas.add_subplot(down, across, i + 1)
            # Given places spare matplotlib a slow search for them.
            axes.set_title(printable(title), y=1)
            axes.xaxis.set_label_coords(0.5, 0)
            axes.yaxis.set_label_coords(0, 0.5)
            self.panels.append(axes)

    def write(self, title: str, x_label: str, y_label: str) -> None:
        self.canvas.suptitle(printable(title), y=1 - 0.1 / self.height)
        self.canvas.supxlabel(printable(x_label), y=(0.08 + self.foot) / self.height, fontsize=9)
        self.canvas.supylabel(printable(y_label), x=0.12 / self.width, fontsize=9)
        if self.note:
            self.canvas.text(0.15 / self.width, 0.08 / self.height, "\n".join(self.note), fontsize=8, va="bottom")

    def files(self, endings: list[str]) -> dict[str, bytes]:
        images = {}
        for ending in endings:
            buffer = io.BytesIO()
            self.canvas.savefig(buffer, format=ending, dpi=130, **_OPTIONS[ending])
            images[ending] = buffer.getvalue()
        return images
