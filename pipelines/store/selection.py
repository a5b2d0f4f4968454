"""Which runs an output shows, and what must be said of those that it leaves out."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from pipelines.store.folder import find_run, require_results, stored_values
from pipelines.store.snapshots import read
from pipelines.study.run_options import CURRENT, UnnamedRun
from pvte_common.doubts import Doubt, noted
from pvte_common.errors import InputError
from pvte_common.wording import first_few
from weather.sources.bundled_sites import bundled_sites

PICK = ["run_id", "site", "design"]
_MOST_NAMED = 6


@dataclass(frozen=True, eq=False)
class Selection:
    """Runs by their ids, so that one which lands meanwhile does not mix in."""

    newest: str
    picks: pd.DataFrame | None = None  # the run of each site and design; None is all of `newest`
    doubts: tuple[Doubt, ...] = ()

    @property
    def run_ids(self) -> list[str]:
        return [self.newest] if self.picks is None else sorted(self.picks["run_id"].unique())


def choose(folder: Path, run: str) -> Selection:
    """Find a run by its name. Where the user has named none, note what the last leaves out."""
    if run == CURRENT:
        return current(folder)
    run_id = find_run(folder, run)
    recorded = _recorded(folder)
    own = recorded[recorded["run_id"] == run_id]
    if not isinstance(run, UnnamedRun):
        return Selection(run_id)
    if own["command"].eq("serve").any():
        return _scheduled_study(folder, run_id, recorded)
    shown = own[own["has_cases"]]
    return Selection(run_id, None, tuple(_left_out(recorded, shown, f"Run {run_id}")))


def current(folder: Path, before: str | None = None) -> Selection:
    """Take each site and design from its own last run, or its last `before` some run."""
    require_results(folder)
    recorded = _recorded(folder)
    if before:
        recorded = recorded[recorded["run_id"] < before]
    picks = _last_of_each(recorded[recorded["has_cases"]])
    newest = recorded["run_id"].max() if len(recorded) else find_run(folder, "last")
    return Selection(newest, picks, tuple(_failed_since(recorded, picks)))


def repeated(folder: Path, repeats: str, rerun_id: str) -> Selection:
    """Return what a rerun repeats: one run, or what was current before it."""
    return current(folder, before=rerun_id) if repeats == CURRENT else Selection(repeats)


def each_sites_earlier(folder: Path, shown: Selection) -> Selection:
    """Take each site of some runs from its own run before that, if it has one."""
    stored = _recorded(folder).query("has_cases")
    own = stored[stored["run_id"] == shown.newest] if shown.picks is None else shown.picks
    earlier = stored[
        stored["run_id"] < stored["site"].map(own.groupby("site")["run_id"].min()).fillna("")
    ]
    picks = earlier[earlier["run_id"] == earlier.groupby("site")["run_id"].transform("max")]
    return Selection(
        picks["run_id"].max() if len(picks) else shown.newest, picks[PICK].reset_index(drop=True)
    )


def _scheduled_study(folder: Path, run_id: str, recorded: pd.DataFrame) -> Selection:
    """Take every site of a study, since a schedule runs one at a time."""
    study = stored_values(folder, run_id)
    sites = list(dict.fromkeys([*study.get("sites", ()), *study.get("other_sites", ())]))
    designs = [*study.get("designs", ()), *study.get("other_designs", ())]
    if not sites:
        raise InputError(f"The study of run {run_id} is damaged or gone. Name `last` or `current`.")
    has_own_weather = any(
        site.get("weather") or site.get("climate") for site in study["sites"].values()
    )
    if not study.get("other_sites") and not has_own_weather:  # it lists none, and takes the bundled
        sites = list(dict.fromkeys([*sites, *bundled_sites()]))
    of_study = recorded[recorded["site"].isin(sites) & recorded["design"].isin(designs)]
    stored = of_study[of_study["has_cases"]]
    # Another study's run of the same names counts only where this study has none.
    is_own = stored["study"].fillna("") == (study.get("path") or "")
    picks = _last_of_each(pd.concat([stored[~is_own], stored[is_own]]))
    doubts = list(_failed_since(of_study, picks))
    waiting = [site for site in sites if site not in set(of_study["site"])]
    if waiting:
        text = f"No run of {first_few(waiting, _MOST_NAMED)} is stored yet."
        doubts.append(noted("no_run_yet", text))
    doubts += _left_out(recorded, picks, "This study")
    return Selection(run_id, picks, tuple(doubts))


def _recorded(folder: Path) -> pd.DataFrame:
    """Return a row for each run, site and design, oldest first."""
    keys = [*PICK, "command", "study"]
    rows = read(folder, ["runs"], lambda seen: seen.dataset("runs").to_table([*keys, "status"]))
    distinct = rows.group_by([*keys, "status"]).aggregate([]).to_pandas().dropna(subset="site")
    distinct["has_cases"] = distinct["status"] != "failed"
    ordered = distinct.sort_values(["run_id", "has_cases"])
    return ordered.drop_duplicates(PICK, keep="last").drop(columns="status")


def _last_of_each(recorded: pd.DataFrame) -> pd.DataFrame:
    last = recorded.drop_duplicates(["site", "design"], keep="last")
    return last[PICK].reset_index(drop=True)


def _left_out(recorded: pd.DataFrame, shown: pd.DataFrame, subject: str) -> Iterator[Doubt]:
    others = sorted(set(recorded.loc[recorded["has_cases"], "site"]) - set(shown["site"]))
    if others:
        yield noted(
            "other_sites",
            f"{subject} leaves out {first_few(others, _MOST_NAMED)}, which the folder also holds. "
            "`current` shows each site and design from its own last run.",
        )


def _failed_since(recorded: pd.DataFrame, picks: pd.DataFrame) -> Iterator[Doubt]:
    """Say where the newest attempt failed, so that older results or none are shown."""
    shown_run = picks.groupby("site")["run_id"].max()
    failed = recorded[~recorded["has_cases"]].groupby("site")["run_id"].max()
    sites = [str(site) for site, run_id in failed.items() if run_id > shown_run.get(site, "")]
    if sites:
        yield noted(
            "last_run_failed",
            f"The last run of {first_few(sites, _MOST_NAMED)} failed, so its earlier results are "
            "shown, if it has any. The table runs gives the reason.",
        )
