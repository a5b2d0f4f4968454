"""The verdict on the page's study. Every number and sentence is the comparison's own."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from markupsafe import Markup

from pipelines.findings import summary, summary_tables
from pipelines.findings import verdict as wording
from pipelines.findings.design_words import in_words
from pipelines.in_memory import evaluate
from pipelines.reports.template import rendered
from pipelines.results import Results
from pipelines.study.quotes import has_addon
from pvte.explore.choices import Choices
from pvte.explore.differences import differences
from pvte.explore.draft import Draft
from pvte.explore.messages import field_of_setting, for_the_page
from pvte.explore.uploads import Uploads
from pvte_common.doubts import labelled
from pvte_common.errors import InputError
from pvte_common.number_formats import total


@dataclass(frozen=True)
class Answer:
    choices: Choices
    results: Results | None = None  # None if a field is wrong
    html: dict[str, str] = field(default_factory=dict)  # by the id of its element
    asked: dict[str, str] = field(default_factory=dict)  # what withholds figures, by its field


def answer_to(draft: Draft, uploads: Uploads) -> Answer:
    choices = Choices(draft, uploads)
    changes = differences(choices)
    results = None
    if not choices.errors:
        with choices.blamed("design"):
            # A copy that is still the same has nothing to be judged by.
            results = _evaluated(choices, is_alone=not changes and has_addon(choices.design))
    weather = choices.weather
    html = {"weather": part("weather", summary=weather.summary()) if weather else ""}
    if not results:
        return Answer(choices, html=html)

    findings = results.findings
    verdict = next((each for each in results.verdicts if each.design == draft.design), None)
    warnings = [*(wording.caveats(verdict) if verdict else ()), *map(labelled, results.doubts)]
    if not changes and draft.against not in (None, draft.design):
        changes = ["It is the same so far."]
    html["headline"] = part(
        "headline",
        headline=wording.advice(verdict) if verdict else findings[0],
        figures=_in_short(verdict) if verdict else "",
        warnings=len(warnings),
    )
    html["grounds"] = part(
        "grounds",
        grounds=list(wording.grounds(verdict)) if verdict else [],
        warnings=warnings,
        against=draft.against,
        changes=changes,
        alone=_advice_alone(choices) if verdict and verdict.against else None,
    )
    tables = summary_tables.all_add_ons(results.by_prices(results.best), results.verdicts)
    html["details"] = part(
        "details",
        tables=[*tables, summary_tables.ageing_and_ceiling(results.best)],
        sentences=[*summary.essentials(findings), *summary.caveats(findings)],
        in_words={name: in_words(design) for _, name, design in results.given_designs()},
        economics=results.terms,
    )
    refusals = (doubt for doubt in results.doubts if doubt.outcome == "refused")
    asked = {key: doubt.text for doubt in refusals if (key := field_of_setting(doubt.setting))}
    return Answer(choices, results, html, asked)


def _evaluated(choices: Choices, is_alone: bool) -> Results:
    draft = choices.draft
    study = choices.study([draft.site], [draft.design])
    return evaluate(
        study=replace(study, against=None) if is_alone else study, designs=[draft.design]
    )


def _advice_alone(choices: Choices) -> str | None:
    """The better of two add-ons may still not be worth buying."""
    if has_addon(choices.design):
        with suppress(InputError):
            return wording.advice(_evaluated(choices, is_alone=True).verdicts[0])
    return None


def _in_short(verdict: wording.Verdict) -> str:
    if verdict.extra_ac_kwh is None:
        return ""
    npv = "" if verdict.npv is None else f", NPV {total(verdict.npv, '+')} {verdict.currency}"
    each = "" if verdict.area_m2 else " for each m²"
    return f"{total(verdict.extra_ac_kwh, '+')} kWh a year{npv}{each}."


def part(macro: str, **values: Any) -> Markup:
    return Markup(rendered("explorer_parts", part=macro, values=values, worded=for_the_page))
