"""Lists, counts and values as they stand in a sentence."""

from collections.abc import Collection, Iterable


def listed(words: Iterable[str], conjunction: str = "and") -> str:
    """Join words as a sentence does: "a, b and c"."""
    *others, last = words
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def first_few(words: Iterable[str], most: int, conjunction: str = "and") -> str:
    """List at most so many words, and count the rest: "a, b and 3 more"."""
    shown = list(words)
    if len(shown) > most:
        shown[most:] = [f"{len(shown) - most} more"]
    return listed(shown, conjunction) if shown else ""


def unused_name(name: str, taken: Collection[str], ending: str = "") -> str:
    """Return a name, numbered before its ending if it is taken: "roof-2.csv"."""
    numbered = (f"{name}-{number}{ending}" for number in range(2, len(taken) + 3))
    return next(each for each in (name + ending, *numbered) if each not in taken)


def counted(count: float, noun: str) -> str:
    """Put a number before a regular noun: "1 row", "2 rows"."""
    return f"1 {noun}" if count == 1 else f"{count:.10g} {noun}s"


def written(value: object) -> str:
    """Write a parameter's value, with no needless digits."""
    return f"{value:g}" if isinstance(value, float) else str(value)
