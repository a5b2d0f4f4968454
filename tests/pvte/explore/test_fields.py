"""What is typed into a field, and the message beside it."""

import os
import re
from pathlib import Path

import pandas as pd
import pytest

import pvte
from pvte.explore import uploads as upload_module
from pvte.explore.fields import every_field
from pvte.explore.form import groups_of
from pvte.explore.messages import for_the_page
from pvte.explore.site_edits import with_pair_split
from pvte_core.design.overrides import DESIGN_FIELDS
from tests.support import SAMPLES, greensboro_table

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
QUOTE = "economics.addon_quote"
PLACED = ("site.latitude", "36.1, -79.95"), ("site.timezone", "-5")
NOT_THE_PAGES_WORDS = re.compile(
    r"--[a-z]|in a study|\de[+-]\d|\b(economics|te|pv|sink|system)\.[a-z]"
)


def test_every_parameter_and_price_has_a_field():
    steps = "place", "download", "array", "addon", "money"
    keys = {field.key for step in steps for group in groups_of(step) for field in group.fields}
    prices = pvte.Economics.model_fields.keys() - {"quotes"}  # each design's has the quote's field
    assert keys >= {*DESIGN_FIELDS, *(f"economics.{key}" for key in prices)}
    assert not [each for each in every_field().values() if re.search(r"\de", each.range_in_words)]


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("te.leg_length", "2,5", 0.0025),
        ("te.leg_length", "1.500 mm", 0.0015),
        ("pv.efficiency", " 21.5 ", 0.215),
        ("pv.temperature_coefficient", "\N{MINUS SIGN}0.35", -0.0035),
        ("economics.discount_rate", "5%", 0.05),
        ("economics.price", "0.125", 0.125),
        ("economics.exchange_rate", "3.6720", 3.672),
        *(
            (QUOTE, text, 3000)
            for text in ("3 000", "3,000.00", "3.000,00", "3\N{NARROW NO-BREAK SPACE}000")
        ),
        (QUOTE, "1,250,000", 1.25e6),
        ("system.size_kw", "5 kW", 5),
        ("te.modules", "36", 36),
        ("thermal.transient", "no", False),
        ("mount.tilt", "", "auto"),
        ("mount.azimuth", "South-West", 225),
        ("site.latitude", "33,9°s", -33.9),
        ("site.latitude", "33.875", 33.875),
        ("download.longitude", "79.95 W", -79.95),
    ],
)
def test_peoples_numbers(key, text, value):
    assert every_field()[key].value_of(text) == value


@pytest.mark.parametrize(
    ("text", "pair"),
    [
        ("33.45, -112.07", ["33.45", "-112.07"]),
        ("33.45,-112.07", ["33.45", "-112.07"]),
        ("33.45° N 112.07° W", ["33.45° N", "112.07° W"]),
        ("33,45; 12,07", ["33,45", "12,07"]),
        ("33,45", ["33,45"]),
    ],
)
def test_pasted_coordinates_fill_both_fields(text, pair):
    assert list(with_pair_split("download.latitude", text).values()) == pair


@pytest.mark.parametrize(
    ("pairs", "key", "message"),
    [
        ([("te.leg_length", "300")], "te.leg_length", "from 0.01 to 100 mm"),
        ([("mount.tilt", "nan")], "mount.tilt", "from 0 to 90 °"),
        ([(QUOTE, "3.000")], QUOTE, "Is that 3 or 3000?"),
        ([(QUOTE, "3,672")], QUOTE, "Write 3.6720 or 3672."),
        ([(QUOTE, "$3200")], QUOTE, "no currency"),
        ([("system.size_kw", "1e9")], "system.size_kw", "too large"),
        ([(QUOTE, "-1")], QUOTE, "at least 0"),
        ([(QUOTE, "3")], QUOTE, "quote"),
        ([(QUOTE, "3000"), ("system.size_kw", "")], "system.size_kw", 'Give "Size of the array"'),
        ([("design", "pv"), (QUOTE, "3000")], "against", 'under "Judge against"'),
        ([("economics.price", "22")], "economics.price", "For 22 cents, give 0.22"),
        ([("economics.currency", "INR")], "economics.exchange_rate", '"Exchange rate"'),
        ([("pv.efficiency", "0.2")], "pv.efficiency", "Module efficiency"),
        (
            [("te.module", "TEC1-12706"), ("te.modules", "4"), ("pv.area", "2")],
            "te.control",
            "Peltier",
        ),
        ([("te.module", "SP1848-27145"), ("te.modules", "4"), ("pv.area", "25")], "pv.area", "m²"),
        ([("sink.model", "curve")], "sink.resistance_curve", "Give"),
        ([("design", "pv-pcm"), ("pcm.melt_end", "20")], "pcm.melt_end", "must be at least"),
    ],
)
def test_a_refusal_stands_beside_its_field_in_the_pages_words(user, pairs, key, message):
    form = user.types(*pairs).form
    assert (list(form["errors"]), message in form["errors"][key]) == ([key], True)
    assert key in form["shown"] or form["buttons"]["designs"]
    assert not NOT_THE_PAGES_WORDS.search(form["errors"][key])


def _tilted(table):
    light = pvte.light_on_module(pvte.read_weather(table, latitude=36.1, longitude=-79.95), tilt=30)
    return table[["temp_air", "wind_speed"]].assign(poa_global=light["poa_global"].to_numpy())


