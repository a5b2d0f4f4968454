"""One material, as laboratories write it. Its ZT at 300 K is 0.0002² x 300 / (1e-5 x 1.6)."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.polynomial.polynomial import polyval

from pvte_core import InputError, load_design
from tests.support import SAMPLES

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
T = np.array([300, 350, 400, 450])
S = np.array([200, 215, 225, 228]) * 1e-6
RHO = np.array([1, 1.25, 1.5, 1.75]) * 1e-5
K = np.array([1.6, 1.5, 1.55, 1.7])
CELSIUS = T - 273.15


def written(header, *columns, separator=","):
    rows = (separator.join(f"{value:.7g}" for value in row) for row in zip(*columns, strict=True))
    return "\n".join([header, *rows]) + "\n"


def legs(path="leg.txt", **more):
    return load_design("teg", {"te.material": str(path), **more}).te


def assert_is_the_material(path="leg.txt"):
    fit = legs(path).fit
    for curve, values in zip(fit[:3], (S, RHO, K), strict=True):
        np.testing.assert_allclose(polyval(T, curve), values, rtol=1e-3)
    assert fit.zt_at(300) == pytest.approx(0.75, rel=2e-3)
    assert (fit.temp_min, fit.temp_max) == pytest.approx((300, 450))


@pytest.mark.parametrize(
    "name", ["control", "conductivity", "negative-powers", "unit-row", "zem-headers"]
)
def test_the_samples(name):
    assert_is_the_material(SAMPLES / f"leg-{name}.csv")


@pytest.mark.parametrize(
    "text",
    [
        written("# T S rho k", T, S, RHO, K, separator="  "),
        written(
            "# Sample 7, 2021\n# T [K] Seebeck coefficient [uV/K] sigma [S/m] "
            "Thermal conductivity [W/(m K)]",
            *(T, 1e6 * S, 1 / RHO, K),
            separator=" ",
        ),
        written(
            "T S R K\n(C) (mV/K) (uOhm*m) (W/mK)", CELSIUS, 1e3 * S, 1e6 * RHO, K, separator=" "
        ),
        written("#\tT\tS\trho\tk", T, S, RHO, K, separator="\t") + "#500\t1\t1\t1\n",
        written("#,T,S,rho,k", range(4), T, S, RHO, K),
        written("T/K,\u03b1/µV K⁻¹,\u03c3/10⁴ S m⁻¹,\u03ba/W m⁻¹ K⁻¹", T, -1e6 * S, 1e-4 / RHO, K),
        written("T_K,S_uV_per_K,rho_mOhm_cm,k_W_per_m_K", T, 1e6 * S, 1e5 * RHO, K),
        written("T,S,Conductivity (Ω-1 cm-1),Conductivity (mW/cmK)", T, S, 0.01 / RHO, 10 * K),
        written("T,S,sigma (1/(Ohm m)),k_lattice (W/mK),k_total (W/mK)", T, S, 1 / RHO, K / 2, K),
        written("T,S,rho (g/cm3),Resistivity (10^-5 Ohm m),k", T, S, [7.7] * 4, 1e5 * RHO, K),
        written("T,S,sigma (MS/m),k,ZT", T, S, 1e-6 / RHO, K, S**2 * T / RHO / K),
        written("T (K),S,T (°C),rho,T (K),k", T, S, CELSIUS[::-1], RHO[::-1], T, K),
        "Lab 3\nOperator\nSample 7\nPressed\nAnnealed\nCut\n"
        + written("T;S;rho;k", T, S, RHO, K, separator=";").replace(".", ","),
    ],
)
def test_layouts(text):
    Path("leg.txt").write_text(text, encoding="utf-8")
    assert_is_the_material()


def test_a_workbook_and_a_legacy_code_page():
    table = pd.DataFrame({"Temp (°C)": CELSIUS, "S (µV/K)": 1e6 * S, "rho": RHO, "k": K})
    table.to_excel("leg.xlsx", startrow=3, startcol=1, index=False)
    table.to_csv("leg.csv", encoding="cp1252")
    assert_is_the_material("leg.xlsx")
    assert_is_the_material("leg.csv")


def test_properties_at_temperatures_of_their_own_count_where_all_are_known():
    Path("leg.txt").write_text(
        "T_S (K),S,T_rho (K),rho,T_k (K),k\n280,2e-4,300,1e-5,290,1.6\n"
        "380,2e-4,400,1e-5,420,1.6\n480,2e-4,500,1e-5,,\n"
    )
    fit = legs().fit
    assert (fit.temp_min, fit.temp_max, fit.zt_at(300)) == pytest.approx((300, 420, 0.75))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (written("T,S,rho", T, S, RHO), r"has no thermal conductivity\..* Add k \(W/m/K\)"),
        (written("T,S,k", T, S, K), "has no resistivity or electrical conductivity"),
        (written("T,S,sigma,k", T, S, 1 / RHO, K), "'sigma' needs its unit"),
        (written("T,S (nV/K),rho,k", T, S, RHO, K), r"'S \(nV/K\)' has no known unit"),
        (written("T,S,rho x 10^5 (ohm m),k", T, S, 1e5 * RHO, K), "resistivity"),
        (written("T,S,rho,k", T, 1e6 * S, RHO, K), "another unit"),
        (written("T,S,rho,k", T, S * [1, 1, -1, -1], RHO, K), "changes its sign"),
        (written("T,S,rho,k", T, S, RHO, K) + "475,2e-4,open,1.5", "no number for 'rho'"),
        (written("T,S,rho,k", T[:1], S[:1], RHO[:1], K[:1]), "two temperatures"),
    ],
)
def test_a_refusal_names_its_cause(text, message):
    Path("leg.txt").write_text(text)
    with pytest.raises(InputError, match=message):
        legs()


def test_a_range_leaves_out_a_phase_transition():
    hot = np.arange(500, 800, 20)
    columns = [(T, hot), (S, np.where(hot < 640, 2e-4, 5e-5))]
    columns += [(RHO, np.full(len(hot), 2e-5)), (K, np.full(len(hot), 1.7))]
    Path("leg.txt").write_text(written("T,S,rho,k", *map(np.concatenate, columns)))
    with pytest.raises(InputError, match=r"Seebeck .* te\.material_range=20:150"):
        legs()
    within = legs(**{"te.material_range": "27:177"})
    assert within.fit.zt_at(300) == pytest.approx(0.75, rel=2e-3)
    assert within.max_temperature == pytest.approx(450 - 273.15)
    with pytest.raises(InputError, match="is no range"):
        legs(**{"te.material_range": "177:27"})
    with pytest.raises(InputError, match="is for a table"):
        load_design("teg", {"te.material_range": "27:177"})


def test_a_stated_zt_that_the_properties_do_not_give_is_refused():
    Path("leg.txt").write_text(written("T,S,rho,k,ZT", T, S, 100 * RHO, K, S**2 * T / RHO / K))
    with pytest.raises(InputError, match=r"states a ZT of 0\.87 at 400 K, but .* give 0\.0087"):
        legs()


def test_a_run_shows_the_zt_that_was_read(pvte):
    material = f"te.material={SAMPLES / 'leg-unit-row.csv'}"
    ran = pvte("run", "--direct", "--site", "beirut", "--design", "teg", "--set", material)
    assert "leg-unit-row.csv is read as a ZT of 0.75 at 300 K" in ran.err
    assert "known from 300 to 450 K" in ran.err
