"""`evaluate`: a comparison in memory, with no results folder, Prefect or DuckDB."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import lru_cache
from typing import Any

from pipelines.comparison.comparison import Comparison
from pipelines.money.price_checks import require_sound_prices
from pipelines.results import Results, results_of
from pipelines.simulation.batch_solver import Solved, Solver
from pipelines.simulation.case_source import failure
from pipelines.simulation.cases import Batch, Case, case_id, twin_id
from pipelines.simulation.ingest import ingest
from pipelines.simulation.memory_cases import MemoryCases
from pipelines.simulation.site_doubts import site_doubts
from pipelines.study.economics import Prices
from pipelines.study.plan import Plan, variant_of
from pipelines.study.run_options import PathLike, RunOptions
from pipelines.study.site import SERVICES, Site
from pipelines.study.study import Designs, Sites, Study, as_tables
from pipelines.study.study_file import study_file_of, unchecked_study
from pipelines.study.sweep import variant_label, variants
from pvte_common.doubts import Doubt
from pvte_common.errors import InputError, about
from pvte_core import ConvergenceError
from weather import Weather

Failures = dict[tuple[str, str], Exception]  # the first, by site and design
_WEATHERS_KEPT = 6  # each with the irradiance on its last mounts, and its baselines


def evaluate(
    sites: Sites = (),
    designs: Designs = (),
    *,
    overrides: Mapping[str, Any] | None = None,
    economics: Prices = None,
    sweep: Mapping[str, Any] | None = None,
    study: PathLike | Study | None = None,
) -> Results:
    """Compare designs at sites over a year, in memory. Nothing is written.

    Parameters
    ----------
    sites : sequence or mapping, optional
        Names, or `Weather` objects, which a mapping names. The default is the study's sites, or
        the three bundled ones.
    designs : sequence or mapping, optional
        Names, or `Design` objects, which a mapping names. The default is the study's designs, or
        the five of a default run.
    overrides : mapping, optional
        Design values by dotted key, in SI units with °C and degrees.
    economics : Economics or mapping, optional
        Prices by key, such as ``{"price": 0.2}``.
    sweep : mapping, optional
        Lists of values by key, or ranges such as ``"0.001:0.01:20:log"``.
    study : path or Study, optional
        A study to take the sites, designs and prices from.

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
    Do not buy the TEG and fins (teg-fins at roof). On this 5 kWp array the add-on gains 52 kWh...
    """
    arguments = dict(locals())
    given: dict[str, Weather] = {}

    def name_for(weather: Weather) -> str:
        given[f"weather-{len(given)}-in-memory"] = weather
        return list(given)[-1]

    options = RunOptions(**as_tables(arguments, name_for))
    file = study_file_of(options)
    plan = unchecked_study(options, file).checked(options.overrides, file.designs)
    require_sound_prices(plan)

    solved = []
    doubts: list[Doubt] = []
    failures: Failures = {}
    taken_ids: set[str] = set()
    for name, site in plan.sites.items():
        with about(f"Site {name!r}"):
            in_memory = given.get(site.path.name) if site.path else None
            weather = in_memory or _weather_of(name, site)
            doubts += [each for own in site_doubts(plan, name, weather).values() for each in own]
        solved.append(_solve_site(plan, name, weather, taken_ids, failures))
    solved = [site for site in solved if site.cases]
    if not solved:
        raise next(iter(failures.values()))
    doubts += [failure(site, design, str(error)) for (site, design), error in failures.items()]
    return results_of(Comparison(MemoryCases(plan, solved, doubts)))


def _solve_site(
    plan: Plan, site: str, weather: Weather, taken_ids: set[str], failures: Failures
) -> Solved:
    solver, weather = _solver_for(_Content.of(weather))
    solved = Solved(Batch(site, weather, [], plan.writes_hourly))
    for name, changes in _variants(plan):
        try:
            design = variant_of(plan.designs[name], changes)
            identity = case_id(weather, design)
            if identity in taken_ids:
                identity = twin_id(identity, site, name)
            if identity in taken_ids:  # two spellings of one value
                continue
            case = Case(identity, name, variant_label(changes), design)
            solved.cases.append(solver.solve(case, plan.writes_hourly))
        except (ConvergenceError, InputError) as error:
            failures.setdefault((site, name), error)
        else:
            solved.batch.cases.append(case)
            taken_ids.add(identity)
    return solved


def _variants(plan: Plan) -> Iterator[tuple[str, dict[str, Any]]]:
    for name, design in plan.designs.items():
        for changes in variants(design, plan.sweep):
            yield name, changes


def _weather_of(name: str, site: Site) -> Weather:
    if site.path or site.weather in SERVICES:  # a file or a download can change
        return ingest(name, site)
    return _synthetic_year(name, site.model_dump_json())


@lru_cache(_WEATHERS_KEPT)
def _synthetic_year(name: str, site_json: str) -> Weather:
    return ingest(name, Site.model_validate_json(site_json))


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
