"""How every command that computes begins and ends."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import TYPE_CHECKING, Any

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn
from typer import Exit

from pipelines.runner.progress import naming_waits_to
from pvte.cli import show

if TYPE_CHECKING:
    from pipelines.results import Run


def launch(function: str, unit: str, choices: dict[str, Any], **arguments: Any) -> "Run":
    """Call a public function with the values of the flags, and show its progress."""
    from pipelines import commands

    with progress(unit) as update:
        done: Run = getattr(commands, function)(**choices, **arguments, progress=update)
    return done


def conclude(done: "Run", as_json: bool = False, explain: bool = False) -> None:
    """Print a run's answer, and then its doubts and failures."""
    study = done.study
    if study.is_search or study.uncertainty:
        _print_analysis(done, as_json)
    else:
        _print_comparison(done, as_json, explain)
    if not as_json:
        print(f"Run {done.run_id}: {done.counts}.")
        if done.computed + done.reused:
            out = show.out_flag(done.out)
            is_comparable = not (study.threshold or study.uncertainty)  # only the report has those
            compare = f"pvte compare{out}, or " if is_comparable else ""
            show.say(f"Saved in {done.out}. Next: {compare}pvte report{out}")
    show.doubts([doubt for doubt in done.doubts if doubt.kind != "failed_case"])
    show.warn(done.incidents)
    show.warn(done.failures, "Failed")
    if done.failed > len(done.failures):
        sql = f"\"FROM runs WHERE status = 'failed'\" --run {done.run_id}{show.out_flag(done.out)}"
        print(f"{done.failed} cases failed. For each reason: pvte query {sql}", file=sys.stderr)
    if done.failed:
        raise Exit(1)


def _print_comparison(done: "Run", as_json: bool, explain: bool) -> None:
    from pvte.cli import comparison_output

    if as_json:
        comparison_output.findings_as_json(done, run_id=done.run_id)
    elif not done.computed + done.reused:
        return
    elif done.study.repeats and done.old_against_new is not None:
        comparison_output.answer(done)
        comparison_output.old_against_new(done.old_against_new)
    else:
        comparison_output.summary(done, explain)
        growing = [name for name, site in done.study.sites.items() if site.keeps_growing]
        if growing:
            show.say(*(str(each) for each in done.news if each.site in growing))


def _print_analysis(done: "Run", as_json: bool) -> None:
    from pvte.cli import analysis_output

    study = done.study
    in_json = done.doubts if as_json else None
    if study.threshold:
        analysis_output.thresholds(done.thresholds, study, in_json)
    elif study.uncertainty:
        analysis_output.uncertainties(done.uncertainties, study, in_json)
    else:
        analysis_output.optima(done.optima, study, in_json)


@contextmanager
def progress(unit: str) -> Iterator[Callable[[str, int, int], None]]:
    """Show a bar on a terminal, with what it waits for, and otherwise a line for each quarter."""
    console = Console(stderr=True)
    name = TextColumn("{task.description}", markup=False)
    columns = name, BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    bar = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
    task = bar.add_task("Checking the input", total=None)
    quarters_shown = 0

    def name_wait(text: str) -> None:
        if bar.tasks[0].description != text:
            bar.update(task, description=text, refresh=True)

    def update(site: str, done: int, total: int) -> None:
        nonlocal quarters_shown
        bar.update(task, description=site, completed=done, total=total)
        quarters = 4 * done // total
        if bar.disable and quarters > quarters_shown:
            quarters_shown = quarters
            print(f"{site}: {done}/{total} {unit}", file=sys.stderr)

    try:
        with nullcontext() if bar.disable else bar, naming_waits_to(name_wait):
            yield update
    except KeyboardInterrupt:
        print("Interrupted. What was finished is stored; run again to resume.", file=sys.stderr)
        raise
