"""Does a phase-change material (PCM), or a water-cooled collector, beat flat silicon?"""

import matplotlib.pyplot as plt

import pvte

MELTING_POINTS = list(range(22, 47, 3))  # °C
THICKNESSES = [0.005, 0.03, 0.1]  # m; the last is the most that counts as known hardware
LAYERS = {  # the preset, and the layer's conductivity in W/m/K
    "Paraffin": ("pv-pcm", 0.2),
    "Paraffin in a foam": ("pv-pcm", 5),
    "TEG on paraffin": ("pv-pcm-teg", 0.2),
    "TEG on paraffin in a foam": ("pv-pcm-teg", 5),
}
ADVANTAGES = {
    "None": {},
    "A conductivity of 10 W/m/K": {"pcm.conductivity": 10},
    "An older cell, at -0.45 %/K": {"pv.temperature_coefficient": -0.0045},
    "A close roof mount": {"mount.rear": "close_roof"},
}


def print_row(*cells):
    print("|", " | ".join(cells), "|")


def swept(design, overrides, sweep, sites=()):
    """Return every variant's row, with the swept values as columns."""
    run = pvte.run(sites=sites, designs=[design], overrides=overrides, sweep=sweep, direct=True)
    values = pvte.query('SELECT case_id, "pcm.melting_point", "pcm.thickness" FROM cases')
    return pvte.compare(run).merge(values, on="case_id")


figure, panels = plt.subplots(1, 3, figsize=(8, 3.2), sharey=True, layout="constrained")
grid = {"pcm.melting_point": MELTING_POINTS, "pcm.thickness": THICKNESSES}
for name, (design, conductivity) in LAYERS.items():
    table = swept(design, {"pcm.conductivity": conductivity}, grid)
    for axes, best in zip(panels, table[table["is_best"]].to_dict("records"), strict=True):
        print_row(
            name,
            best["site"].title(),
            f"{best['pcm.melting_point']:.0f}",
            f"{1000 * best['pcm.thickness']:.0f}",
            f"{100 * best['gain_over_plain']:+.1f}",
            f"{best['cost_per_kwh'] / best['plain_pv_cost_per_kwh']:.1f}",
        )
        at_site = table[table["site"] == best["site"]]
        line = at_site[at_site["pcm.thickness"] == best["pcm.thickness"]]
        line = line.sort_values("pcm.melting_point")
        axes.plot(line["pcm.melting_point"], 100 * line["gain_over_plain"], ".-", label=name)
        axes.set(title=best["site"].title(), xlabel="Melting point (°C)")
for axes in panels:
    axes.axhline(0, color="black", linewidth=1)
panels[0].set_ylabel("DC energy against silicon (%)")
figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
figure.suptitle("A PCM layer at its best thickness (synthetic weather)")
figure.savefig("does_stored_heat_help.png", dpi=150)

print()
for name, changes in ADVANTAGES.items():
    thickest = {"pcm.thickness": THICKNESSES[-1], **changes}
    table = swept("pv-pcm", thickest, {"pcm.melting_point": MELTING_POINTS}, ["madinah"])
    best = table[table["is_best"]].iloc[0]
    print_row(name, f"{100 * best['gain_over_plain']:+.1f}", f"{best['addon_npv_per_m2']:+.0f}")

print()
hot_water = {"heat_price": 0.05, "heat_demand": 8}  # USD/kWh, and a household's kWh a day
size = {"system.size_m2": 4}
collectors = pvte.evaluate(designs=["pvt-teg"], overrides=size, economics=hot_water).table
for row in collectors.itertuples():
    print_row(
        row.site.title(),
        f"{100 * row.gain_over_plain:+.1f}",
        f"{row.useful_heat_kwh_m2_aperture:.0f}",
        f"{row.te_gain_kwh_m2:+.1f}",
        f"{row.sink_npv_per_m2:+.0f}",
        f"{row.layer_npv_per_m2:+.0f}",
    )
