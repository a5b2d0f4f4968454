"""`evaluate` and `simulate`: the path of a run, without the store and without Prefect."""

import hashlib
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import lru_cache, partial
from typing import Any

import pandas as pd

from pipelines.results import Results
from pipelines.runner.plans import plan_for
from pipelines.simulation.batch_solver import Solver, solve
from pipelines.simulation.case_source import failure
from pipelines.simulation.cases import (
    Batch,
    Case,
    CaseLabel,
    Identities,
    case_id,
    cases_of,
)
from pipelines.simulation.columns import schema
from pipelines.simulation.ingest import ingest
from pipelines.simulation.memory_cases import MemoryCases
from pipelines.simulation.result_tables import build_tables
from pipelines.simulation.site_doubts import site_doubts
from pipelines.study.economics import Prices
from pipelines.study.plan import variant_of
from pipelines.study.run_options import PathLike, RunOptions
from pipelines.study.study import Designs, Sites, Study, as_tables
from pvte_common.doubts import Doubt
from pvte_common.errors import InputError, about
from pvte_core import Design, load_design
from weather import Weather
from weather.irradiance.mount_irradiance import irradiance_notes

_WEATHERS_KEPT = 6  # each with the irradiance on its last mounts, and its baselines


def evaluate(
    sites: Sites = (),
    designs: Designs = (),
    *,
    overrides: Mapping[str, Any] | None = None,
    economics: Prices = None,
    sweep: Mapping[str, Any] | None = None,
    study: PathLike | Study | None = None,
    against: str | None = None,
) -> Results:
    """Compare designs at sites over a year, in memory. Nothing is written.

    Parameters
    ----------
    sites : sequence or mapping, optional
        Names, or `Weather` objects, which a mapping names. The default is the study's sites, or
        the three bundled ones.
    designs : sequence or mapping, optional
        Names, or `Design` objects, which a mapping names. The default is the study's designs, or
        the six of a default run.
    overrides : mapping, optional
        Design values by dotted key, in SI units with °C and degrees.
    economics : Economics or mapping, optional
        Prices by key, such as ``{"price": 0.2}``.
    sweep : mapping, optional
        Lists of values by key, or ranges such as ``"0.001:0.01:20:log"``.
    study : path or Study, optional
        A study to take the sites, designs and prices from.
    against : str, optional
        The design that the others are judged against. By default, each has its own reference PV
        module, or what its study names.

    Returns
    -------
    Results
        Its `table` is what `compare` returns. A case that cannot be solved is in its `doubts`.

    Raises
    ------
    InputError, ConvergenceError
        For bad input, or if no case can be solved.

    Examples
    --------
    >>> import pvte
    >>> roof = pvte.bundled_year("madinah")
    >>> found = pvte.evaluate({"roof": roof}, ["teg-fins"], overrides={"system.size_kw": 5})
    >>> print(found.verdicts[0])  # doctest: +ELLIPSIS
    Do not buy the TEG and fins (teg-fins at roof). On this 5 kWp array the add-on gains 28.6 ...
    """
    plan = plan_for("run", RunOptions(**as_tables(locals())))
    identities = Identities(plan, {})
    failures: dict[tuple[str, str], Exception] = {}  # the first, by site and design
    doubts: list[Doubt] = []
    solved = []
    for name, site in plan.sites.items():
        with about(f"Site {name!r}"):
            solver, weather = _solver_for(_Content.of(ingest(name, site)))
            doubts += [each for own in site_doubts(plan, name, weather).values() for each in own]
        note = partial(_note_failure, failures, name)
        cases = list(cases_of(plan, name, weather, identities, note))
        of_site = solve(Batch(name, weather, cases, plan.writes_hourly), solver)
        for case in cases:
            if case.case_id in of_site.failures:
                note(case.label, of_site.failures[case.case_id])
        if of_site.cases:
            solved.append(of_site)
    if not solved:
        raise next(iter(failures.values()))
    doubts += [failure(site, design, str(error)) for (site, design), error in failures.items()]
    return Results(MemoryCases(plan, solved, doubts))


def _note_failure(
    failures: dict[tuple[str, str], Exception], site: str, label: CaseLabel, error: Exception
) -> None:
    failures.setdefault((site, label.design), error)


def simulate(
    weather: Weather, design: Design | str, hourly: bool = True
) -> dict[str, pd.DataFrame]:
    """Simulate one design in one weather, in memory and without Prefect.

    Parameters
    ----------
    weather : Weather
        From `read_weather`, `bundled_year` or another source.
    design : Design or str
        From `load_design`, or a preset's name.
    hourly : bool, default True
        Whether to return every step too.

    Returns
    -------
    dict of pandas.DataFrame
        The tables that a run would store, such as ``"annual"``, ``"monthly"`` and ``"hourly"``.
        A column's name ends in its unit.

    Examples
    --------
    >>> import pvte
    >>> year = pvte.simulate(pvte.bundled_year("madinah"), "teg")["annual"].iloc[0]
    >>> print(f"{year.net_kwh_m2:.0f} kWh/m², with a net TE gain of {year.te_gain_kwh_m2:+.1f}")
    458 kWh/m², with a net TE gain of -1.6
    """
    if not isinstance(weather, Weather):
        raise InputError("simulate takes a Weather. Make one with pvte.read_weather(path).")
    design = variant_of(load_design(design), {})
    mount = design.mount
    for note in irradiance_notes(weather, mount.tilt, mount.azimuth, mount.tracking):
        warnings.warn(str(note), stacklevel=2)
    case = Case(case_id(weather, design), "design", "", design)
    solved = solve(Batch(weather.origin, weather, [case], hourly))
    if solved.failures:
        raise solved.failures[case.case_id]
    tables = build_tables(solved)
    return {name: table.cast(schema(name)).to_pandas() for name, table in tables.items()}


@dataclass(frozen=True)
class _Content:
    """Weather as a key. It goes by the values, since a caller may change the table in place."""

    key: str
    weather: Weather = field(compare=False)

    @classmethod
    def of(cls, weather: Weather) -> "_Content":
        table = weather.table
        digest = hashlib.sha1(table.index.asi8.tobytes(), usedforsecurity=False)
        digest.update(table.to_numpy().tobytes())
        others = [getattr(weather, each.name) for each in fields(weather) if each.name != "table"]
        return cls(repr([digest.hexdigest(), list(table), table.index.tz, *others]), weather)


@lru_cache(_WEATHERS_KEPT)
def _solver_for(content: _Content) -> tuple[Solver, Weather]:
    own = replace(content.weather, table=content.weather.table.copy())
    return Solver(own), own
