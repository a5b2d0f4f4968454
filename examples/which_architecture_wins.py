"""Does any PV-TE architecture, at its best, beat a flat silicon module in energy or in cost?"""

import matplotlib.pyplot as plt
import pandas as pd

import pvte

LEGS = {"te.fill_factor": (0.002, 0.95)}
FINS = {"sink.model": "fins"}  # at one sun, a water loop would consume more than it gains
UNCOVERED = FINS | {"cover.model": "none", "surfaces.front_emissivity": 0.9}
ARCHITECTURES = {  # the preset, its changes, and what is optimised
    "Silicon on a TEG and fins": ("teg-fins", {}, LEGS),
    "Wide gap": ("wide-gap-teg", UNCOVERED, LEGS),
    "Wide gap, evacuated": ("wide-gap-teg", FINS, LEGS),
    "Splitter, five suns": ("split-cpv-teg", {}, LEGS | {"splitter.cutoff": (600, 1400)}),
    "Solar TEG": ("solar-teg", FINS, LEGS),
}


def break_even_zt(best, changes, criterion):
    """Find the ZT from which a criterion holds, with the best legs for each ZT."""
    found = pvte.threshold(
        sites=[best.site],
        designs=[best.design],
        overrides=changes | {key: value for key, value in best.values.items() if key not in LEGS},
        bounds={"te.zt": (0.1, 20)},
        criterion=criterion,
        optimize_legs=True,
        direct=True,
    ).thresholds.iloc[0]
    return {"everywhere": "any", "nowhere": "over 20"}.get(found["holds"], f"{found['value']:.2g}")


pvte.run(designs=["pv"], hourly=False, direct=True)
silicon = pvte.compare(run="last").set_index("site")
rows = []
for name, (design, changes, bounds) in ARCHITECTURES.items():
    search = {"designs": [design], "overrides": changes, "bounds": bounds, "direct": True}
    most, cheapest = (pvte.optimize(**search, objective=goal).optima for goal in ("net", "cost"))
    for best, cheap in zip(most, cheapest, strict=True):
        flat = silicon.loc[best.site]
        gain = best.gain_over_flat_silicon  # on the design's own mount
        if gain is None:
            gain = best.net_kwh_m2_aperture / flat["net_kwh_m2_aperture"] - 1
        energy = 100 * gain
        lcoe = cheap.cost_per_kwh / flat["cost_per_kwh"]
        rows.append({"design": name, "site": best.site, "energy": energy, "lcoe": lcoe})
        figures = f"{best.net_kwh_m2_aperture:.0f}", f"{energy:+.1f}", f"{lcoe:.1f}"
        zts = (break_even_zt(best, changes, criterion) for criterion in ("gain", "silicon"))
        print("|", " | ".join([name, best.site.title(), *figures, *zts]), "|")

table = pd.DataFrame(rows)
figure, panels = plt.subplots(1, 2, figsize=(8, 3.2), sharey=True, layout="constrained")
titles = {"energy": "Highest DC energy against silicon (%)", "lcoe": "Lowest LCOE over silicon's"}
for axes, (column, title), level in zip(panels, titles.items(), (0, 1), strict=True):
    bars = table.pivot_table(column, "design", "site").loc[list(ARCHITECTURES)]
    bars.plot.barh(ax=axes, xlabel=title, ylabel="", legend=column == "lcoe", width=0.8)
    for container in axes.containers:
        axes.bar_label(container, fmt="%.1f", fontsize=7, padding=2)
    axes.axvline(level, color="black", linewidth=1)
    axes.margins(x=0.15)
panels[0].invert_yaxis()
figure.suptitle("Each architecture at its best (synthetic weather, assumed prices)")
figure.savefig("which_architecture_wins.png", dpi=150)
