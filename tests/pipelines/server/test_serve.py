import os
import signal
from datetime import datetime, timedelta
from operator import itemgetter
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

import pipelines
from pipelines.study.site import Site
from tests.support import (
    GREENSBORO,
    PLACE_KEYS,
    PVTE,
    api,
    assert_gone,
    greensboro_table,
    started,
    stored,
    wait_for,
)

pytestmark = [
    pytest.mark.process,
    pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals"),
]
LONG_SWEEP = '[sweep]\n"te.leg_length" = "0.001:0.01:20000"'


def test_serve_runs_schedules_survives_kill_9_and_stops_on_ctrl_c(server, pvte):
    def runs(*states):
        wanted = {"deployment_id": {"any_": [roof["id"]]}, "state": {"type": {"any_": states}}}
        return api(server, "/flow_runs/filter", {"flow_runs": wanted})

    def deployments():
        served = {"deployments": {"tags": {"all_": ["pvte"]}}}
        found = api(server, "/deployments/filter", served)
        return {each["name"]: each for each in found if str(Path.cwd()) in str(each["parameters"])}

    def write_study(cron, more=""):
        site = f'weather = "weather/log.csv"\n{PLACE_KEYS}timezone = "America/New_York"\n'
        site += f'schedule = "{cron}"'
        Path("s.toml").write_text(f"[sites.roof]\n{site}\n[designs.teg]\n{more}")

    def bring_forward(run):
        due = {"type": "SCHEDULED", "state_details": {"scheduled_time": roof["created"]}}
        api(server, f"/flow_runs/{run['id']}/set_state", {"state": due, "force": True})

    Path("weather").mkdir()  # the name of one of pvte's packages
    greensboro_table()[:2000].to_csv("weather/log.csv")
    write_study("0 5 1 * *", '[sites."a/b"]\nweather = "weather/log.csv"\n' + PLACE_KEYS)
    with started(PVTE, "serve", "s.toml") as serving:
        roof = wait_for(lambda: deployments().get("roof"))
        assert roof["schedules"][0]["schedule"]["timezone"] == "America/New_York"
        queued = max(wait_for(lambda: runs("SCHEDULED")), key=itemgetter("expected_start_time"))
        start = datetime.fromisoformat(queued["expected_start_time"])
        assert start.astimezone(ZoneInfo("America/New_York")).hour == 5
        bring_forward(queued)
        [first] = wait_for(lambda: runs("COMPLETED"))
        assert (first["id"], first["auto_scheduled"]) == (queued["id"], True)
        assert list(stored("annual")["hours"]) == [2000]
        assert len(deployments()) == 2
        assert "already serves this study" in pvte("serve", "s.toml", expect=2).err
        assert not deployments()["roof"]["paused"]

        write_study("0 5 1 * *", LONG_SWEEP)
        create = f"/deployments/{roof['id']}/create_flow_run"
        api(server, create, {})
        wait_for(lambda: len(stored("annual")) > 1)
        children = serving.children(recursive=True)
        assert not any(server.password in " ".join(each.cmdline()) for each in children)
        serving.kill()  # leaves its schedule active, and so runs that it will miss
    assert_gone(children)
    wait_for(lambda: runs("CRASHED") and not runs("RUNNING"))
    assert not pipelines.runs()["failed"].any()
    for missed in wait_for(lambda: runs("SCHEDULED")):
        bring_forward(missed)

    greensboro_table()[:3000].to_csv("weather/log.csv")
    write_study("0 2 1 1 *")
    completed = len(runs("COMPLETED"))
    with started(PVTE, "serve", "s.toml", PREFECT_API_URL=server.url) as serving:
        wait_for(lambda: Path("log").read_text().count("Ctrl-C") == 2)
        assert list(deployments()) == ["roof"]
        api(server, create, {"parameters": {"overrides": {"te.leg_length": 0.002}}})
        wait_for(lambda: len(runs("COMPLETED")) > completed)
        newest = pipelines.query('SELECT hours, "te.leg_length" FROM latest.annual, latest.cases')
        assert newest.to_numpy().tolist() == [[3000, 0.002]]

        last = pipelines.runs()["run_id"].iloc[-1]
        for bad in ({"overrides": {"te.leg_length": -1}}, {"colour": "red"}):
            api(server, create, {"parameters": bad})
        wait_for(lambda: pipelines.runs()["failed"].sum() == 2)
        refused = pipelines.query("FROM runs WHERE status = 'failed'")
        assert set(zip(refused["command"], refused["site"], strict=True)) == {("serve", "roof")}
        assert refused["reason"].str.contains("te.leg_length = -1 is out of range").sum() == 1
        assert refused["reason"].str.contains("colour").sum() == 1
        assert list(pipelines.query("FROM latest.runs")["run_id"]) == [last]

        wait_for(lambda: not serving.children())
        write_study("0 2 1 1 *", LONG_SWEEP)
        cut_off = [api(server, create, {})["id"]]
        wait_for(lambda: runs("RUNNING"))
        cut_off.append(api(server, create, {})["id"])
        wait_for(lambda: len(serving.children()) == 2)  # the second is still starting
        children = serving.children(recursive=True)
        os.killpg(serving.pid, signal.SIGINT)  # as a terminal sends Ctrl-C
        assert serving.wait(60) == 0
        assert_gone(children)
    assert not runs("RUNNING", "PENDING", "CANCELLING", "SCHEDULED")
    assert len(runs("COMPLETED")) == completed + 1
    assert {run["id"] for run in runs("CANCELLED")} == set(cut_off)
    assert deployments()["roof"]["paused"]
    log = Path("log").read_text()
    assert ("Traceback" in log, server.password in log) == (False, False)
    assert log.count(f'export PREFECT_API_AUTH_STRING="$(cat {server.password_file})"') == 2


