"""Join what the pieces of a long record come to, as if it had been solved in one."""

from collections.abc import Sequence

import numpy as np

from pipelines.simulation.heat import HeatCurve
from pipelines.simulation.plane import Judged, judged
from pipelines.simulation.rivals import Year
from pipelines.simulation.sums import Array, Groups, Hottest, Layout, Sums, grouped
from pipelines.simulation.validity import Overheating
from pvte_core.results.step_columns import Columns


class Joint:
    """Adds up the pieces' rows that have the same keys, such as a month which two pieces share."""

    def __init__(self, pieces: Sequence[Groups]) -> None:
        keys = {name: np.concatenate([p.keys[name] for p in pieces]) for name in pieces[0].keys}
        groups, self._group_of_row = grouped(keys, 1.0)
        self._size = len(groups.hours)
        self.groups = Groups(groups.keys, self.added([piece.hours for piece in pieces]))

    def added(self, pieces: Sequence[Array]) -> Array:
        total = np.zeros((self._size, *pieces[0].shape[1:]))
        np.add.at(total, self._group_of_row, np.concatenate(pieces))
        return total

    def columns(self, pieces: Sequence[Columns]) -> Columns:
        return {name: self.added([piece[name] for piece in pieces]) for name in pieces[0]}


def joined_sums(pieces: Sequence[Sums], months: Joint) -> Sums:
    calendar = Joint([piece.layout.calendar for piece in pieces])
    regimes = Joint([piece.layout.regimes for piece in pieces])
    return Sums(
        layout=Layout(months.groups, calendar.groups, regimes.groups),
        months=months.columns([piece.months for piece in pieces]),
        sunlit_months=months.added([piece.sunlit_months for piece in pieces]),
        calendar=calendar.added([piece.calendar for piece in pieces]),
        regimes=regimes.added([piece.regimes for piece in pieces]),
        temp_cell_max_c=np.fmax.reduce([piece.temp_cell_max_c for piece in pieces]),
        temp_absorber_max_c=np.fmax.reduce([piece.temp_absorber_max_c for piece in pieces]),
        hottest_cells=[
            Hottest.of(np.concatenate([each.celsius for each in year]), year[0].steps)
            for year in zip(*(piece.hottest_cells for piece in pieces), strict=True)
        ],
    )


def joined_year(pieces: Sequence[Year], months: Joint) -> Year:
    return Year(
        pv=months.added([piece.pv for piece in pieces]),
        net=months.added([piece.net for piece in pieces]),
        ac_of_aperture=months.added([piece.ac_of_aperture for piece in pieces]),
        heat=months.added([piece.heat for piece in pieces]),
        heat_curves=joined_curves([piece.heat_curves for piece in pieces]),
        validity=joined_validity([piece.validity for piece in pieces]),
        ageing_hours=months.added([piece.ageing_hours for piece in pieces]),
        water_l_m2=months.added([piece.water_l_m2 for piece in pieces]),
        at_air_temperature=months.columns([piece.at_air_temperature for piece in pieces]),
    )


def joined_curves(pieces: Sequence[list[HeatCurve] | None]) -> list[HeatCurve] | None:
    """Each piece has a curve for every year of the record, or none if the design has no water."""
    by_year = zip(*filter(None, pieces), strict=True)
    return [HeatCurve.weighted(curves, np.ones(len(curves))) for curves in by_year] or None


def joined_validity(pieces: Sequence[Judged]) -> Judged:
    found = [piece.evidence for piece in pieces]
    absorbed = [piece.absorbed for piece in pieces]
    evidence = found[0]._replace(
        hours_out_of_range=sum(each.hours_out_of_range for each in found),
        sunlit_hours=sum(each.sunlit_hours for each in found),
        temp_air_max_c=_highest([each.temp_air_max_c for each in found]),
        cell=_joined_overheating([each.cell for each in found]),
        te_layer=_joined_overheating([each.te_layer for each in found]),
        absorber=_joined_overheating([each.absorber for each in found]),
        heat_brought_in=np.average([each.heat_brought_in for each in found], weights=absorbed),
    )
    return judged(pieces[0].design, evidence, sum(absorbed))


def _joined_overheating(pieces: Sequence[Overheating]) -> Overheating:
    hours = sum(piece.hours for piece in pieces)
    return Overheating(hours, _highest([piece.highest_c for piece in pieces]))


def _highest(values: Sequence[float]) -> float:
    """Pass over the pieces that have no value."""
    return float(np.fmax.reduce(values))
