"""Where a comparison gets its tables: from a results folder, or from memory."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from pipelines.study.plan import Plan
from pvte_common.doubts import Doubt, refused
from pvte_core import Design
from pvte_core.results.step_columns import Columns


class CaseSource(ABC):
    """Some cases. Their rows have the names of their own run, and the column `variant`."""

    folder: Path | None = None
    studies: dict[str, Plan]  # by run, the newest last
    unpriced_runs: Collection[str] = ()  # their studies are lost, and so are their prices

    @abstractmethod
    def years(self, with_trials: bool = False) -> Columns:
        """Return `annual` with `run_id`, `OF_DESIGN` of `cases`, and `is_outdated`.

        Text is in arrays of objects, with None for what is null.
        """

    @abstractmethod
    def rows(
        self, table: str, case_ids: Collection[str], columns: Sequence[str] | None = None
    ) -> pd.DataFrame:
        """Return a table's rows of some cases."""

    @abstractmethod
    def designs(self, case_ids: Collection[str]) -> dict[str, Design]:
        """Return the designs of some cases, as they ran."""

    @abstractmethod
    def count(self, table: str, case_ids: Collection[str]) -> tuple[int, int]:
        """Return how many rows a table has of some cases, and how many of those cases."""

    @abstractmethod
    def analyses(self, table: str, cases: pd.DataFrame) -> pd.DataFrame:
        """Return the last of each analysis in `thresholds` or `uncertainties` of some cases."""

    @abstractmethod
    def doubts(self) -> list[Doubt]:
        """Return the doubts that were raised as the cases were made, and those of their reading."""

    def damaged_files(self, table: str) -> list[Path]:
        return []


def failure(site: str, design: str, reason: str) -> Doubt:
    return replace(refused("failed_case", reason, None), sites=(site,), designs=(design,))


# What `cases` knows of a design's prices, size and kind.
OF_DESIGN = """optics.concentration mount.tracking mount.azimuth system.dc_ac_ratio system.size_m2
    system.size_kw pv.area te.model te.control sink.model sink.effectiveness sink.ideal
    sink.back_loss splitter.cutoff irradiation_uncertainty cell_technology rated_w_m2
    plain_pv_rated_w_m2 bills sink_mass_kg_m2 pcm_mass_kg_m2 layer_area_share cover_area_share
    glazing_area_share pv.activation_energy weather_hash""".split()  # noqa: SIM905
