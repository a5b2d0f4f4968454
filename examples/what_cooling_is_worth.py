"""What does each kind of cooling gain over a module's life, and what does it cost?"""

import pvte

WET = {"sink.model": "wet"}
COOLERS = {
    "Fins": "pv-fins",
    "Fins and fans": {"base": "pv-fins", "sink.air_speed": 2},
    "Water loop": {"base": "pv", "sink.model": "water"},
    "Paraffin in a foam": "pv-pcm",
    "Wet back": "pv-wet",
    "Wet back above 35 °C": {"base": "pv-wet", "sink.wet_above": 35},
    "TEG and fins": "teg-fins",
    "TEG and wet back": {"base": "teg-fins", **WET},
    "TEC and fins": "tec-fins",
}


def print_row(*cells):
    print("|", " | ".join(cells), "|")


def at_sites(values, layout):
    return " / ".join(format(value, layout) for value in values)


results = pvte.evaluate(designs=COOLERS)
pvte.figures.cooling(results, results.sites).savefig("what_cooling_is_worth.png", dpi=150)
table = results.table
ceiling = table[table["design"] == "Fins"]
print_row(
    "**The ceiling**",
    at_sites(100 * ceiling["ceiling_gain"], "+.1f"),
    at_sites(100 * ceiling["ceiling_lifetime_gain"], "+.1f"),
    "",
    at_sites(ceiling["ceiling_break_even_per_m2"], ".0f"),
)
for name, rows in table.groupby("design", sort=False):
    break_even = rows["addon_break_even_per_m2"]
    print_row(
        name,
        at_sites(100 * rows["addon_ac_kwh_m2"] / rows["plain_pv_ac_kwh_m2_aperture"], "+.1f"),
        at_sites(100 * rows["addon_lifetime_gain"], "+.1f"),
        f"{rows['addon_capital_per_m2'].iloc[0]:.0f}",
        " / ".join(f"{price:.0f}" if price > 0 else "never" for price in break_even),
    )

print()
thermostats = pvte.evaluate(designs=["pv-wet"], sweep={"sink.wet_above": "0:45:10"})
for tariff in (0.1, 0.2, 0.3):
    rows = thermostats.compare({"price": tariff})
    highest = rows.groupby("site")["addon_break_even_water_price"].max()
    print_row(
        f"{tariff:.2f}", *(f"{price:.2f}" if price >= 0.005 else "never" for price in highest)
    )

print()
for cell in ("PERC", "HJT", "a-Si"):
    overrides = WET | {"pv.cell": cell}
    optima = pvte.optimize(overrides=overrides, objective="gain", direct=True).optima
    print_row(cell, *(f"{best.te_gain_kwh_m2:+.1f}" for best in optima))
