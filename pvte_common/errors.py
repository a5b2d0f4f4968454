"""The errors that reach a user as a message, without a traceback."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from difflib import get_close_matches
from typing import NoReturn

from pvte_common.doubts import Doubt, refused

_MOST_GUESSES, _MOST_LISTED = 4, 25
_LEAST_LIKENESS = 0.66  # one wrong letter in three


class InputError(ValueError):
    """Something that the user gave is wrong. The message names the cause and the remedy.

    Examples
    --------
    >>> import pvte
    >>> try:
    ...     pvte.load_design("teg", {"te.leg_lenght": 0.002})
    ... except pvte.InputError as error:
    ...     print(error)
    Unknown parameter 'te.leg_lenght'. Did you mean 'te.leg_length'?
    """


class RefusalError(InputError):
    """An input would give a wrong answer. Its `doubt` names the setting that settles it.

    Parameters
    ----------
    doubt : Doubt
        What is wrong, with its numbers.

    Examples
    --------
    >>> import pvte
    >>> try:
    ...     pvte.evaluate(["madinah"], ["pv-fins"], economics={"price": 20})
    ... except pvte.RefusalError as error:
    ...     print(error.doubt.setting)
    economics.price
    """

    def __init__(self, doubt: Doubt) -> None:
        super().__init__(doubt)
        self.doubt = doubt


class RunError(RuntimeError):
    """Good input could not be carried through. The message says why.

    Examples
    --------
    >>> import pvte
    >>> issubclass(pvte.ConvergenceError, pvte.RunError)
    True
    """


def refuse(kind: str, text: str, setting: str | None, **numbers: float) -> NoReturn:
    raise RefusalError(refused(kind, text, setting, **numbers))


def raise_refusals(doubts: Iterable[Doubt]) -> None:
    for doubt in doubts:
        if doubt.outcome == "refused":
            raise RefusalError(doubt)


@contextmanager
def about(subject: object) -> Iterator[None]:
    """Say which part of the input an error is about."""
    try:
        yield
    except RefusalError as error:
        raise RefusalError(replace(error.doubt, text=f"{subject}: {error.doubt.text}")) from None
    except InputError as error:
        raise InputError(f"{subject}: {error}") from None


def suggest(word: str, known: Iterable[str]) -> str:
    """Offer the known names that the word may mean, or say what there is to choose from."""
    names = list(dict.fromkeys(known))
    in_section = [name for name in names if name.startswith(f"{word.partition('.')[0]}.")]
    keys = {name: _without_section(name) for name in in_section or names}
    typed = _without_section(word)
    close = get_close_matches(typed, set(keys.values()), n=1, cutoff=_LEAST_LIKENESS)
    nearest = [name for name, key in keys.items() if (key in close if close else typed in key)]
    if 0 < len(nearest) <= _MOST_GUESSES:
        return f"Did you mean {' or '.join(map(repr, nearest))}?"
    sections = list(dict.fromkeys(re.sub(r"\..*", ".*", name) for name in names))
    short = [each for each in (names, nearest, sections) if 0 < len(each) <= _MOST_LISTED]
    if in_section or short:
        return f"Choose from: {', '.join(in_section or short[0])}."
    return "Check its spelling: no known name is close to it."


def _without_section(name: str) -> str:
    """A shared section would make any two keys alike."""
    return re.sub(r"^\w+\.", "", name.casefold())
