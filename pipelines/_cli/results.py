"""The commands that read results: runs, compare, query and report."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from _pvte_shared.errors import InputError
from pipelines._cli import flags


def runs(out: flags.Out = flags.RESULTS, layout: flags.Format = "table") -> None:
    """List the runs."""
    from pipelines._cli import show
    from pipelines._store import query as _query

    rows = _query.runs(out)
    if layout == "table":
        rows["study"] = rows["study"].map(lambda path: Path(path).name, na_action="ignore")
        rows = rows.drop(columns="started_at")  # the id starts with it, in UTC
    show.frame(rows, layout)


@flags.with_flags(flags.economics)
def compare(
    economics: dict[str, Any],
    names: Annotated[
        list[str] | None, Argument(metavar="[RUN [RUN]]", help="An id, last or previous.")
    ] = None,
    out: flags.Out = flags.RESULTS,
    layout: flags.Format = "table",
) -> None:
    """Set sites and designs side by side, or two runs.

    With no run named, each site and design comes from its own last run.
    """
    from pipelines._analysis import compare as _compare
    from pipelines._cli import show, summaries

    names = names or ["current"]
    if len(names) > 2:
        raise InputError("Compare one run, or two: the old and then the new.")
    if len(names) == 2:
        rows = _compare.compare_runs(names[0], names[1], out)
    else:
        rows = _compare.compare(out, names[0], economics)
    _compare.require_cases(rows)
    if layout != "table":
        show.warn(rows.attrs["warnings"])
        show.frame(rows, layout)
    elif len(names) == 2:
        summaries.old_against_new(rows)
    else:
        summaries.comparison(rows)


def query(
    sql: Annotated[str | None, Argument(help="DuckDB SQL. Without it, the tables.")] = None,
    latest: Annotated[bool, Option("--latest", help="See only the last run.")] = False,
    run: Annotated[str | None, Option(help="See only this run, or `current`.")] = None,
    out: flags.Out = flags.RESULTS,
    layout: flags.Format = "table",
) -> None:
    """Query the results with SQL.

    `annual` holds every case ever stored, and `latest.annual` the last run's; so for each table.
    """
    from pipelines._cli import show
    from pipelines._store import query as _query

    rows = _query.query(sql, out, "last" if latest else run)
    if sql is not None or layout != "table":
        if layout == "table" and len(rows) > 2000:
            show.warn([f"Showing 2000 of {len(rows)} rows. --format csv gives all."])
            rows = rows.head(2000)
        show.frame(rows, layout)
        return
    for name, columns in rows.groupby("table", sort=False):
        show.say(f"{name}: {', '.join(columns['column'])}", "")
    show.say('Put latest. before a name to see only the last run. Quote a key: "te.leg_length".')


@flags.with_flags(flags.economics)
def report(
    economics: dict[str, Any],
    run: Annotated[str, Argument(help="An id, last, or current for each site's last.")] = "last",
    out: flags.Out = flags.RESULTS,
    file: Annotated[Path | None, Option(help="Where to write it; report.html in --out.")] = None,
    figures: flags.Figures = None,
    sites: Annotated[list[str] | None, Option("--site", help="Show this site in detail.")] = None,
) -> None:
    """Write a run as one self-contained HTML page."""
    from pipelines._report.page import report as write

    print(write(out, run, file=file, figures=figures, sites=sites or (), economics=economics))
