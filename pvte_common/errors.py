"""The errors that reach a user as a message, without a traceback."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from difflib import SequenceMatcher
from typing import NoReturn

from pvte_common.doubts import Doubt, refused

_MOST_GUESSES, _MOST_LISTED = 4, 25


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


def refuse(kind: str, text: str, setting: str, **numbers: float) -> NoReturn:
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
    names, words = list(dict.fromkeys(known)), _words(word)
    likeness = {name: _likeness(words, _words(name)) for name in names}
    if "." not in word:  # it may be a key without its section
        for name in names:
            likeness[name] = max(likeness[name], _likeness(words, _words(name.partition(".")[2])))
    best = max(likeness.values(), default=0)
    nearest = [name for name in names if best and likeness[name] == best]
    if 0 < len(nearest) <= _MOST_GUESSES:
        return f"Did you mean {' or '.join(map(repr, nearest))}?"
    sections = list(dict.fromkeys(re.sub(r"\..*", ".*", name) for name in names))
    short = [each for each in (names, nearest, sections) if 0 < len(each) <= _MOST_LISTED]
    in_section = [name for name in names if name.startswith(f"{word.partition('.')[0]}.")]
    if in_section or short:
        return f"Choose from: {', '.join(in_section or short[0])}."
    return "Check its spelling: no known name is close to it."


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name.casefold())


def _likeness(given: list[str], known: list[str]) -> float:
    """Return 0 unless one name is a slip for the other, or a part of it.

    Only the words that differ count, or a long shared start would make any two keys alike.
    """
    if not (given and known):
        return 0
    own = "".join(word for word in given if word not in known)
    other = "".join(word for word in known if word not in given)
    if not own:
        return 1 if not other else 0.9 if known[-len(given) :] == given else 0.8
    if not other:
        return 0.7
    if len(own) >= 3 and other.startswith(own):
        return 0.7 + 0.1 * len(own) / len(other)  # the shortest completion
    matcher, least = SequenceMatcher(None, own, other), 0.66 if len(own) <= 3 else 0.75
    return matcher.ratio() if matcher.quick_ratio() >= least and matcher.ratio() >= least else 0
