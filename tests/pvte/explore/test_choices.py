"""From what is typed to a study and back, with no browser."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import pvte
from pvte.explore import uploads as upload_module
from pvte.explore.choices import AT_THE_START, Choices, for_the_page
from pvte.explore.curves import curve
from pvte.explore.fields import every_field
from pvte.explore.form import form_of, groups_of
from pvte.explore.study_files import open_study, study_text
from pvte.explore.uploads import Uploads
from pvte.explore.views import answer_to, view
from pvte_core.design.overrides import DESIGN_FIELDS
from tests.support import SAMPLES, greensboro_table

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def uploads(tmp_path):
    (tmp_path / "uploads").mkdir()
    return Uploads(tmp_path / "uploads")


def receive(uploads, name, content):
    async def chunks():
        yield content

    with ThreadPoolExecutor(1) as thread:  # this one may have a browser's event loop
        return thread.submit(asyncio.run, uploads.receive(name, chunks())).result()


def chosen(uploads, *pairs):
    typed = dict(AT_THE_START)
    for key, text in pairs:
        typed.pop(key, None)
        typed[key] = text
    return Choices(typed, uploads)


def test_every_parameter_and_price_has_a_field():
    steps = "place", "download", "array", "addon", "money"
    keys = {field.key for step in steps for group in groups_of(step) for field in group.fields}
    prices = pvte.Economics.model_fields.keys() - {"quotes"}  # which pinning a design sets
    assert keys >= {*DESIGN_FIELDS, *(f"economics.{key}" for key in prices)}


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("te.leg_length", "2,5", 0.0025),
        ("pv.efficiency", " 21.5 ", 0.215),
        ("pv.temperature_coefficient", "-0.35", -0.0035),
        ("economics.discount_rate", "7", 0.07),
        ("te.modules", "36", 36),
        ("thermal.transient", "no", False),
        ("mount.tilt", "", "auto"),
        ("mount.azimuth", "South-West", 225),
    ],
)
def test_peoples_units(key, text, value):
    assert every_field()[key].value_of(text) == value


@pytest.mark.parametrize(
    ("pairs", "key", "message"),
    [
        ([("te.leg_length", "300")], "te.leg_length", "from 0.01 to 100 mm"),
        ([("mount.tilt", "nan")], "mount.tilt", "from 0 to 90 °"),
        ([("economics.addon_quote", "3,000")], "economics.addon_quote", "thousands: 3000."),
        ([("economics.addon_quote", "$3200")], "economics.addon_quote", "no unit or currency"),
        ([("sink.model", "curve")], "sink.resistance_curve", "Give"),
        ([("design", "pv-pcm"), ("pcm.melt_end", "20")], "pcm.melt_end", "must be at least"),
        ([("design", "../pv")], "design", "Unknown design"),
        ([("place", "own-0")], "place", "no longer here"),
        ([("te.material", str(SAMPLES / "leg-control.csv"))], "te.material", "no longer here"),
    ],
)
def test_an_error_stands_beside_its_field(uploads, pairs, key, message):
    choices = chosen(uploads, *pairs)
    assert (list(choices.errors), message in choices.errors[key]) == ([key], True)
    assert key in (*form_of(choices)["shown"], "design", "place")


def test_a_later_choice_resets_what_it_implies_and_no_more(uploads):
    efficiency, cell = ("pv.efficiency", "15"), ("pv.cell", "TOPCon")
    assert chosen(uploads, efficiency, cell).design.design.pv.efficiency == 0.23
    assert chosen(uploads, cell, efficiency).design.design.pv.efficiency == 0.15
    other = chosen(uploads, ("te.leg_length", "9"), ("design", "tec-fins")).design
    assert other.overrides == {"system.size_kw": 5, "mount.rear": "close_roof", "mount.tilt": 20}
    tracked = chosen(uploads, ("mount.tracking", "two_axis"))
    assert "mount.tilt" not in (*tracked.design.overrides, *form_of(tracked)["shown"])


@pytest.mark.parametrize("name", pvte.preset_names())
def test_what_the_form_shows_is_the_design(uploads, name):
    """Typing every shown value in again changes no figure."""
    choices = Choices({"place": "beirut", "design": name}, uploads)
    form = form_of(choices)
    numbers = {key: form["values"][key] for key in form["varied"].keys() & DESIGN_FIELDS}
    again = Choices({**choices.typed, **numbers}, uploads)
    assert again.errors == {}
    ours, theirs = (each.design.design.parameters() for each in (choices, again))
    assert {key: theirs[key] for key in numbers} == pytest.approx({k: ours[k] for k in numbers})


def test_a_study_file_and_the_page_give_each_other(uploads):
    Path("roof.csv").write_text(greensboro_table().tz_localize(None).to_csv())
    Path("leg.csv").write_bytes((SAMPLES / "leg-unit-row.csv").read_bytes())
    Path("s.toml").write_text(
        '[sites."my roof"]\nweather = "roof.csv"\nlatitude = 36.1\nlongitude = -79.95\n'
        'timezone = "-5"\nunits.wind_speed = "km/h"\n[designs.pv]\n'
        '[designs.mine]\nbase = "first"\nte.material = "leg.csv"\npv.efficiency = 0.21\n'
        '[designs.first]\nbase = "teg-fins"\npv.cell = "HJT"\n[economics]\nprice = 0.3'
    )
    expected = pvte.evaluate(study="s.toml", designs=["mine", "first"]).table["npv_per_m2"]
    opened = open_study(Path("s.toml"), uploads, lambda name: Path(name).absolute())
    assert opened.notes == ["The page leaves out pv. `pvte run` takes all."]
    choices = Choices(opened.typed, uploads)
    Path("again.toml").write_text(study_text(choices))
    for study in (choices.study(), "again.toml"):
        assert list(pvte.evaluate(study=study).table["npv_per_m2"]) == list(expected)


@pytest.mark.parametrize(
    "text",
    [
        '[sites.a]\nweather = "{}"',
        'sites_csv = "{}"',
        '[designs.teg]\nte.material = "{}"',
        '[designs.a]\nbase = "b"\n[designs.c]\nbase = "a"\n[designs.b]\nbase = "teg"\n'
        'te = {{ material = "{}" }}',
    ],
)
def test_an_uploaded_study_reads_no_file_of_its_own_choice(uploads, text):
    Path("s.toml").write_text(text.format(SAMPLES / "leg-control.csv"))
    with pytest.raises(pvte.InputError, match=r"names the file leg-control\.csv\. Choose that"):
        open_study(Path("s.toml"), uploads, lambda _: None)


def test_a_study_downloads_nothing_by_itself(uploads):
    Path("s.toml").write_text('[sites.a]\nweather = "pvgis"\nlatitude = 12\nlongitude = 34')
    typed, [note] = open_study(Path("s.toml"), uploads, lambda _: None)
    assert (typed["place"], typed["download.longitude"], "Ask for it" in note) == (
        "beirut",
        "34.0",
        1,
    )


@pytest.mark.parametrize(
    "name", ["../../a.csv", "/a.csv", "C:\\a\\..\\b.csv", "..", "", "a\0b", "NUL"]
)
def test_an_upload_stays_in_its_folder(uploads, name):
    path = uploads.find(receive(uploads, name, b"text")).path
    assert (path.parent.parent, path.read_bytes()) == (uploads.folder, b"text")


def test_an_upload_past_the_limit_leaves_nothing(uploads, monkeypatch):
    monkeypatch.setattr(upload_module, "MAX_BYTES", 3)
    with pytest.raises(pvte.InputError, match="limit"):
        receive(uploads, "a.csv", b"text")
    assert [path for path in uploads.folder.rglob("*") if path.is_file()] == []


def test_without_the_extra_the_command_says_how_to_get_it(pvte, monkeypatch):
    monkeypatch.setattr("pvte.cli.server_commands.find_spec", lambda _: None)
    assert "make explore" in pvte("explore", expect=2).err


def test_coordinates_with_their_letters():
    latitude = every_field()["site.latitude"]
    longitude = every_field()["download.longitude"]
    assert [latitude.value_of(text) for text in ("36.1 N", "33,9°s")] == [36.1, -33.9]
    assert longitude.value_of("79.95 W") == -79.95


def test_a_column_flag_is_named_by_its_field():
    said = for_the_page("Check the coordinates and give --column ghi='Pyr 1'.")
    assert said.endswith(f'''give the field "{every_field()["site.columns.ghi"].label}".''')


def test_a_pinned_design_keeps_its_quote_and_another_kind_starts_without(uploads):
    offer = AT_THE_START | {"economics.addon_quote": "3200"}
    pinned = {f"pinned/{key}": text for key, text in offer.items()}
    typed = {key: text for key, text in offer.items() if key != "design"} | pinned
    choices = Choices(typed | {"design": "pv-fins"}, uploads)
    assert form_of(choices)["values"]["economics.addon_quote"] == ""
    verdicts = pvte.evaluate(study=choices.study()).verdicts
    assert {each.design: each.is_quoted for each in verdicts} == {"pv-fins": False, "pinned": True}

    Path("study.toml").write_text(study_text(choices), encoding="utf-8")
    assert pvte.evaluate(study="study.toml").verdicts == verdicts
    reopened = Choices(open_study(Path("study.toml"), uploads, Path).typed, uploads)
    assert pvte.evaluate(study=reopened.study()).verdicts == verdicts


def test_a_compass_point_an_efficiency_as_a_fraction_and_a_prices_key():
    assert every_field()["mount.azimuth"].value_of("South") == 180
    north, fraction, cents = (
        answer_to(AT_THE_START | typed, Uploads(Path()))
        for typed in ({"mount.azimuth": "0"}, {"pv.efficiency": "0.2"}, {"economics.price": "22"})
    )
    assert "facing north" in north.lead
    assert (fraction.results, list(fraction.choices.errors)) == (None, ["pv.efficiency"])
    assert "For 22 cents, give 0.22" in cents.choices.errors["economics.price"]


@pytest.mark.parametrize("key", ["economics.addon_quote", "economics.price"])
def test_the_npv_against_a_price_is_the_cash_flows(uploads, monkeypatch, key):
    figures = []
    monkeypatch.setattr("pvte.explore.curves.drawn", figures.append)
    money = {"addon_quote": "2000", "price": "0.2", "life": "20", "degradation": "0", "upkeep": "0"}
    typed = AT_THE_START | {f"economics.{name}": text for name, text in money.items()}
    answer = answer_to(typed, uploads)
    assert key in form_of(answer.choices)["varied"]
    curve(answer.results, answer.choices, {"varied": key})

    values, npvs = figures[0].axes[0].lines[0].get_data()
    quote, price = (values, 0.2) if key.endswith("quote") else (2000, values)
    annuity_years = (1 - 1.05**-20) / 0.05
    kwh = answer.results.verdicts[0].extra_ac_kwh
    assert npvs == pytest.approx(annuity_years * kwh * price - quote)
    assert len(set(npvs)) > 10


@pytest.mark.parametrize("design", ["teg-fins", "cpv-teg", "solar-teg"])
def test_a_curve_has_the_verdicts_baseline(uploads, monkeypatch, design):
    figures = []
    monkeypatch.setattr("pvte.explore.curves.drawn", figures.append)
    answer = answer_to({"place": "beirut", "design": design, "te.leg_length": "2"}, uploads)
    for gain in ("addon_ac_kwh_m2", "addon_npv_per_m2"):
        curve(answer.results, answer.choices, {"varied": "te.leg_length", "gain": gain})

    energy, npv = (dict(each.axes[0].lines[0].get_xydata())[2] for each in figures)
    [verdict] = answer.results.verdicts
    is_dc = design == "cpv-teg"  # its curve is the net TE gain
    losses = verdict.steps_kwh["system"] if is_dc else 0
    assert (energy + losses, npv) == pytest.approx((verdict.extra_ac_kwh, verdict.npv))


def test_a_design_with_no_add_on_has_no_npv_to_draw(uploads):
    answer = answer_to(AT_THE_START | {"design": "pv"}, uploads)
    assert "has no priced add-on" in view("curve", answer, {"varied": "economics.price"})
