"""The commands that keep pvte running."""

from typing import Annotated

from typer import Option

from pipelines._cli import flags


def serve(
    study: flags.Study = None,
    out: flags.Out = flags.RESULTS,
    port: Annotated[int, Option(min=0, max=65535, help="Of the UI, if it is free.")] = 4200,
) -> None:
    """Run each site on its schedule, with the Prefect UI."""
    from pipelines._server.server import prefect_server
    from pipelines._store.folder import require_writable
    from pipelines._study.file import load_study
    from pipelines._study.site import require_file

    loaded = load_study(study)
    require_writable(out)
    for site in loaded.sites.values():
        require_file(site)
    from pipelines._server import serve as serving
    from pipelines.flows import site_yield

    schedules = {name: serving.schedule_of(name, site) for name, site in loaded.sites.items()}
    with prefect_server(port) as server:

        def announce(deployments: dict[str, str]) -> None:
            for name, schedule in schedules.items():
                when = f"{schedule.cron} ({schedule.timezone})" if schedule else "on request"
                print(f"{name}: deployment {deployments[name]}, {when}")
            if server.port:
                print(f"UI: http://127.0.0.1:{server.port}")
            print(f"For the prefect command: PREFECT_API_URL={server.url}")
            print(f"Serving into {out.absolute()}. Ctrl-C stops.", flush=True)

        serving.serve(site_yield, loaded, out.absolute(), server, announce)
