"""From a command and its options to the study that it runs. Nothing here imports a solver."""

import math
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

from pipelines.store.folder import find_run
from pipelines.store.moved_projects import followed
from pipelines.store.stored_studies import study_to_repeat
from pipelines.study.analysis_studies import for_optimize, for_threshold, for_uncertainty
from pipelines.study.economics import units_per_dollar
from pipelines.study.plan import Plan
from pipelines.study.run_options import CURRENT, RunOptions
from pipelines.study.study_file import load_study
from pvte_common.doubts import noted
from pvte_common.errors import InputError
from pvte_common.wording import listed
from pvte_core.design.catalogue import bundled_materials


def plan_for(command: str, options: RunOptions) -> Plan:
    study = _PLANS[command](options)
    prices = [part.economics for part in study.each_part]
    if any(
        each.addon_quote or each.quotes or math.isnan(units_per_dollar(each)) for each in prices
    ):
        from pipelines.money.price_checks import require_sound_prices  # slow to import

        require_sound_prices(study)
    return study


def _for_rerun(options: RunOptions) -> Plan:
    folder = Path(options.out)
    overrides = options.overrides or {}
    if options.run == CURRENT:
        from pipelines.runner.current_plan import current_plan  # it may need to rank stored cases

        repeats = CURRENT
        study = current_plan(folder)
    else:
        repeats = find_run(folder, options.run)
        study = followed(study_to_repeat(folder, repeats), folder, repeats)
    from pipelines.store.kept_weather import holding_what_was_kept  # pandas is slow to import

    study = study.with_sites(holding_what_was_kept).model_copy(update={"repeats": repeats})
    study = study.with_prices(options.economics)
    study = study.with_overrides(overrides, options.economics).checked(overrides)
    materials = {getattr(design.te, "material", "") for design in study.designs.values()}
    files = sorted(materials - {"", *bundled_materials()})
    if files and "te.material" not in overrides:
        text = f"{listed(files)} is used as that run read it. Set te.material to read it again."
        return study.with_doubts([noted("material_as_stored", text, "te.material")])
    return study


_PLANS: dict[str, Callable[[RunOptions], Plan]] = {
    "run": load_study,
    "rerun": _for_rerun,
    "optimize": for_optimize,
    "threshold": for_threshold,
    "uncertainty": for_uncertainty,
}


def require_dask() -> None:
    if not find_spec("prefect_dask"):
        raise InputError('--dask needs prefect-dask. Install it: pip install ".[dask]".')
