import os
import signal
from pathlib import Path

import pytest

import pipelines
from tests.support import (
    PLACE_KEYS,
    PVTE,
    api,
    assert_gone,
    greensboro_table,
    started,
    stored,
    wait_for,
)

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals")


def test_serve(server):
    def runs(*states):
        wanted = {"deployment_id": {"any_": [roof["id"]]}, "state": {"type": {"any_": states}}}
        return api(server, "/flow_runs/filter", {"flow_runs": wanted})

    def deployments():
        served = {"deployments": {"tags": {"all_": ["pvte"]}}}
        return {each["name"]: each for each in api(server, "/deployments/filter", served)}

    def write_study(cron, more=""):
        site = f'weather = "weather/log.csv"\n{PLACE_KEYS}timezone = "America/New_York"\n'
        site += f'schedule = "{cron}"'
        Path("s.toml").write_text(f"[sites.roof]\n{site}\n[designs.teg]\n{more}")

    Path("weather").mkdir()  # the name of one of pvte's packages
    greensboro_table()[:2000].to_csv("weather/log.csv")
    write_study("* * * * * */20", '[sites."a/b"]\nweather = "weather/log.csv"\n' + PLACE_KEYS)
    with started(PVTE, "serve", "s.toml") as serving:
        roof = wait_for(lambda: deployments().get("roof"))
        assert roof["schedules"][0]["schedule"]["timezone"] == "America/New_York"
        [first, *_] = wait_for(lambda: runs("COMPLETED"))
        assert first["auto_scheduled"]
        assert list(stored("annual")["hours"]) == [2000]
        assert len(deployments()) == 2
        children = serving.children(recursive=True)
        serving.kill()  # leaves its schedule active, and so runs that it will miss
    assert_gone(children)
    missed = {"state": {"type": "SCHEDULED", "state_details": {"scheduled_time": first["created"]}}}
    wait_for(lambda: runs("SCHEDULED"))
    for run in runs("SCHEDULED")[:3]:
        api(server, f"/flow_runs/{run['id']}/set_state", missed | {"force": True})

    greensboro_table()[:3000].to_csv("weather/log.csv")
    write_study("0 2 1 1 *")
    completed = len(runs("COMPLETED"))
    with started(PVTE, "serve", "s.toml", PREFECT_API_URL=server.url) as serving:
        wait_for(lambda: Path("log").read_text().count("Ctrl-C") == 2)
        assert list(deployments()) == ["roof"]
        create = f"/deployments/{roof['id']}/create_flow_run"
        api(server, create, {"parameters": {"overrides": {"te.leg_length": 0.002}}})
        wait_for(lambda: len(runs("COMPLETED")) > completed)
        newest = pipelines.query('SELECT hours, "te.leg_length" FROM latest.annual, latest.cases')
        assert newest.to_numpy().tolist() == [[3000, 0.002]]

        write_study("0 2 1 1 *", '[sweep]\n"te.leg_length" = "0.001:0.01:50000"')
        api(server, create, {})
        wait_for(lambda: runs("RUNNING"))
        children = serving.children(recursive=True)
        os.killpg(serving.pid, signal.SIGINT)  # as a terminal sends Ctrl-C
        assert serving.wait(60) == 0
        assert_gone(children)
    assert not runs("RUNNING", "PENDING", "CANCELLING", "SCHEDULED")
    assert len(runs("COMPLETED")) == completed + 1
    assert "Traceback" not in Path("log").read_text()


def test_a_bad_schedule_is_bad_input(pvte):
    Path("s.toml").write_text('[sites.beirut]\nschedule = "weekly"')
    assert "five cron fields" in pvte("serve", "s.toml", expect=2).err
