"""What a run must say about its designs: assumptions, odd figures, and ranges that it left."""

from collections.abc import Iterator, Mapping
from itertools import chain

from pipelines._run.outcome import Run
from pipelines._store.query import query
from pvte_core import Design
from pvte_core._interface.designs import implied
from pvte_core._interface.solver import ranges

_MOST_OF_A_DESIGN = 3  # a sweep can make one for each variant
_BEYOND = """
    SELECT design, max(hours_out_of_range) AS hours FROM annual
    GROUP BY design HAVING max(hours_out_of_range) > 0"""


class Doubts:
    def __init__(self, designs: Mapping[str, Design]) -> None:
        self._cautions: dict[str, dict[str, None]] = {name: {} for name in designs}
        self._ranges: dict[str, dict[str, None]] = {name: {} for name in designs}
        for name, design in designs.items():
            self.consider(name, design)

    def consider(self, name: str, variant: Design) -> None:
        for found, sentences in ((self._cautions, implied.cautions), (self._ranges, ranges)):
            if len(found[name]) < _MOST_OF_A_DESIGN:
                found[name] |= dict.fromkeys(sentences(variant))

    def sentences(self, run: Run) -> Iterator[str]:
        said = {name: list(cautions) for name, cautions in self._cautions.items()}
        if any(self._ranges.values()):
            for name, hours in query(_BEYOND, run.out, run.run_id).itertuples(index=False):
                limits = " or ".join(self._ranges[name]) or "a range of its model"
                said[name].append(f"Up to {hours:.0f} sunlit hours a year lie beyond {limits}.")
        for sentence in dict.fromkeys(chain(*said.values())):
            yield f"{', '.join(name for name in said if sentence in said[name])}: {sentence}"
