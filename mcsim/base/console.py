"""Find out how text should be written to the terminal, or to the file that stands in for it."""

import shutil
import sys

NARROWEST, WIDEST = 40, 120  # These limit the number of characters in a line.


def set_up_output() -> None:
    """Make redirected output UTF-8, which LaTeX and spreadsheets can read whatever the system's code page is."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")


def line_width() -> int:
    """Return the width of the terminal, or `WIDEST` if the output is redirected. `COLUMNS` overrides both."""
    columns = shutil.get_terminal_size((WIDEST, 24)).columns
    return min(max(columns, NARROWEST), WIDEST)
