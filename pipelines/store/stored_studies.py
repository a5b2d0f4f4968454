"""Each run's study, kept so that the run can be priced and repeated."""

import json
import os
from pathlib import Path

from pipelines.store.folder import FORMAT_VERSION, stored_values, study_file
from pipelines.store.older_designs import brought_up_to_date, study_as_it_ran
from pipelines.study.plan import Plan
from pvte_common.errors import InputError

# These two stand beside a study's own keys.
_STORED_AT = "stored_at"  # where the results were
_FORMAT = "format_version"  # missing before format 5


def study_text(folder: Path, study: Plan) -> str:
    place = os.path.abspath(folder)  # noqa: PTH100 (keeps links)
    return json.dumps(study.model_dump(mode="json") | {_FORMAT: FORMAT_VERSION, _STORED_AT: place})


def stored_study(folder: Path, run_id: str) -> Plan:
    """Return a run's study as it ran."""
    values = stored_values(folder, run_id)
    values.pop(_STORED_AT, None)
    try:
        if not values.pop(_FORMAT, None):
            values = study_as_it_ran(values)
        return Plan.model_validate_json(json.dumps(values))
    except (ValueError, KeyError, TypeError, AttributeError):
        path = study_file(folder, run_id)
        raise InputError(f"{path} is damaged or gone. Run the study's own file instead.") from None


def study_to_repeat(folder: Path, run_id: str) -> Plan:
    """Return a run's study with today's physics, and with none of that run's doubts."""
    study = stored_study(folder, run_id)
    parts = tuple(part.model_copy(update={"doubts": ()}) for part in study.parts)
    study = study.model_copy(update={"doubts": (), "parts": parts})
    values = stored_values(folder, run_id)
    return study if _FORMAT in values else brought_up_to_date(study, values)


def stored_at(folder: Path, run_id: str) -> Path | None:
    """Return where the results were when a run was stored, which format 1 did not note."""
    place = stored_values(folder, run_id).get(_STORED_AT)
    return Path(place) if place else None
