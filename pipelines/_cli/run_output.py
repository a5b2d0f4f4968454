"""How every command that computes begins and ends."""

import sys
from typing import TYPE_CHECKING, Any

from typer import Exit

if TYPE_CHECKING:
    from pipelines._analysis.comparison import Comparison
    from pipelines._run.run_result import Run


def launch(function: str, unit: str, choices: dict[str, Any], **arguments: Any) -> "Run":
    """Call a public function with the values of the flags, and show its progress."""
    from pipelines import _api
    from pipelines._cli.progress_bar import progress

    with progress(unit) as update:
        done: Run = getattr(_api, function)(**choices, **arguments, progress=update)
    return done


def conclude(done: "Run", as_json: bool = False, explain: bool = False) -> None:
    """Print a run's answer, and then its doubts and failures."""
    from pipelines._analysis.stored_cases import load_comparison
    from pipelines._cli import show

    found = load_comparison(done, done.run_id)
    study = found.study
    if study.is_search or study.uncertainty:
        _print_analysis(done, found, as_json)
    else:
        _print_comparison(done, found, as_json, explain)
    if not as_json:
        print(f"Run {done.run_id}: {done._counts}.")
        if done.computed + done.reused:
            out = show.out_flag(done.out)
            is_comparable = not (study.threshold or study.uncertainty)  # only the report has those
            compare = f"pvte compare{out}, or " if is_comparable else ""
            show.say(f"Saved in {done.out}. Next: {compare}pvte report{out}")
    show.doubts([doubt for doubt in found.doubts if doubt.kind != "failed_case"])
    show.warn(done.incidents)
    show.warn(done.failures, "Failed")
    if done.failed > len(done.failures):
        sql = f"\"FROM runs WHERE status = 'failed'\" --run {done.run_id}{show.out_flag(done.out)}"
        print(f"{done.failed} cases failed. For each reason: pvte query {sql}", file=sys.stderr)
    if done.failed:
        raise Exit(1)


def _print_comparison(done: "Run", found: "Comparison", as_json: bool, explain: bool) -> None:
    from pipelines._cli import comparison_output

    if as_json:
        comparison_output.findings_as_json(found, run_id=done.run_id, failures=done.failures)
    elif not done.computed + done.reused:
        return
    elif found.study.repeats and done.old_against_new is not None:
        comparison_output.answer(found)
        comparison_output.old_against_new(done.old_against_new)
    else:
        comparison_output.summary(found, explain)


def _print_analysis(done: "Run", found: "Comparison", as_json: bool) -> None:
    from pipelines._cli import analysis_output

    study = found.study
    in_json = found.doubts if as_json else None
    if study.threshold:
        analysis_output.thresholds(done.thresholds, study, in_json)
    elif study.uncertainty:
        analysis_output.uncertainties(done.uncertainties, study, in_json)
    else:
        analysis_output.optima(done.optima, study, in_json)
