"""Evaluate the formulas in a spec. A formula is read as a syntax tree, and is never executed as Python."""

import ast
import math
import operator
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

from mcsim.base.errors import suggest
from mcsim.base.text import plain_minus


def _chi2_quantile(probability: float, df: float) -> float:
    from scipy.special import chdtri

    return float(chdtri(df, 1 - probability))


def without_rounding_error(value: float) -> float:
    """Return the nearest whole number if the value misses it only by rounding, as 64^(1/3) misses 4."""
    is_whole = math.isfinite(value) and abs(value - round(value)) <= 1e-12 * abs(value) < 1
    return round(value) if is_whole else value


def _comparison(compare: Callable[[float, float], bool]) -> Callable[[float, float], bool]:
    """Return a comparison that takes two numbers as equal if they differ only by rounding."""
    return lambda a, b: compare(0, 0) if math.isclose(a, b, rel_tol=1e-14) else compare(a, b)


# Each function is listed with the number of its arguments.
FUNCTIONS: dict[str, tuple[int, Callable[..., float]]] = {
    "abs": (1, abs),
    "floor": (1, lambda value: math.floor(without_rounding_error(value))),
    "ceil": (1, lambda value: math.ceil(without_rounding_error(value))),
    "min": (2, lambda a, b: math.nan if math.isnan(a + b) else min(a, b)),
    "max": (2, lambda a, b: math.nan if math.isnan(a + b) else max(a, b)),
    "exp": (1, math.exp),
    "log": (1, math.log),
    "sqrt": (1, math.sqrt),
    "chi2_quantile": (2, _chi2_quantile),
}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.Lt: _comparison(operator.lt),
    ast.LtE: _comparison(operator.le),
    ast.Gt: _comparison(operator.gt),
    ast.GtE: _comparison(operator.ge),
    ast.Eq: _comparison(operator.eq),
    ast.NotEq: _comparison(operator.ne),
}
LONGEST = 400  # A formula has at most this many characters.
DEEPEST = 200  # Its operations are nested at most this deep.

Values = Mapping[str, Any]


def _compile(node: ast.expr, used: set[str], depth: int = 0) -> Callable[[Values], float]:
    """Turn a syntax tree into a function of the named values, and add the names that it reads to `used`."""
    match node:
        case ast.Constant(value=int() | float() as number):
            return lambda values: float(number)
        case ast.Name(id=name):
            used.add(name)
            return lambda values: float(values[name])
        case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
            function, operands = _OPERATORS[type(op)], [left, right]
        case ast.Compare(left, [test], [right]) if type(test) in _OPERATORS:
            function, operands = _OPERATORS[type(test)], [left, right]
        case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
            function, operands = _OPERATORS[type(sign)], [operand]
        case ast.Call(ast.Name(id=name), operands, []):
            if name not in FUNCTIONS:
                raise ValueError(f"unknown function '{name}'{suggest(name, FUNCTIONS)}")
            count, function = FUNCTIONS[name]
            if len(operands) != count:
                raise ValueError(f"{name} takes {count} argument{'s' * (count > 1)}")
        case _:
            raise ValueError(f"the text from character {node.col_offset + 1} on is not arithmetic")
    if depth > DEEPEST:
        raise ValueError(f"is nested more than the limit of {DEEPEST} deep")
    parts = [_compile(operand, used, depth + 1) for operand in operands]
    return lambda values: float(function(*(part(values) for part in parts)))


@lru_cache(maxsize=256)
def _parse(text: str) -> tuple[Callable[[Values], float], set[str]]:
    """Return a formula's function and the names that it reads, or raise `ValueError`."""
    if len(text) > LONGEST:
        raise ValueError(f"is longer than the limit of {LONGEST} characters")
    used: set[str] = set()
    try:
        tree = ast.parse(plain_minus(text).replace("^", "**").strip(), mode="eval")
    except (SyntaxError, RecursionError, MemoryError) as error:
        raise ValueError(f"is not a formula: {getattr(error, 'msg', 'it is nested too deeply')}") from None
    return _compile(tree.body, used), used


def checked(text: str) -> str:
    """Return the text if it is a formula, and otherwise raise `ValueError`."""
    _parse(text)
    return text


def names(text: str) -> set[str]:
    """Return the names of the variables in a formula."""
    return _parse(text)[1]


def evaluate(text: str, values: Values) -> float:
    """Return the formula's value, or NaN if it is undefined or an input is missing."""
    try:
        return _parse(text)[0](values)
    except (ArithmeticError, ValueError, TypeError, KeyError):
        return math.nan
