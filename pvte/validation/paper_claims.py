"""Each checkable claim of the papers, beside our value.

A claim with no reason is held to the paper's own figure. One with a reason is held to the figure
that an independent solution of the corrected equations gives.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pvte.validation import optics_claims
from pvte.validation.paper_points import AGREES, CELLS, Claim, along, cooled, point, steps
from pvte_core import Layer, ThermalWave, dominance_map, effective_conductivity, load_design
from pvte_core.physics.constants import FACE_LOSSES
from pvte_core.solver.assembly import stack_of
from pvte_core.solver.problem import Problem
from pvte_core.solver.step_inputs import Conditions, steps_of


def check_claims() -> pd.DataFrame:
    papers = {
        "Nuwayhid 2024": _nuwayhid(),
        "Monedero 2018": _monedero(),
        "Mejdal 2025": _mejdal(),
        "Hounkpatin 2017": _hounkpatin(),
        "Jäger 2026, abstract only": optics_claims.jaeger(),
        "Kraemer 2011, abstract only": optics_claims.kraemer(),
        "Bjørk and Nielsen 2017, abstract only": optics_claims.bjork(),
    }
    rows = []
    for paper, claims in papers.items():
        for text, stated, ours, tolerance, corrected, reason in claims:
            expected = float(stated if corrected is None else corrected)
            holds = bool(abs(ours - expected) <= tolerance)
            verdict = reason if holds else f"MOVED from {expected:g} ± {tolerance:g}"
            row = paper, text, str(stated), float(ours), expected, tolerance, holds, verdict
            rows.append(row)
    columns = ["paper", "claim", "stated", "ours", "expected", "tolerance", "within_tolerance"]
    table = pd.DataFrame(rows, columns=[*columns, "verdict"])
    return table.assign(agrees=table["verdict"] == AGREES)


def _nuwayhid() -> Iterator[Claim]:
    table_1 = ((3e-3, 1.8), (1e-7, 32), (2.25e-4, 148), (5e-4, 0.35), (1e-5, 237), (1e-4, 0.2))
    laminate = effective_conductivity(Layer(thickness=t, conductivity=k) for t, k in table_1)
    yield Claim("Effective conductivity, W/m/K", 1.07, laminate, 0.005)

    lone = along("suns", [1, 4, 12], "nuwayhid-lone").T
    two_nodes = point("nuwayhid-lone-2node").temp_cell_c - lone[1].temp_cell_c
    yield Claim("Two nodes less one, C = 1, K", "slight", two_nodes, 0.01, 0.618)
    not_from_eq_1 = "does not follow from its Eq. 1"
    yield Claim("PV alone, C = 1: cell, K", 309, lone[1].temp_cell_c + 273.15, 0.5)
    optics = "it applies the optical 0.8 to the heat but not to the power"
    yield Claim("PV alone, C = 1: power, W/m²", 114, lone[1].pv_w_m2, 0.05, 91.8, optics)
    yield Claim("PV alone, C = 4: cell, °C", 85, lone[4].temp_cell_c, 1.5)
    yield Claim("PV alone, C = 4: efficiency, %", 9, lone[4].efficiency_percent, 0.5)
    yield Claim(
        "PV alone, C = 12: cell, °C", 209, lone[12].temp_cell_c, 0.05, 233.27, not_from_eq_1
    )
    yield Claim("PV alone, C = 12: power, W/m²", 403, lone[12].pv_w_m2, 0.05, 216.3, not_from_eq_1)

    engine = along("carnot", np.arange(0.03, 0.0601, 0.0005), "nuwayhid-carnot", 800)
    at_best = engine.loc[engine["te_w_m2"].idxmax()]
    yield Claim("Carnot: engine's best efficiency, %", 5, 100 * at_best.name, 0.25)
    mixed_up = "18.4 is the engine's power in W/m², not its share"
    yield Claim("Carnot: its share there, %", 18.4, at_best.te_percent, 0.1, 16.7, mixed_up)
    best_total = 100 * engine["net_w_m2"].idxmax()
    yield Claim("Carnot: total's best efficiency, %", "low", best_total, 0.05, 4.3)

    hybrid = along("suns", np.arange(1, 19), "nuwayhid-teg").T
    doubled = "Eq. 20 is for a couple, which covers two legs' area: twice too much"
    yield Claim("Hybrid, C = 1: PV, W/m²", 118, hybrid[1].pv_w_m2, 1)
    yield Claim("Hybrid, C = 1: generator, W/m²", 0.86, hybrid[1].te_w_m2, 0.005, 0.43, doubled)
    yield Claim("Hybrid, C = 5: cell, °C", 75, hybrid[5].temp_cell_c, 1.5)
    yield Claim("Hybrid, C = 5: ΔT, K", 6, hybrid[5].te_delta_t_k, 0.5)
    yield Claim(
        "Hybrid, C = 5: generator's share, %", 4.15, hybrid[5].te_percent, 0.05, 2.1, doubled
    )
    yield Claim("Hybrid, C = 12: cell, °C", 159, hybrid[12].temp_cell_c, 0.5)
    yield Claim("Hybrid, C = 12: total, W/m²", 800, hybrid[12].net_w_m2, 0.5, 743, doubled)
    yield Claim(
        "Hybrid: C of the most power", 12, hybrid.loc["net_w_m2"].astype(float).idxmax(), 0.5
    )
    for suns, gain, tolerance in ((1, -0.03, 0.01), (5, -0.9, 0.1), (12, -7.0, 0.1)):
        ours = hybrid[suns].net_w_m2 - point("nuwayhid-teg", suns=suns, model="none").net_w_m2
        reason = "its gain over PV alone is the heat sink's"
        yield Claim(f"Hybrid, C = {suns}: net TE gain, W/m²", "> 0", ours, tolerance, gain, reason)


def _monedero() -> Iterator[Claim]:
    uncooled = point("monedero-tec", 700, 20, 2, setpoint=60).temp_cell_c + 273.15
    assumed = "333 K is assumed; by its own equations the cell is never that warm"
    yield Claim("Uncooled c-Si cell, K", 333, uncooled, 0.05, 309.4, assumed)

    cells = [load_design("monedero-tec", {"pv.cell": cell}).pv for cell in CELLS]
    at_298, at_333 = (
        np.array([1 + cell.temperature_coefficient * (kelvin - 298.15) for cell in cells])
        for kelvin in (298, 333)
    )
    yield Claim("PV gain from 333 to 298 K, %", 10.22, 100 * (at_298 / at_333 - 1).mean(), 0.25)

    curves = {cell: cooled(cell, np.arange(298.0, 334)) for cell in CELLS}
    net = {cell: curve["net_w_m2"] for cell, curve in curves.items()}
    at_a_loss = sum(power[298] < 0 for power in net.values())
    yield Claim("Cells whose cooler consumes more than they generate at 298 K", 3, at_a_loss, 0)
    is_positive = net["CdTe"][298] > 0
    yield Claim("CdTe generates more than it consumes at 298 K (1 = yes)", 1, is_positive, 0)
    gaining = sum((power > power[333]).any() for power in net.values())
    yield Claim("Cells for which any cooling gains energy", 0, gaining, 0)
    terms = pd.concat(curves.values()).filter(like="exergy")
    imbalance = (2 * terms["exergy_input_w_m2"] - terms.sum(axis="columns")).abs().max()
    yield Claim("Exergy imbalance (Eq. 40), W/m²", 0, round(imbalance, 6), 1e-4)


def _mejdal() -> Iterator[Claim]:
    hot = point("mejdal-teg", 600, 25, 1, suns=150)
    assumed = "its Table 2 is garbled, and it omits the tilt and the cell's absorptance"
    for face, stated, corrected in (("front", 40, 45), ("rear", 24, 31)):
        share = 100 * hot[f"loss_{face}_radiation_w_m2"] / hot.loss_w_m2
        yield Claim(f"C = 150: {face} radiation, % of loss", stated, share, 0.5, corrected, assumed)

    def trends(changing: pd.DataFrame, rising: str) -> int:
        """Count the losses that behave as claimed: those in `rising` rise, the others fall."""
        changes = (changing[f"{loss}_w_m2"].diff().dropna() for loss in FACE_LOSSES)
        signs = (1 if loss.split("_")[-1] in rising else -1 for loss in FACE_LOSSES)
        return sum((sign * change > 0).all() for sign, change in zip(signs, changes, strict=True))

    rising = trends(
        steps("mejdal-teg", np.linspace(100, 1000, 10), 20, 1), "radiation forced natural"
    )
    yield Claim("Fig. 9: losses that rise with the irradiance", 6, rising, 0)
    as_claimed = trends(steps("mejdal-teg", 1000, 20, np.arange(9)), "forced")
    yield Claim("Fig. 10: wind raises forced and lowers the others; of 6", 6, as_claimed, 0)
    cold, warm = (steps("mejdal-teg", [500, 500, 1000, 1000], t, [1, 4, 4, 1]) for t in (0, 40))
    radiated, convected = (
        warm.filter(regex=kind).sum(axis="columns") - cold.filter(regex=kind).sum(axis="columns")
        for kind in ("radiation", "forced|natural")
    )
    sky = "Swinbank's sky warms faster than the air, which offsets the trend"
    raised, lowered = (radiated > 0).sum(), (convected < 0).sum()
    yield Claim("Fig. 8: warm air raises radiation; of 4 panels", 4, raised, 0, 3, sky)
    yield Claim("Fig. 8: warm air lowers convection; of 4 panels", 4, lowered, 0, 1, sky)
    design = load_design("mejdal-teg")
    # Figs. 3-7 fix the surface's temperature. The steps: a base, colder air, a hotter face, wind.
    air, wind_speed = np.array([20.0, 0, 20, 20]), np.array([1.0, 1, 1, 4])
    conditions = Conditions(np.zeros(4), np.zeros(1), air, wind_speed, np.array([30.0]))
    problem = Problem(stack_of(design), steps_of(design, conditions))
    held = problem.held_at(np.array([320.0, 320, 340, 320]))
    losses = [getattr(held, loss.removeprefix("loss_")) for loss in FACE_LOSSES]
    rising = sum(min(loss[1], loss[2]) > loss[0] for loss in losses)
    yield Claim("Figs. 3-7: losses that cold air and a hot face raise", 6, rising, 0)
    yield Claim("Fig. 3: losses that wind raises", 2, sum(loss[3] > loss[0] for loss in losses), 0)
    focus = along("suns", [10, 50, 100, 150], "mejdal-teg", 600, 20, 1)
    per_sun = focus["loss_front_radiation_w_m2"] / focus.index
    yield Claim("Fig. 11: radiation outgrows C (1 = yes)", 1, per_sun.is_monotonic_increasing, 0)
    windy = dominance_map(design, [500, 1000], 4, [10, 20])["dominant_loss"] == "forced_convection"
    yield Claim("Table 3: forced dominates at 4 m/s; of 4", 4, windy.sum(), 0)
    focused = dominance_map(design, [500, 1000], [1, 4], [10, 20], 150)["dominant_loss"]
    radiating = (focused == "radiation").sum()
    yield Claim("Table 3: radiation dominates at C = 150; of 8", 8, radiating, 0)
    calm = point("mejdal-teg", 1000, 40, 1)
    share = 100 * (calm.loss_front_radiation_w_m2 + calm.loss_rear_radiation_w_m2) / calm.loss_w_m2
    by_face = "front radiation is the largest single loss, but forced has 44 % over both faces"
    yield Claim("Table 3: radiation at 1 m/s and 40 °C, %", "most", share, 0.5, 39, by_face)


def _hounkpatin() -> Iterator[Claim]:
    best = {cell: point("hounkpatin-teg", 1000, 25, cell=cell).temp_cell_c - 25 for cell in CELLS}
    gaining = sum(best[cell] > 1e-6 for cell in CELLS if cell != "a-Si")
    yield Claim("Cells, of c-Si, CIGS and CdTe, that gain", 0, gaining, 0)
    signs = "Eq. 66 has lost its signs; pvte takes the root of the derivative"
    yield Claim("a-Si: best ΔT, K", "Eq. 66", best["a-Si"], 0.05, 175.48, signs)

    # Eq. 25 at the surface: F (1/chi + H/kappa) = 500 (1/200 + 0.005/1.6).
    yield Claim(
        "Slow wave: amplitude by Eq. 25, K", 4.0625, float(ThermalWave(period=1e8).swing(0)), 1e-4
    )
    thin = "Eq. 25 holds only for a thermally thin slab"
    for period, wavenumber, swing, lag in ((600, 0, 3.80589, 18.27), (10, 50, 0.457043, 44.15)):
        wave = ThermalWave(period=period, wavenumber=wavenumber)
        yield Claim(
            f"Wave of {period} s: amplitude, K", 4.0625, float(wave.swing(0)), 1e-5, swing, thin
        )
        yield Claim(f"Wave of {period} s: lag, °", 0, float(wave.lag(0)), 0.005, lag, thin)
