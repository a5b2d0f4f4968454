"""Each test checks one thing that pvte relies on and that Prefect does not promise to keep."""

from importlib import import_module
from importlib.metadata import version
from importlib.util import find_spec
from inspect import getsource, signature
from pathlib import Path

import pytest

from pipelines.server import TELEMETRY_OFF, server_process
from pipelines.server.server_folder import ServerFolder

pytestmark = pytest.mark.process


def changed(what, module):
    return f"In Prefect {version('prefect')}, {what}. Update pipelines/server/{module}.py."


def test_flushing_the_log_also_sends_the_events(server, monkeypatch):
    from prefect.events import emit_event
    from prefect.events.clients import PrefectEventsClient

    from pipelines.server.connection import connected

    sent, emit = [], PrefectEventsClient.emit

    async def emit_and_list(client, event):
        await emit(client, event)
        sent.append(event)

    monkeypatch.setattr(PrefectEventsClient, "emit", emit_and_list)
    with connected(server):
        queued = [emit_event("pvte.test", {"prefect.resource.id": "test"}) for _ in range(20)]
    assert sent[-20:] == queued, changed(
        "APILogHandler.flush no longer waits for the queued events", "connection"
    )


def test_a_running_flow_can_be_given_another_task_runner(server):
    from prefect import flow, task
    from prefect.context import FlowRunContext
    from prefect.task_runners import ThreadPoolTaskRunner

    from pipelines.server.connection import connected

    submitted = []

    class ListingRunner(ThreadPoolTaskRunner):
        def submit(self, task, *arguments, **options):
            submitted.append(task.name)
            return super().submit(task, *arguments, **options)

    @flow
    def swap_runner():
        with (
            ListingRunner() as runner,
            FlowRunContext.get().model_copy(update={"task_runner": runner}),
        ):
            task(lambda: None, name="probe").submit().wait()

    with connected(server):
        state = swap_runner(return_state=True)
    assert submitted == ["probe"], changed(
        f"a copy of FlowRunContext no longer sets the task runner ({state})", "dask"
    )


def test_the_server_app_can_be_built_in_our_own_process():
    message = changed("prefect.server.api.server.create_app(final=...) is gone", "server_process")
    try:
        from prefect.server.api.server import create_app
    except ImportError:
        pytest.fail(message)
    assert "final" in signature(create_app).parameters, message


def test_every_setting_that_pvte_makes_exists():
    """Prefect ignores a setting that it does not know, even one that switched telemetry off."""
    settings = import_module("prefect.settings")
    names = {*TELEMETRY_OFF, *server_process._settings(ServerFolder(), 1, Path())}
    unknown = sorted(name for name in names - {"DO_NOT_TRACK"} if not hasattr(settings, name))
    assert not unknown, changed(f"the settings {unknown} are gone", "__init__.py or server_process")


def test_the_runner_leaves_sigterm_to_the_method_that_pvte_replaces():
    from prefect.runner import Runner

    assert "SIGTERM, self.handle_sigterm" in getsource(Runner.start), changed(
        "Runner.start no longer gives SIGTERM to Runner.handle_sigterm", "serve"
    )


def test_the_engines_can_be_preloaded():
    from pipelines.server.connection import _ENGINE_MODULES

    for name in _ENGINE_MODULES:
        assert find_spec(name), changed(f"the module {name} is gone", "connection")


def test_errors_are_logged_by_the_loggers_that_pvte_filters(server, caplog):
    from prefect import flow, task

    from pipelines.server.connection import connected
    from pipelines.server.safeguards import _RUN_LOGGERS

    @flow
    def failing(number: int):
        task(lambda: 1 / number, name="divide")()

    with connected(server):
        for argument in (0, "not a number"):
            failing(argument, return_state=True)
    loggers = {entry.name for entry in caplog.records if entry.levelname == "ERROR"}
    assert loggers >= set(_RUN_LOGGERS), changed(f"errors come from {loggers}", "safeguards")
