from pathlib import Path

import pandas as pd
import pytest
from matplotlib.text import Text

import pvte as api

pytestmark = pytest.mark.slow


def texts(figure):
    shown = [each.get_text() for each in figure.findobj(Text) if each.get_visible()]
    return " ".join(" ".join(shown).split())


def test_each_months_difference_from_the_reference_module():
    results = api.evaluate(["madinah"], ["pv", "pv-fins"])
    months = results.rows_of("monthly").pivot_table("net_kwh_m2", "month", "design")
    line = results.plot("monthly_gain").axes[0].lines[0]
    assert line.get_ydata() == pytest.approx(months["pv-fins"] - months["pv"])


def test_a_tornado_has_signs_and_words():
    inputs = {"te.leg_length": "uniform:0.001:0.005", "sink.fin_height": "uniform:0.02:0.06"}
    run = api.uncertainty(
        sites=["madinah"], designs=["teg-fins"], inputs=inputs, samples=8, direct=True
    )
    figure = run.plot("tornado", column="ac")

    def ac(legs):
        overrides = {"te.leg_length": legs, "sink.fin_height": 0.04}
        found = api.evaluate(["madinah"], ["teg-fins"], overrides=overrides)
        return found.table["ac_kwh_m2_aperture"].iloc[0]

    names = [each.get_text() for each in figure.axes[0].get_yticklabels()]
    [legs] = [row for row, name in enumerate(names) if "1.4 to 4.6" in " ".join(name.split())]
    widths = [bars[legs].get_width() for bars in figure.axes[0].containers]
    assert widths == pytest.approx([ac(0.0014) - ac(0.003), ac(0.0046) - ac(0.003)], abs=1e-6)
    assert "te.leg_length" not in texts(figure)


def test_a_plot_takes_a_size_and_a_title_or_none(pvte):
    results = api.run(sites=["beirut"], designs=["pv-fins"], direct=True)
    own = results.plot("monthly_yield", size="85x60mm", title="Cost in $ and $")
    assert own.get_size_inches() == pytest.approx([85 / 25.4, 60 / 25.4])
    assert ("Cost in" in texts(own), "by month" in texts(own)) == (True, False)
    pvte("plot", "monthly_yield", "--file", "a.svg", "--size", "4x3in", "--no-title")
    drawing = Path("a.svg").read_text()
    assert ('width="288pt"' in drawing, "by month" in drawing) == (True, False)
    assert "as in 85x60mm" in " ".join(
        pvte("plot", "yields", "--file", "a.svg", "--size", "85x60", expect=2).err.split()
    )


def test_the_workbook_has_only_the_parameters_in_use_with_auto_resolved():
    api.export(api.evaluate(["beirut"], ["pv", "teg-fins"]), file="a.xlsx")
    rows = pd.read_excel("a.xlsx", "Parameters").set_index("Parameter")
    assert "auto" not in rows.to_numpy()
    assert rows.loc[["mount.tilt", "mount.azimuth"], "pv"].tolist() == pytest.approx(
        [api.bundled_year("beirut").latitude, 180]
    )
    assert not rows.index.str.startswith(("pcm.", "cover.t", "splitter.", "absorber.")).any()
    assert pd.isna(rows.loc["te.leg_length", "pv"])
