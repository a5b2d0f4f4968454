"""What a heat sink and a TE device have in common."""

from collections.abc import Iterator, Mapping
from typing import ClassVar

from pvte_common.doubts import Doubt
from pvte_common.parameters import Parameters

Bill = dict[str, float]  # by the key of a price in `economics`: the amount for each m² of cell


class Component(Parameters):
    """A part of a design that has several models, of which its `model` chooses one."""

    # The lowest and highest values, by parameter, that real hardware is known to reach.
    demonstrated: ClassVar[Mapping[str, tuple[float, float]]] = {}

    def in_words(self) -> str | None:
        """Name it as in "PV with ...", or return None if it is no part at all."""
        return None

    def doubts(self) -> Iterator[Doubt]:
        """Yield a note for each assumption, and a refusal for each figure that is a slip."""
        yield from ()

    def beyond_demonstrated(self, aperture_m2: float) -> Iterator[tuple[str, str]]:
        """Yield a key and a sentence for what no known part reaches, beyond `demonstrated`."""
        yield from ()

    def why_unbuildable(self) -> str | None:
        """Say why no such hardware can be bought, or return None."""
        return None
