"""What can go wrong, in words for the user."""

from collections.abc import Iterable
from difflib import get_close_matches

Keys = tuple[str | int, ...]  # the way to one value in a spec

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


def suggest(word: object, choices: Iterable[str]) -> str:
    """The end of a message about an unknown word: its nearest neighbour, or else all the choices."""
    choices = list(choices)
    if close := get_close_matches(str(word)[:200].lower(), [c for c in choices[:2_000] if len(c) < 200], n=1):
        return f"; did you mean '{close[0]}'?"
    return f"; choose from {', '.join(choices[:40])}" if choices else ""


class Concerns:
    """Warnings, each said once with the places that it applies to."""

    MOST_NAMED = 5

    def __init__(self) -> None:
        self._places: dict[str, dict[str, None]] = {}

    def note(self, concern: str, place: str) -> None:
        self._places.setdefault(concern, {})[place] = None

    def texts(self) -> list[str]:
        texts = []
        for concern, places in self._places.items():
            lines = [concern + ":", *list(places)[: self.MOST_NAMED]]
            if len(places) > self.MOST_NAMED:
                lines.append(f"and {len(places) - self.MOST_NAMED:,} more")
            texts.append("\n  ".join(lines))
        return texts
