"""Doubts about an input or a result, and what became of each."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

Outcome = Literal["corrected", "refused", "noted"]


@dataclass(frozen=True)
class Doubt:
    """Something that a reader should know before trusting a result. ``str`` gives it in words.

    Parameters
    ----------
    kind : str
        What it is about, such as "clock_shift".
    outcome : {"corrected", "refused", "noted"}
        It is corrected where the right value is known, and that value is used. It is refused where
        something is wrong or missing: the figures that rest on it are not given. It is noted where
        nobody could settle it, or where it moves the answer little.
    text : str
        One or more sentences.
    numbers : mapping of str to float
        The figures in the text, each under a name that states its unit.
    setting : str, optional
        The key that settles it, such as "economics.exchange_rate".
    sites, designs : tuple of str
        What it is about, unless it is about all of them.

    Examples
    --------
    >>> import pvte
    >>> prices = pvte.Economics(currency="INR", price=8)
    >>> [doubt] = pvte.evaluate(["madinah"], ["pv-fins"], economics=prices).doubts
    >>> doubt.outcome, doubt.setting
    ('refused', 'economics.exchange_rate')
    """

    kind: str
    outcome: Outcome
    text: str
    numbers: Mapping[str, float] = field(default_factory=dict, hash=False)
    setting: str | None = None
    sites: tuple[str, ...] = ()
    designs: tuple[str, ...] = ()

    def as_dict(self) -> dict[str, Any]:
        """Return it in values that JSON can hold.

        Returns
        -------
        dict
            Each attribute.

        Examples
        --------
        >>> import pvte
        >>> pvte.Doubt("gap", "corrected", "One hour is filled.", {"hours": 1}).as_dict()["numbers"]
        {'hours': 1}
        """
        return asdict(self)

    def __str__(self) -> str:
        subject = " at ".join(", ".join(names) for names in (self.designs, self.sites) if names)
        return f"{subject}: {self.text}" if subject else self.text


def corrected(kind: str, text: str, setting: str | None = None, **numbers: float) -> Doubt:
    return Doubt(kind, "corrected", text, _plain(numbers), setting)


def refused(kind: str, text: str, setting: str | None, **numbers: float) -> Doubt:
    return Doubt(kind, "refused", text, _plain(numbers), setting)


def noted(kind: str, text: str, setting: str | None = None, **numbers: float) -> Doubt:
    return Doubt(kind, "noted", text, _plain(numbers), setting)


def doubt_from_dict(values: Mapping[str, Any]) -> Doubt:
    names = {key: tuple(values[key]) for key in ("sites", "designs")}
    return Doubt(**{**values, **names})


def _plain(numbers: Mapping[str, float]) -> dict[str, float]:
    """JSON cannot hold NumPy's numbers."""
    return {name: float(value) for name, value in numbers.items()}
