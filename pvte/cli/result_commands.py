"""The commands on stored results: runs, compare, query, report, plot, export and prune."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Abort, Argument, Option, confirm

from pipelines.figures import __all__ as figure_kinds
from pipelines.study.run_options import UNNAMED_RUN
from pvte.cli import flags, show
from pvte_common.errors import InputError
from pvte_common.wording import counted, first_few

if TYPE_CHECKING:
    import pandas as pd


def runs(out: flags.Out = flags.RESULTS, layout: flags.Format = "table") -> None:
    """List the runs, with their sites, designs and changed parameters."""
    from pipelines.store import run_list

    rows = run_list.runs(out)
    if layout != "table":
        show.frame(rows, layout)
        return
    periods = rows["period_start"].dt.strftime("%Y-%m-%d") + rows["period_end"].dt.strftime(
        " to %Y-%m-%d"
    )
    rows = rows.drop(columns=["period_start", "period_end"]).assign(period=periods)
    for run in rows.fillna("").itertuples():
        study = f" {Path(run.study).name}" if run.study else ""
        print(f"{run.run_id}  {run.command}{study}{' (unfinished)' * run.unfinished}")
        facts = {
            "Sites": first_few(run.site_names.split(", "), 8),
            "Designs": first_few(run.design_names.split(", "), 8),
            "Weather": run.period,
            "Changes": run.changes,
            "Cases": f"{run.computed} computed, {run.reused} reused, {run.failed} failed",
        }
        show.say(*(f"{title}: {text}" for title, text in facts.items() if text), indent="    ")


@flags.with_flags(flags.economics)
def compare(
    economics: dict[str, Any],
    names: Annotated[
        list[str] | None, Argument(metavar="RUN", help="One or two of: an id, last or previous.")
    ] = None,
    against: flags.Against = None,
    out: flags.Out = flags.RESULTS,
    layout: flags.Format = "table",
    explain: flags.Explain = False,
    as_json: Annotated[bool, Option("--json", help="Print the findings and rows as JSON.")] = False,
) -> None:
    """Compare sites and designs in detail, or compare two runs.

    With no run named, each site and design comes from its own last run.
    """
    from pipelines.comparison.comparison import comparison_in
    from pipelines.comparison.two_runs import compare_runs
    from pvte.cli import comparison_output

    names = names or ["current"]
    if len(names) > 2:
        raise InputError("Compare one run, or two: the old and then the new.")
    if len(names) == 2:
        if economics or against:
            raise InputError("Two runs are compared in energy only. For prices, name one run.")
        rows = compare_runs(names[0], names[1], out)
        if rows.empty:
            raise InputError(f"No case of those runs is stored. {' '.join(rows.attrs['warnings'])}")
        if layout == "table" and not as_json:
            comparison_output.old_against_new(rows)
            said = rows.attrs["differences"]
            show.doubts([doubt for doubt in rows.attrs["doubts"] if str(doubt) not in said])
        else:
            show.doubts(rows.attrs["doubts"])
            show.frame(rows, "json" if as_json else layout)
        return
    found = comparison_in(out, names[0], economics, against).require_cases()
    if as_json:
        comparison_output.findings_as_json(found)
    elif layout == "table":
        comparison_output.comparison(found, explain)
    else:
        show.frame(found.public_table(), layout)
    show.doubts(found.doubts)


def query(
    sql: Annotated[
        str | None, Argument(metavar="SQL", help="DuckDB SQL. Without it, the tables are listed.")
    ] = None,
    latest: Annotated[bool, Option("--latest", help="See only the last run.")] = False,
    run: Annotated[str | None, Option(help="See only this run, or `current`.")] = None,
    out: flags.Out = flags.RESULTS,
    layout: flags.Format = "table",
) -> None:
    """Query the results with SQL.

    `annual` holds every case ever stored, `latest.annual` the last run's, and `current.annual`
    each site and design's own last; so for each table. `current.comparison` has the costs.
    """
    from pipelines.comparison import sql_query

    rows = sql_query.query(sql, out, "last" if latest else run)
    if sql is not None or layout != "table":
        if layout == "table" and len(rows) > 2000:
            show.warn([f"Showing 2000 of {len(rows)} rows. --format csv gives all."])
            rows = rows.head(2000)
        show.frame(rows, layout)
        return
    for name, columns in rows.groupby("table", sort=False):
        show.say(f"{name}: {', '.join(columns['column'])}", "")
    show.say(
        "Put current. before a name to see each site and design's own last run, or latest. for "
        "the last run alone. Both also have comparison, with the columns of `pvte compare "
        "--format csv`. history has each month of real weather once. Quote a parameter: "
        '"te.leg_length".'
    )


@flags.with_flags(flags.economics)
def report(
    economics: dict[str, Any],
    run: flags.Run = None,
    out: flags.Out = flags.RESULTS,
    file: Annotated[
        Path | None, Option(help="Where to write it. By default, report.html in --out.")
    ] = None,
    figures: flags.Figures = None,
    sites: Annotated[
        list[str] | None, Option("--site", metavar="NAME", help="Show this site in detail.")
    ] = None,
    title: Annotated[str | None, Option(help="The page's heading.")] = None,
    against: flags.Against = None,
) -> None:
    """Write a run as one self-contained HTML page."""
    from pipelines.reports.report_page import report as write

    print(
        write(
            out,
            run or UNNAMED_RUN,
            file=file,
            figures=figures,
            sites=sites or (),
            economics=economics,
            against=against,
            title=title,
        )
    )


def plot(
    kind: Annotated[
        str,
        Argument(metavar="KIND", help=f"One of {', '.join(figure_kinds)}."),
    ],
    file: Annotated[Path, Option(help="Where to write it, ending in .png, .svg or .pdf.")],
    run: flags.Run = None,
    sites: flags.Sites = None,
    designs: flags.Designs = None,
    day: Annotated[
        str | None, Option(metavar="DATE", help="For day: YYYY-MM-DD or MM-DD; else the sunniest.")
    ] = None,
    until: Annotated[
        str | None, Option(metavar="DATE", help="For day: the last day to show.")
    ] = None,
    column: Annotated[
        str | None,
        Option(
            metavar="NAME", help="For sweep: an annual column. For tornado: te_gain, ac or npv."
        ),
    ] = None,
    by: Annotated[
        list[str] | None, Option(metavar="KEY", help="For sweep: a swept parameter, or two.")
    ] = None,
    size: Annotated[
        str | None, Option(metavar="WxH", help="Its size, such as 85x60mm or 7x4in.")
    ] = None,
    title: Annotated[str | None, Option(help="Its title, in place of its own.")] = None,
    no_title: Annotated[bool, Option("--no-title", help="Leave the title out.")] = False,
    out: flags.Out = flags.RESULTS,
) -> None:
    """Write one figure as PNG, SVG or PDF."""
    from pipelines.reports.plotting import plot as draw

    chosen = {"site": sites, "design": designs, "start": day, "end": until, "column": column}
    if no_title and title:
        raise InputError("Give --title or --no-title, not both.")
    chosen |= {"size": size, "title": "" if no_title else title}
    draw(kind, out, run or UNNAMED_RUN, file=file, by=by or (), **chosen)  # type: ignore[arg-type]
    print(file)


@flags.with_flags(flags.economics)
def export(
    economics: dict[str, Any],
    run: flags.Run = None,
    file: Annotated[
        Path | None, Option(help="Where to write it. By default, results.xlsx in --out.")
    ] = None,
    hourly: Annotated[bool, Option("--hourly", help="Add a sheet with every step.")] = False,
    against: flags.Against = None,
    out: flags.Out = flags.RESULTS,
) -> None:
    """Write a run as one Excel workbook.

    It has P50 and P90 once `pvte uncertainty` has run on the same sites and designs.
    """
    from pipelines.reports.workbook import export as write

    print(
        write(
            out, run or UNNAMED_RUN, file=file, hourly=hourly, economics=economics, against=against
        )
    )


def prune(
    runs: Annotated[
        list[str] | None,
        Argument(
            metavar="RUN", help="Remove these runs. Give each as its id, `last` or `previous`."
        ),
    ] = None,
    older_than: Annotated[
        float | None, Option(metavar="DAYS", help="Remove every run older than this.")
    ] = None,
    hourly: Annotated[
        bool,
        Option("--hourly", help="Remove only the hourly rows, of the chosen runs or else of all."),
    ] = False,
    yes: Annotated[bool, Option("--yes", help="Remove without asking first.")] = False,
    out: flags.Out = flags.RESULTS,
) -> None:
    """Remove stored runs or their hourly rows, after asking.

    A case is removed only if no remaining run uses it. Small files are merged in any event.
    """
    from pipelines.store import pruning

    request = pruning.Request(runs or None, older_than, hourly)
    chosen = pruning.chosen_runs(out, request)
    planned = pruning.planned(out, chosen, hourly)
    if pruning.runs_begun(out, request):
        print("This prune was interrupted before. It now finishes with the same runs.")
    elif planned.empty or (hourly and not planned["cases"].any()):
        pruning.prune(out=out)
        print("Nothing to remove was found. Any small files have been merged.")
        if not hourly and older_than is None:
            print("To remove something, name a run, or give --older-than DAYS or --hourly.")
        return
    sizes = planned["megabytes"].map("{:.1f}".format)
    show.table({"Run": planned["run_id"], "Cases": planned["cases"], "Size (MB)": sizes})
    if not yes and not _confirm(f"Remove {_describe_removal(planned, hourly)}?"):
        print("Nothing was removed.")
        return
    with pruning.pruned(out, request, chosen) as removed:
        print(f"Removed {_describe_removal(removed, hourly)}.", flush=True)


def _describe_removal(rows: "pd.DataFrame", hourly: bool) -> str:
    what = "the hourly rows of" if hourly else f"{counted(len(rows), 'run')} and"
    return f"{what} {counted(rows['cases'].sum(), 'case')}, about {rows['megabytes'].sum():.1f} MB"


def _confirm(question: str) -> bool:
    try:
        return confirm(question, prompt_suffix=" ")
    except Abort:
        print()
        raise InputError(
            "No answer was given, so nothing was removed. The option --yes does not ask."
        ) from None
