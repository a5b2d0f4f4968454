"""The errors that reach a user as a message, without a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Something that the user gave is wrong. The message names the cause and the remedy."""


class RunError(RuntimeError):
    """Good input could not be carried through. The message says why."""


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or lists them all."""
    by_folded = {name.casefold(): name for name in known}
    folded = word.casefold()
    endings = [name for name in by_folded if name.endswith(f".{folded}")]
    cutoff = 0.6 if len(by_folded) <= 20 else 0.0
    if nearest := endings or get_close_matches(folded, by_folded, n=1, cutoff=cutoff):
        return f"Did you mean {by_folded[nearest[0]]!r}?"
    return f"Choose from: {', '.join(by_folded.values())}."
