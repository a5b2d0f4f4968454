"""How every command that computes begins and ends."""

import sys
from typing import TYPE_CHECKING, Any

from typer import Exit

if TYPE_CHECKING:
    from pipelines._run.run_result import Run
    from pipelines._study.study import Study


def launch(function: str, unit: str, choices: dict[str, Any], **arguments: Any) -> "Run":
    """Call a public function with the values of the flags, and show its progress."""
    from pipelines import _api
    from pipelines._cli.progress_bar import progress

    with progress(unit) as update:
        done: Run = getattr(_api, function)(**choices, **arguments, progress=update)
    return done


def conclude(done: "Run", as_json: bool = False, old: str | None = None) -> None:
    """Print a run's warnings, results and failures. `old` is the run that it repeats."""
    from pipelines._cli import show
    from pipelines._store.folder import stored_study

    show.warn(done.warnings)
    study = stored_study(done.out, done.run_id)
    _print_results(done, study, old, as_json)
    if not as_json:
        print(f"Run {done.run_id}: {done._counts}.")
        if done.computed + done.reused:
            out = show.out_flag(done.out)
            show.say(f"Saved in the folder {done.out}.")
            is_comparable = not (study.threshold or study.uncertainty)  # only the report has those
            compare = f"pvte compare{out}, or " if is_comparable else ""
            show.say(f"Next: {compare}pvte report{out}")
    show.warn(done.failures, "Failed")
    if done.failed > len(done.failures):
        sql = f"\"FROM runs WHERE status = 'failed'\" --run {done.run_id}{show.out_flag(done.out)}"
        print(f"{done.failed} cases failed. For each reason: pvte query {sql}", file=sys.stderr)
    if done.failed:
        raise Exit(1)


def _print_results(done: "Run", study: "Study", old: str | None, as_json: bool) -> None:
    from pipelines._analysis.compare_functions import compare_runs
    from pipelines._analysis.comparison import load_comparison
    from pipelines._cli import analysis_output, comparison_output, show

    if study.threshold or study.uncertainty:
        rows = done.thresholds if study.threshold else done.uncertainties
        if as_json:
            show.frame(rows, "json")
        elif len(rows):
            (analysis_output.thresholds if study.threshold else analysis_output.uncertainties)(rows)
    elif as_json:
        show.frame(analysis_output.optima_frame(done.optima), "json")
    elif done.optima:
        analysis_output.optima(done.optima, study)
    elif done.computed + done.reused and old:
        comparison_output.old_against_new(compare_runs(old, done.run_id, done.out))
    elif done.computed + done.reused:
        comparison_output.summary(load_comparison(done.out, done.run_id))
