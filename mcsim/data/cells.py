"""Test and convert millions of text cells at once."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mcsim.data.numbers import ANY_MARK, MARK_REPLACEMENTS, PATTERNS, UNIT_SIGNS

BATCH = 200_000  # This many cells are converted at a time, to limit the use of memory.


def to_mask(booleans: pa.Array) -> np.ndarray:
    return booleans.to_numpy(zero_copy_only=False)


def most(answers: np.ndarray | list[bool]) -> bool:
    """Return whether more than half of the answers are true."""
    return 2 * int(np.count_nonzero(answers)) > len(answers)


def matches(cells: pa.Array, pattern: str) -> np.ndarray:
    """Return which cells match the pattern from start to end."""
    return to_mask(pc.match_substring_regex(cells, f"^(?:{pattern})$"))


def contains(cells: pa.Array, pattern: str) -> np.ndarray:
    """Return which cells hold the pattern anywhere."""
    return to_mask(pc.match_substring_regex(cells, pattern))


def characters_in(cells: pa.Array, characters: str) -> list[str]:
    """Return those of the characters that the array's buffer holds. This is far quicker than a search of each cell."""
    text = cells.buffers()[2].to_pybytes()
    if text.isascii():
        characters = "".join(filter(str.isascii, characters))
    return [character for character in characters if character.encode() in text]


def _replaced(cells: pa.Array, characters: str, replacement: str) -> pa.Array:
    for character in characters_in(cells, characters):
        cells = pc.replace_substring(cells, character, replacement)
    return cells


def to_plain_numbers(cells: pa.Array, decimal: str) -> np.ndarray:
    """Return the value of every cell that is a number without marks, and NaN for the other cells."""
    values = np.full(len(cells), np.nan)
    thousands = "," if decimal == "." else "."
    for start in range(0, len(cells), BATCH):
        batch = pa.concat_arrays([cells[start : start + BATCH]])  # The copy holds only the bytes of this batch.
        batch = _replaced(batch, "−–‐‑", "-")
        found = matches(batch, PATTERNS[decimal])
        if found.any():
            digits = _replaced(batch.filter(found), thousands + " '’\u202f", "")
            plain = _replaced(digits, ",", ".")
            values[start : start + BATCH][found] = plain.cast(pa.float64()).to_numpy()
    values[np.isinf(values)] = np.nan
    return values


def to_numbers(cells: pa.Array, decimal: str) -> np.ndarray:
    """Return the value of every cell that is a number, with or without marks, and NaN for the other cells."""
    values = to_plain_numbers(cells, decimal)
    if not characters_in(cells, UNIT_SIGNS + "( "):  # Every mark holds one of these characters.
        return values
    is_marked = np.isnan(values) & (pc.binary_length(cells).to_numpy() > 1)
    is_marked[is_marked] = contains(cells.filter(is_marked), ANY_MARK)
    if is_marked.any():
        marked = _replaced(cells.filter(is_marked), "−–‐‑", "-")
        for pattern, replacement in MARK_REPLACEMENTS:
            marked = pc.replace_substring_regex(marked, pattern, replacement, max_replacements=1)
        values[is_marked] = to_plain_numbers(marked, decimal)
    return values


def distinct(cells: pa.Array) -> tuple[pa.Array, np.ndarray]:
    """Return the different cells in order of appearance, and for each cell its index among them."""
    encoded = cells.dictionary_encode()
    return encoded.dictionary, encoded.indices.to_numpy()


def filled_down(cells: pa.Array, is_source: np.ndarray) -> pa.Array:
    """Replace each cell by the last source cell at or before it, or by a blank if there is none."""
    return pc.fill_null_forward(pc.if_else(is_source, cells, None)).fill_null("")
