"""Define the errors and warnings, and help to word them for the user."""

import re
from collections.abc import Iterable
from itertools import islice

Keys = tuple[str | int, ...]  # These keys and positions lead to one value in a spec.

MOST_CHOICES = 64  # A message lists at most this many choices.
CARRY_ON = "the finished chunks are kept, and the same command carries on from them"


class InputError(ValueError):
    """A spec, data file, folder or argument cannot be used. The command line exits 2."""


class RunError(RuntimeError):
    """A run could not finish; its finished chunks are kept. The command line exits 1."""


class RunWarning(UserWarning):
    """A run finished, but some of its numbers need care."""


class Invalid(ValueError):
    """One setting is wrong. `keys` lead to it from the part of the spec that was being checked."""

    def __init__(self, message: str, *keys: str | int) -> None:
        super().__init__(message)
        self.keys = keys


def _edit_distance(first: str, second: str) -> int:
    """Count the letters to add, drop, change or swap with a neighbour, to turn one word into the other."""
    table = [[i + j for j in range(len(second) + 1)] for i in range(len(first) + 1)]
    for i, a in enumerate(first, start=1):
        for j, b in enumerate(second, start=1):
            table[i][j] = min(table[i - 1][j] + 1, table[i][j - 1] + 1, table[i - 1][j - 1] + (a != b))
            if i > 1 and j > 1 and a == second[j - 2] and b == first[i - 2]:
                table[i][j] = min(table[i][j], table[i - 2][j - 2] + 1)
    return table[-1][-1]


def _typing_mistakes(word: str, choice: str) -> int | None:
    """Count the typing mistakes that would turn `choice` into `word`. Return None if it is probably another word."""
    word, choice = word.lower(), choice.lower()
    if re.findall(r"\d+", word) != re.findall(r"\d+", choice):  # Names such as ar1 and ar2 mean different things.
        return None
    # Very short names, such as p and q or ar and ma, are not misspellings of each other.
    if len(word) == 1 or len(word) == len(choice) == 2:
        return 0 if word == choice else None
    allowed = 1 if len(word) < 8 else 2
    if abs(len(word) - len(choice)) > 1:  # Two more letters often change the meaning, as in noconstant.
        return None
    mistakes = _edit_distance(word, choice)
    return mistakes if mistakes <= allowed else None


def intended(word: object, choices: Iterable[str]) -> str | None:
    """Return the choice that `word` is a misspelling of, if exactly one choice is near enough."""
    mistakes = {choice: _typing_mistakes(str(word)[:60], choice) for choice in islice(choices, 2_000)}
    fewest = min((count for count in mistakes.values() if count is not None), default=-1)
    nearest = [choice for choice, count in mistakes.items() if count == fewest]
    return nearest[0] if len(nearest) == 1 else None


def suggest(word: object, choices: Iterable[str]) -> str:
    """Return the end of a message about an unknown word: the choice that it misspells, or else all the choices."""
    choices = list(choices)
    if meant := intended(word, choices):
        return f"; did you mean '{meant}'?"
    more = ", …" if len(choices) > MOST_CHOICES else ""
    return f"; choose from {', '.join(choices[:MOST_CHOICES])}{more}" if choices else ""


class Concerns:
    """This collects warnings, so that each is given once with the places that it applies to."""

    MOST_NAMED = 5

    def __init__(self) -> None:
        self._places: dict[str, dict[str, None]] = {}

    def note(self, concern: str, place: str) -> None:
        """Record that a warning applies to a place, such as a condition or a line of the spec."""
        self._places.setdefault(concern, {})[place] = None

    def texts(self) -> list[str]:
        """Return one text for each warning, which lists the first few of its places."""
        texts = []
        for concern, places in self._places.items():
            lines = [concern + ":", *list(places)[: self.MOST_NAMED]]
            if len(places) > self.MOST_NAMED:
                lines.append(f"and {len(places) - self.MOST_NAMED:,} more")
            texts.append("\n  ".join(lines))
        return texts
