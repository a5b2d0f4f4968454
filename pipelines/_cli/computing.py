"""How every command that computes begins and ends."""

import sys
from typing import TYPE_CHECKING, Any

from typer import Exit

if TYPE_CHECKING:
    from pipelines._run.outcome import Run


def ask(function: str, unit: str, groups: dict[str, Any], **arguments: Any) -> "Run":
    """Call a public function with the values of some groups of flags, and show its progress."""
    from pipelines import _api
    from pipelines._cli.progress import progress

    with progress(unit) as update:
        done: Run = getattr(_api, function)(
            **groups.pop("choices", {}), **groups, **arguments, progress=update
        )
    return done


def conclude(done: "Run", old: str | None = None, as_json: bool = False) -> None:
    from pipelines._analysis.compare import compare, compare_runs
    from pipelines._cli import answers, show, summaries
    from pipelines._store.folder import stored_study

    show.warn(done.warnings)
    study = stored_study(done.out, done.run_id)
    if study.threshold:
        answers.thresholds(done.thresholds, as_json)
    elif study.uncertainty:
        answers.uncertainties(done.uncertainties, as_json)
    elif done.optima:
        answers.optima(done.optima, study)
    elif done.computed + done.reused and old:
        summaries.old_against_new(compare_runs(old, done.run_id, done.out))
    elif done.computed + done.reused:
        summaries.overview(compare(done.out, done.run_id))
    if not as_json:
        print(f"Run {done.run_id}: {done._counts}.")
        if done.computed + done.reused:
            out = show.out_flag(done.out)
            print(f"Results: {done.out}. Next: pvte compare{out}, or pvte report{out}")
    show.warn(done.failures, "Failed")
    if done.failed > len(done.failures):
        sql = f"\"FROM runs WHERE status = 'failed'\" --run {done.run_id}{show.out_flag(done.out)}"
        print(f"{done.failed} cases failed. For each reason: pvte query {sql}", file=sys.stderr)
    if done.failed:
        raise Exit(1)
