"""The commands that start a server: serve and explore."""

import shlex
from importlib.util import find_spec
from typing import TYPE_CHECKING, Annotated

from typer import Option

from pvte.cli import flags
from pvte_common.errors import InputError

if TYPE_CHECKING:
    from pipelines.server.server import Server


def serve(
    study: flags.Study = None,
    out: flags.Out = flags.RESULTS,
    port: Annotated[
        int, Option(min=0, max=65535, help="Serve the Prefect UI on this port, if it is free.")
    ] = 4200,
) -> None:
    """Run each site of a study on its schedule, and serve the Prefect UI."""
    from pipelines.server.server import prefect_server
    from pipelines.server.user_settings import settings_errors_explained
    from pipelines.store.folder import require_writable
    from pipelines.study.run_options import RunOptions
    from pipelines.study.site import require_file
    from pipelines.study.study_file import load_study

    loaded = load_study(RunOptions(study))
    require_writable(out)
    for site in loaded.sites.values():
        require_file(site)
    with settings_errors_explained():
        from pipelines.flows import site_yield
        from pipelines.server import serve as serving
        from pipelines.server.schedules import schedule_of, why_nothing_new

    schedules = {name: schedule_of(name, site) for name, site in loaded.sites.items()}
    fixed = {
        name: why_nothing_new(name, loaded.sites[name]) for name in schedules if schedules[name]
    }
    with prefect_server(port) as server:

        def announce(deployments: dict[str, str]) -> None:
            for name, schedule in schedules.items():
                when = f"at {schedule.cron!r} ({schedule.timezone})" if schedule else "on request"
                print(f"Site {name} runs {when}, as the deployment {deployments[name]}.")
                if fixed.get(name):
                    print(f"  Its weather is {fixed[name]}, so it will never bring anything new.")
            if any(fixed.values()):
                print("`pvte init --schedule` writes a study that gets real months as they arrive.")
            _print_access(server)
            print(f"Results are stored in {out.absolute()}. Press Ctrl-C to stop.", flush=True)

        serving.serve(site_yield, loaded, out.absolute(), server, announce)


def _print_access(server: "Server") -> None:
    """Say where the password is, and never what it is: a service's output goes to a log."""
    if not server.port:
        print(f"To use the prefect command, set PREFECT_API_URL={server.url}")
        return
    print(f"The Prefect UI is at http://127.0.0.1:{server.port}")
    if server.password_file:
        print(f"It asks for a password, which is the whole line in {server.password_file}")
        password = f'"$(cat {shlex.quote(str(server.password_file))})"'
    else:
        print("It asks for the password that you set in PREFECT_SERVER_API_AUTH_STRING.")
        password = "USER:PASSWORD"
    print("To use the prefect command:")
    print(f"  export PREFECT_API_URL={server.url}")
    print(f"  export PREFECT_API_AUTH_STRING={password}")


def explore(
    study: flags.Study = None,
    port: Annotated[
        int, Option(min=0, max=65535, help="The page's port; 0 takes the last, or a free one.")
    ] = 0,
    browser: Annotated[bool, Option(help="Open the page in the browser.")] = True,
    out: flags.Out = flags.RESULTS,
) -> None:
    """Open a page on which the year follows each change."""
    if not find_spec("shiny"):
        raise InputError(
            "The page needs the extra explore. In pvte's folder, run `make explore`, or "
            '`pip install ".[explore]"`.'
        )
    from pvte.explore import app

    app.explore(study, port, browser, out)
