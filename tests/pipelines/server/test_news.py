"""A served study, left alone while months arrive."""

import os
import re
from datetime import date
from html import unescape
from operator import itemgetter
from pathlib import Path

import pytest

import pvte as library
from tests.support import PVTE, api, started, wait_for

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals")
SITES = "beirut", "khouribga", "madinah"


def test_a_dim_month_is_named_with_no_command_in_between(server, services, pvte):
    def deployments():
        found = api(server, "/deployments/filter", {"deployments": {"tags": {"all_": ["pvte"]}}})
        return [each for each in found if str(Path.cwd()) in str(each["parameters"])]

    def runs(deployment, *states):
        wanted = {"deployment_id": {"any_": [deployment["id"]]}}
        wanted["state"] = {"type": {"any_": states}}
        return api(server, "/flow_runs/filter", {"flow_runs": wanted})

    def a_week_passes(chosen, ending="COMPLETED"):
        """Return each site's artifact. The clock is moved by bringing the next runs forward."""
        due = {}
        for each in chosen:
            queued = wait_for(lambda each=each: runs(each, "SCHEDULED"))
            run = min(queued, key=itemgetter("expected_start_time"))
            state = {"type": "SCHEDULED", "state_details": {"scheduled_time": each["created"]}}
            api(server, f"/flow_runs/{run['id']}/set_state", {"state": state, "force": True})
            due[each["parameters"]["site"]] = run["id"]
        news = {}
        for site, run in due.items():
            path = f"/flow_runs/{run}"
            wait_for(lambda path=path: api(server, path)["state_type"] == ending, 300)
            wanted = {"flow_run_id": {"any_": [run]}, "key": {"any_": [f"pvte-news-{site}"]}}
            [artifact] = api(server, "/artifacts/filter", {"artifacts": wanted})
            news[site] = artifact["data"]
        return news

    year = date.today().year - 1
    pvte("init", "--schedule")
    study = Path("study.toml").read_text(encoding="utf-8").replace("2016-", f"{year - 1}-")
    Path("study.toml").write_text(study.replace("[designs.tec-fins]", ""), encoding="utf-8")
    services.filled_until = f"{year}-07-03"
    with started(PVTE, "serve", "study.toml"):
        wait_for(lambda: "Ctrl-C" in Path("log").read_text())
        served = deployments()
        assert all(
            each["description"].startswith("Simulates pv and teg-fins at") for each in served
        )
        first = a_week_passes(served)
        assert "starts with 18 whole months" in first["beirut"]

        services.filled_until, services.light = f"{year}-09-03", {f"{year}-08": 0.75}
        news = a_week_passes(served)
        report = unescape(Path("results/report.html").read_text(encoding="utf-8"))
    history = library.query("FROM history WHERE design = 'pv'").set_index(["site", "year", "month"])

    assert "never bring" not in Path("log").read_text()
    assert (history.index.is_unique, len(history)) == (True, 3 * 20)
    for site in SITES:
        august = history.loc[site, year, 8]
        short = -august["difference_kwh_m2"] / august["typical_net_kwh_m2"]
        assert short == pytest.approx(0.25, abs=0.03)  # the cooler cells give a little back
        assert august["difference_irradiation_kwh_m2"] < 0 < august["difference_temperature_kwh_m2"]
        assert f"2 new months: July {year} and August {year}" in news[site]
        assert re.search(f"In August {year}, pv yielded [^:]+ {100 * short:.0f} % less", news[site])
        assert "No verdict has changed." in news[site]
        assert f"In August {year}, pv at {site} yielded" in report
    assert report.count(f"{year}-08: -2") == 2 * 3  # in the figure, wide and narrow