@pytest.mark.parametrize(
    ("cron", "cause"),
    [
        ("weekly", "not a valid schedule"),
        ("0 0 2 * * 1", "has 6 fields"),
        ("0 2 30 2 *", "would never run"),
        ("0 2 31 4,6 *", "would never run"),
    ],
)
def test_a_bad_schedule_is_bad_input(pvte, cron, cause):
    Path("s.toml").write_text(f'[sites.beirut]\nschedule = "{cron}"')
    said = " ".join(pvte("serve", "s.toml", expect=2).err.split())
    assert (cause in said, "five cron fields" in said) == (True, True)


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({}, "a synthetic year"),
        ({"weather": "pvgis"}, "a typical year"),
        ({"weather": str(GREENSBORO)}, "a typical year"),
        ({"weather": "nasa-power", "years": "2016-2020"}, "only the years 2016-2020"),
        ({"weather": "nasa-power", "years": "2016-"}, None),
        ({"weather": "nasa-power"}, None),
    ],
)
def test_a_schedule_that_can_bring_nothing_new(keys, reason):
    from pipelines.server.schedules import schedule_of, why_nothing_new

    site = Site(schedule="0 2 29 2 *", latitude=36.1, longitude=-79.95, **keys)
    assert (why_nothing_new("roof", site), schedule_of("roof", site).cron) == (reason, "0 2 29 2 *")


@pytest.mark.parametrize(
    ("zone", "hours"), [("+5:30", 5.5), ("+5:45", 5.75), ("-9:30", -9.5), ("+2", 2), ("-3", -3)]
)
def test_a_schedule_keeps_to_its_offset_all_year(zone, hours):
    from pipelines.server.schedules import schedule_of

    named = ZoneInfo(schedule_of("roof", Site(schedule="0 5 1 * *", timezone=zone)).timezone)
    offsets = {datetime(2030, month, 1, tzinfo=named).utcoffset() for month in range(1, 13)}
    assert offsets == {timedelta(hours=hours)}


def test_an_offset_that_no_time_zone_keeps_is_named_in_the_error(pvte):
    Path("s.toml").write_text('[sites.beirut]\nschedule = "0 2 * * *"\ntimezone = "-3:30"')
    assert "none that is -3:30 all year" in pvte("serve", "s.toml", expect=2).err
