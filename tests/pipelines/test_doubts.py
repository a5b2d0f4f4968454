"""Every output of the same results shows the same doubts."""

import html
import json
import re
from pathlib import Path

import pandas as pd
import pytest

import pvte as library
from pvte.explore.answer import answer_to
from pvte.explore.draft import Draft
from pvte.explore.edits import edited
from pvte.explore.uploads import Uploads
from pvte_common.doubts import labelled, merged, noted
from tests.support import PLACE_KEYS, api, greensboro_table

STUDY = f"""hourly = false
[sites.roof]
weather = "roof.csv"
{PLACE_KEYS}
[designs.offer]
base = "pv"
te.module = "SP1848-27145"
te.modules = 100
sink.model = "fins"
mount.tilt = 10
pv.band_gap = 1.2
[economics]
currency = "INR"
price = 8
"""
KINDS = {"unconverted_prices", "assumed_conductance", "out_of_range", "no_effect"}


@pytest.fixture
def study():
    year = greensboro_table()
    year.loc[year.index[4000:4004], "wind_speed"] = None
    year.to_csv("roof.csv")
    Path("study.toml").write_text(STUDY)
    return "study.toml"


def plain(page):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", page)).split())


def test_every_output_shows_the_same_doubts(study, pvte, server):
    done = library.run(study)
    doubts = done.doubts
    assert {doubt.kind for doubt in doubts} > KINDS
    assert {doubt.outcome for doubt in doubts} == {"refused", "corrected", "noted"}
    lines = list(map(labelled, doubts))
    in_memory = library.evaluate(study=study)
    for other in (in_memory.doubts, library.Results().doubts, library.compare().attrs["doubts"]):
        assert other == doubts
    assert done.warnings == in_memory.warnings == list(map(str, doubts))

    as_json = json.loads(json.dumps([doubt.as_dict() for doubt in doubts]))
    for command in (("compare",), ("run", study, "--direct")):
        printed = pvte(*command).err.splitlines()
        assert [line for line in printed if not line.startswith("roof: ")] == lines
        assert json.loads(pvte(*command, "--json").out)["doubts"] == as_json
    for page in (done.report().read_text("utf-8"), in_memory._repr_html_()):
        assert " ".join(lines) in plain(page)
    assert " ".join(lines) in " ".join(str(in_memory).split())
    sheet = pd.read_excel(done.export(), "Assumptions")
    rows = sheet[sheet["Topic"].isin(["Withheld", "Corrected", "Note"])]
    assert list(rows["Topic"] + ": " + rows["Note"]) == lines
    artifacts = api(server, "/artifacts/filter", {"artifacts": {"key": {"any_": ["pvte-doubts"]}}})
    [own] = (each for each in artifacts if done.run_id in each["description"])
    assert [row["doubt"] for row in json.loads(own["data"])] == done.warnings


def test_the_live_page_shows_them_too(tmp_path):
    draft, uploads = Draft.at_the_start(), Uploads(tmp_path)
    typed = {"place": "madinah", "mount.rear": "open_rack", "mount.tilt": "10"}
    for key, text in (typed | {"economics.currency": "INR"}).items():
        draft = edited(draft, key, text, uploads)
    answer = answer_to(draft, uploads)
    assert [doubt.kind for doubt in answer.results.doubts] == ["unconverted_prices", "out_of_range"]
    assert answer.html["grounds"].count('class="warning"') == 3  # and the verdict's own
    assert '"Exchange rate"' in plain(answer.html["grounds"])


def test_a_reused_case_has_the_doubts_of_the_file_that_this_run_read(study):
    gappy = library.run(study, direct=True)
    weather = library.read_weather("roof.csv", latitude=36.1, longitude=-79.95)
    weather.notes.doubts.clear()
    clean = library.run(study, sites={"roof": weather}, direct=True)
    assert clean.reused == 1
    assert {doubt.kind for doubt in clean.doubts} == KINDS
    assert library.Results(run=gappy.run_id).doubts == gappy.doubts


def test_runs_of_several_sites_are_no_cause_for_doubt(pvte):
    for site in ("beirut", "madinah"):
        assert "Note" not in pvte("run", "--site", site, "--design", "pv", "--direct").err
    assert pvte("compare").err == ""


def test_a_doubt_is_given_once_for_all_its_sites_and_designs():
    doubt = vars(noted("kind", "A sentence."))
    each = [
        library.Doubt(**doubt | {"sites": (site,), "designs": (design,)})
        for site in "ab"
        for design in "xy"
    ]
    assert list(map(str, merged(each))) == ["x and y at a and b: A sentence."]
