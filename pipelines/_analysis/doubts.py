"""What must be said of designs: assumptions, odd figures, and the ranges that they left."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain

from pvte_core import Design
from pvte_core._interface.solver import ranges


def doubts(
    cautions: Mapping[str, Iterable[str]], years: Iterable[tuple[str, float, str]]
) -> Iterator[str]:
    """Each sentence once, after the names of the designs that it is about.

    `years` has a design's name, its hours out of range and its JSON. A range can depend on a varied
    key, so those of each design's worst year are named.
    """
    said = {name: list(sentences) for name, sentences in cautions.items()}
    worst = {name: (hours, text) for name, hours, text in sorted(years) if hours > 0}
    for name, (hours, text) in worst.items():
        limits = " or ".join(ranges(Design.model_validate_json(text)))
        said[name].append(f"Up to {hours:.0f} sunlit hours a year lie beyond {limits}.")
    for sentence in dict.fromkeys(chain(*said.values())):
        yield f"{', '.join(name for name in said if sentence in said[name])}: {sentence}"
