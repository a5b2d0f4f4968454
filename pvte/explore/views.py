"""The figures and tables of the page's tabs."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from pipelines.figures.energy_charts import with_monthly_gains
from pipelines.figures.style import for_a_phone
from pipelines.findings import summary, summary_tables
from pipelines.findings.te_layer import NoLayerGains
from pipelines.in_memory import evaluate
from pipelines.reports.loss_sheet import loss_sheet
from pipelines.reports.template import drawn
from pipelines.results import Results
from pvte.explore.answer import Answer, part
from pvte.explore.choices import Choices
from pvte.explore.curves import curve
from pvte_common.doubts import labelled
from pvte_common.errors import InputError, RunError
from pvte_common.wording import unused_name
from pvte_core import baselines

Settings = Mapping[str, str]
_MOST_DESIGNS = 8


def view(name: str, answer: Answer, settings: Settings) -> str:
    """Return the figures and tables of one tab, or why it has none."""
    assert answer.results
    try:
        with for_a_phone(settings.get("is_narrow") == "true"):
            return part("view", parts=VIEWS[name](answer.results, answer.choices, settings))
    except (InputError, RunError) as error:
        return part("view", parts=[str(error)])


def _verdict(results: Results, _: Choices, __: Settings) -> list[Any]:
    verdicts = [each for each in results.verdicts if each.steps_kwh]
    figures = [drawn(results.plot("waterfall", design=each.design)) for each in verdicts]
    return [*figures, *(str(each) for each in results.findings if isinstance(each, NoLayerGains))]


def _at_all_sites(choices: Choices, designs: list[str]) -> tuple[Results, list[str]]:
    """Return the results at each site that has weather, and what they leave out."""
    sites, remarks = choices.sites_to_compare()
    results = evaluate(study=replace(choices.study(sites, designs), hourly=False), designs=designs)
    if set(sites) - set(choices.draft.sites):
        remarks.append("The bundled sites are here for comparison, and are not in your study.")
    return results, [*remarks, *map(labelled, results.doubts)]


def _sites(_: Results, choices: Choices, __: Settings) -> list[Any]:
    draft = choices.draft
    designs = list(dict.fromkeys([draft.design, *filter(None, [draft.against]), *draft.designs]))
    results, remarks = _at_all_sites(choices, designs[:_MOST_DESIGNS])
    if designs[_MOST_DESIGNS:]:
        remarks.append(f"These are the first {_MOST_DESIGNS} designs. The report has all.")
    parts: list[Any] = []
    if of_sites := summary.about_sites(results.findings):
        parts += [
            " ".join([of_sites.ranking, *of_sites.reasons]),
            " ".join([*of_sites.layers, *of_sites.losses]),
            summary_tables.sites_in_short(results.best, of_sites.design),
        ]
    per_m2 = results.best.assign(array_m2=float("nan"))
    return [
        *parts,
        str(results.findings[0]),
        *summary_tables.all_add_ons(results.by_prices(per_m2), results.verdicts),
        *summary.caveats(results.findings),
        *remarks,
        drawn(results.plot("climates")),
    ]


def _losses(shown: Results, choices: Choices, _: Settings) -> list[Any]:
    results, remarks = _at_all_sites(choices, shown.designs)
    of_sites = summary.about_sites(results.findings)
    return [
        *(of_sites.losses if of_sites else ()),
        loss_sheet(results, "loss_calendar", results.sites, results.designs),
        summary_tables.heat_losses(results.best),
        *remarks,
    ]


def _beside_the_reference(results: Results, choices: Choices) -> Results:
    """Add the PV module without its add-on, where that is what the verdict is against."""
    draft = choices.draft
    if not any(each.rival == "reference" for each in results.verdicts):
        return results
    study, plain = (
        choices.study([draft.site], [draft.design]),
        unused_name("no add-on", draft.designs),
    )
    assert isinstance(study.designs, dict)
    designs = study.designs | {plain: baselines(choices.design)[0]}
    return evaluate(
        study=replace(study, designs=designs, against=None), designs=[draft.design, plain]
    )


def _months(results: Results, choices: Choices, _: Settings) -> list[Any]:
    figures = [_beside_the_reference(results, choices).plot("monthly_yield")]
    if len(with_monthly_gains(results)):
        figures.append(results.plot("monthly_gain"))
    return list(map(drawn, figures))


def _day(results: Results, choices: Choices, settings: Settings) -> list[Any]:
    both = _beside_the_reference(results, choices)
    return [drawn(both.plot("day", start=settings.get("day") or None))]


def _stack(results: Results, _: Choices, __: Settings) -> list[Any]:
    return [drawn(results.plot("stack", design=name)) for name in results.designs]


VIEWS: dict[str, Callable[[Results, Choices, Settings], list[Any]]] = {
    "sites": _sites,
    "verdict": _verdict,
    "months": _months,
    "day": _day,
    "losses": _losses,
    "stack": _stack,
    "curve": curve,
}