@pytest.mark.parametrize(
    ("change", "pairs", "key", "remedy"),
    [
        (None, [], "site.latitude", None),
        (None, PLACED[:1], "site.timezone", "-5"),
        (None, [*PLACED, ("site.timezone", "0")], "site.timezone", "-5"),
        (None, [*PLACED, ("site.longitude", "79.95")], "site.longitude", "-79.95"),
        (None, [*PLACED, ("site.latitude", "-36.1")], "site.latitude", "36.1"),
        (lambda table: table.drop(columns="wind_speed"), PLACED, "site.default_wind_speed", "2"),
        (
            lambda table: table.assign(temp_air=table["temp_air"] + 120),
            PLACED,
            "site.units.temp_air",
            None,
        ),
        (_tilted, [*PLACED, ("mount.tilt", "30")], "site.plane_tilt", "30"),
        (_tilted, [*PLACED, ("site.plane_tilt", "30")], "mount.tilt", "30"),
        (None, [*PLACED, ("design", "pv-wet")], "site.columns.temp_dew", None),
    ],
)
def test_a_refusal_of_the_weather_stands_beside_the_field_that_settles_it(
    user, change, pairs, key, remedy
):
    table = change(greensboro_table()) if change else greensboro_table()
    table.tz_localize(None).to_csv("roof.csv")
    form = user.brings("weather", "roof.csv").types(*pairs).form
    assert (list(form["errors"]), key in form["shown"]) == ([key], True)
    assert not NOT_THE_PAGES_WORDS.search(form["errors"][key])
    assert str(user.uploads.folder) not in form["errors"][key]
    if remedy:
        assert user.types((key, remedy)).form["errors"] == {}


@pytest.mark.parametrize(
    ("message", "words"),
    [
        (
            "Give --column ghi='Pyr 1'.",
            """Give 'Pyr 1' in the field "Header of the column with the GHI".""",
        ),
        ("Give --timezone (timezone in a study): now.", 'Give the field "Time zone": now.'),
        ("te.leg_length = 0.002 is short.", '"Length of the TE legs" = 2 mm is short.'),
        (
            "It is over pv.max_temperature = 85 °C.",
            'It is over "Temperature limit of the cell" = 85 °C.',
        ),
        ("Give leg_price.", 'Give "Price of thermoelectric legs".'),
        ("It is so. `pvte compare --format csv` has all. Yes.", "It is so. Yes."),
    ],
)
def test_keys_and_flags_become_labels(message, words):
    assert for_the_page(message) == words


def test_the_ceiling_ageing_the_wet_back_and_the_heat_demand_are_there(user):
    wet = user.types(("design", "pv-wet"), ("economics.water_price", "0.5"))
    overrides = {"system.size_kw": 5, "mount.rear": "close_roof", "mount.tilt": 20}
    [verdict] = pvte.evaluate(
        ["beirut"], ["pv-wet"], overrides=overrides, economics={"water_price": 0.5}
    ).verdicts
    assert wet.answer.results.verdicts == [verdict]
    assert {"sink.wet_above", "economics.water_price"} <= set(wet.form["main"])
    assert re.search("water a year.*more slowly.*perfect cooling", wet.answer.html["grounds"])
    assert "degradation of 0.5 % a year" in wet.answer.html["details"]

    collector = user.types(("design", "pvt-teg"), ("economics.heat_price", "0.3"))
    assert "economics.heat_demand" in collector.form["main"]
    html = " ".join(collector.answer.html.values())
    assert ("Heat that you can use" in html, "economics." in html) == (True, False)


@pytest.mark.parametrize("name", pvte.preset_names())
def test_typing_what_the_form_shows_changes_nothing(user, name):
    form = user.opens(f"[sites.beirut]\n[designs.{name}]").form
    before = user.design.parameters()
    keys = [key for key, _ in form["options"]["varied"] if key in DESIGN_FIELDS]
    after = user.types(*((key, form["values"][key]) for key in keys)).design.parameters()
    assert user.form["errors"] == {}
    assert {key: after[key] for key in keys} == pytest.approx({key: before[key] for key in keys})


def test_a_material_is_read_only_from_an_upload(user):
    assert "no longer here" in user.types(("te.material", str(SAMPLES / "leg-control.csv"))).remark
    assert user.brings("material", SAMPLES / "leg-control.csv").form["errors"] == {}
    assert 'material = "leg-control.csv"' in Path(user.downloads()).read_text()


@pytest.mark.parametrize(
    "name", ["../../a.csv", "/a.csv", "C:\\a\\..\\b.csv", "..", "", "a\0b", "NUL"]
)
def test_an_upload_stays_in_its_folder(user, name):
    path = user.uploads.find(user.token_of(name, b"text"), name)
    assert (path.parent.parent, path.read_bytes()) == (user.uploads.folder, b"text")
    assert not user.uploads.has("..")


def test_an_upload_past_the_limit_leaves_nothing(user, monkeypatch):
    monkeypatch.setattr(upload_module, "MAX_BYTES", 3)
    with pytest.raises(pvte.InputError, match="limit"):
        user.token_of("a.csv", b"text")
    assert list(user.uploads.folder.iterdir()) == []


def test_an_upload_goes_after_a_week_without_use(user):
    old, recent = (user.token_of("a.csv", text) for text in (b"old", b"recent"))
    long_ago = (pd.Timestamp.now("UTC") - pd.Timedelta(days=8)).timestamp()
    os.utime(user.uploads.folder / old, (long_ago, long_ago))
    restarted = upload_module.Uploads(user.uploads.folder)
    assert (restarted.has(old), restarted.has(recent)) == (False, True)


def test_without_the_extra_the_command_says_how_to_get_it(pvte, monkeypatch):
    monkeypatch.setattr("pvte.cli.server_commands.find_spec", lambda _: None)
    assert "make explore" in pvte("explore", expect=2).err
