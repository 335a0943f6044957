"""Choose how many decimals to show, and write numbers as text."""

import math
from statistics import median_high, median_low

from mcsim.results.rows import Result

Z = 1.96  # A 95% interval reaches this many MCSEs to each side of a value.
EXACT_DIGITS = 5  # A number with no Monte Carlo error gets this many significant digits.
MOST_DECIMALS = 9  # A number that needs more decimals is written with an exponent.
LARGEST_PLAIN = 1e9


def has_error(cell: Result) -> bool:
    """Say whether a result has Monte Carlo error. An MCSE that comes only from rounding does not count."""
    return cell.value is not None and (cell.mcse or 0) > 1e-12 * abs(cell.value)


def _first_decimal(number: float) -> int:
    """Return the decimal at which a number's first significant digit stands: 3 for 0.002, and −1 for 20."""
    return -math.floor(math.log10(abs(number)))


def _first_decimal_of_mcse(mcse: float) -> int:
    return _first_decimal(float(f"{mcse:.0e}"))  # The MCSE is rounded first, because 0.00096 is shown as 0.001.


def decimals_for(cells: list[Result], exact_digits: int = EXACT_DIGITS) -> int:
    """Return one number of decimals for all the cells. It shows their MCSEs, or else `exact_digits` digits."""
    known = [(cell.value, cell.mcse or 0.0) for cell in cells if cell.value is not None]
    noisy = [(value, mcse) for value, mcse in known if mcse > 1e-7 * abs(value)]
    sizes = [max(abs(value), mcse) for value, mcse in known]
    if noisy:
        # One very precise cell must not add decimals to the others, but a small value keeps three digits.
        usual = _first_decimal_of_mcse(median_high(mcse for _, mcse in noisy))
        wanted = max(usual, 0)
        for value, mcse in noisy:
            if round(mcse, wanted) == 0:
                three_digits = _first_decimal(value or mcse) + 2
                # These are the fewest decimals at which the MCSE does not round to 0.
                not_zero = _first_decimal(1.99 * mcse)
                wanted = max(wanted, min(not_zero, max(usual + 1, three_digits)))
    elif all(math.isclose(size, round(size)) for size in sizes):
        return 0
    else:
        wanted = max(_first_decimal(median_low(size for size in sizes if size)) + exact_digits - 1, 0)
    # Without this limit, the far tail of a density would need dozens of decimals.
    most = max(_first_decimal(max(sizes)) + EXACT_DIGITS - 1, 6)
    return min(wanted, most)


def value_text(value: float, decimals: int) -> str:
    """Write a value with these decimals, or with an exponent if it is very large or very small."""
    if abs(value) >= LARGEST_PLAIN or decimals > MOST_DECIMALS:
        return f"{value:.3e}"
    return f"{value:z.{decimals}f}"  # The `z` turns −0.00 into 0.00.


def one_digit(mcse: float) -> str:
    """Write an MCSE with one significant digit, or as a whole number if it is 10 or more."""
    decimals = _first_decimal_of_mcse(mcse)
    if decimals > MOST_DECIMALS or mcse >= LARGEST_PLAIN:
        return f"{mcse:.0e}"
    return value_text(mcse, max(decimals, 0))


def mcse_text(mcse: float, decimals: int) -> str:
    """Write an MCSE to the decimals of its value. An MCSE that is too small for them must not look like 0."""
    if decimals > MOST_DECIMALS or mcse >= LARGEST_PLAIN:
        return one_digit(mcse)
    text = f"{mcse:.{decimals}f}"
    return text if float(text) else f"<{text[:-1]}1"


def with_mcse(cell: Result, decimals: int) -> str:
    """Write a value with its MCSE, such as `1.068 (0.002)`."""
    if cell.value is None:
        return "n/a"
    value = value_text(cell.value, decimals)
    if has_error(cell):
        return f"{value} ({mcse_text(cell.mcse or 0, decimals)})"
    return value
