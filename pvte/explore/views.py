"""What the page shows of some choices. Every number and sentence is the comparison's own."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Any

from markupsafe import Markup

from pipelines.findings import summary, summary_tables
from pipelines.findings import verdict as wording
from pipelines.findings.design_words import in_words
from pipelines.findings.te_layer import NoLayerGains
from pipelines.in_memory import evaluate
from pipelines.reports.template import drawn, rendered
from pipelines.results import Results
from pvte.explore.choices import Choices, Typed, for_the_page
from pvte.explore.curves import curve
from pvte.explore.uploads import Uploads
from pvte_common.doubts import labelled
from pvte_common.errors import InputError, RunError
from pvte_core import baselines


@dataclass(frozen=True)
class Answer:
    choices: Choices
    results: Results | None = None  # None if a field is wrong
    lead: str = ""  # HTML, as are the next two
    details: str = ""
    about_weather: str = ""


def answer_to(typed: Typed, uploads: Uploads) -> Answer:
    with collected_warnings():
        choices = Choices(typed, uploads)
        results = None
        if not choices.errors:
            with choices.blamed("design"):
                try:
                    results = evaluate(study=choices.study())
                except RunError as error:
                    raise InputError(str(error)) from None
    weather = choices.site.weather
    about_weather = ""
    if weather:
        about_weather = _part("weather", summary=weather.summary(), for_the_page=for_the_page)
    if not results:
        return Answer(choices, about_weather=about_weather)

    findings = results.findings
    name = choices.design.base
    verdict = next((each for each in results.verdicts if each.design == name), None)
    sentences = [*wording.grounds(verdict), *wording.caveats(verdict)] if verdict else []
    lead = _part(
        "lead",
        headline=wording.advice(verdict) if verdict else findings[0],
        grounds=list(map(for_the_page, sentences)),
        doubts=[for_the_page(labelled(doubt)) for doubt in results.doubts],
    )
    details = _part(
        "details",
        add_ons=summary_tables.all_add_ons(results.by_prices(results.best), results.verdicts),
        others=[each for each in results.verdicts if each is not verdict],
        sentences=[*summary.essentials(findings), *summary.caveats(findings)],
        in_words={name: in_words(design) for _, name, design in results.given_designs()},
        economics=results.terms,
    )
    return Answer(choices, results, lead, details, about_weather)


def view(name: str, answer: Answer, settings: Typed) -> str:
    """Return the figures and tables of one tab, or why it has none."""
    assert answer.results
    try:
        with collected_warnings():  # the answer has given them
            return _part("view", parts=VIEWS[name](answer.results, answer.choices, settings))
    except (InputError, RunError) as error:
        return _part("view", parts=[str(error)])


def _verdict(results: Results, choices: Choices, _: Typed) -> list[Any]:
    verdicts = [each for each in results.verdicts if each.steps_kwh]
    figures = [results.plot("waterfall", design=each.design) for each in verdicts]
    ends = [end for figure in figures for end in figure.axes[0].get_xlim()]
    for figure in figures:  # a pinned design's bars must be comparable
        figure.axes[0].set_xlim(min(ends), max(ends))
    reasons = [str(each) for each in results.findings if isinstance(each, NoLayerGains)]
    return [*map(drawn, figures), *reasons]


def _sites(_: Results, choices: Choices, __: Typed) -> list[Any]:
    results = evaluate(study=choices.study(choices.every_site()))
    is_priced = any(each.npv is not None for each in results.verdicts)
    tables = [
        *summary_tables.all_add_ons(results.by_prices(results.best), results.verdicts),
        summary_tables.site_differences(results.best),
    ]
    return [
        str(results.findings[0]),
        *(table for table in tables if table.rows),
        *summary.caveats(results.findings),
        *(for_the_page(labelled(doubt)) for doubt in results.doubts),
        drawn(results.plot("add_ons" if is_priced else "yields")),
        drawn(results.plot("climates")),
    ]


def _beside_the_reference(results: Results, choices: Choices) -> Results:
    """Add the PV module without its add-on, where that is what the verdict is against."""
    rivals = {each.design: each.rival for each in results.verdicts}
    design = choices.design.design
    if not design or rivals.get(choices.design.base) != "reference":
        return results
    designs: dict[str, Any] = {name: chosen.table for name, chosen in choices.designs.items()}
    designs["no add-on"] = baselines(design)[0]
    return evaluate(study=replace(choices.study(), designs=designs))


def _months(results: Results, choices: Choices, _: Typed) -> list[Any]:
    return [drawn(_beside_the_reference(results, choices).plot("monthly_yield"))]


def _day(results: Results, choices: Choices, settings: Typed) -> list[Any]:
    both = _beside_the_reference(results, choices)
    return [drawn(both.plot("day", start=settings.get("day") or None))]


def _losses(results: Results, _: Choices, __: Typed) -> list[Any]:
    return [drawn(results.plot("loss_calendar"))]


def _stack(results: Results, choices: Choices, _: Typed) -> list[Any]:
    return [drawn(results.plot("stack", design=choices.design.base))]


def _part(macro: str, **values: Any) -> Markup:
    return Markup(rendered("explorer_parts", part=macro, values=values))


VIEWS: dict[str, Callable[[Results, Choices, Typed], list[Any]]] = {
    "verdict": _verdict,
    "sites": _sites,
    "months": _months,
    "day": _day,
    "losses": _losses,
    "stack": _stack,
    "curve": curve,
}


_collected: ContextVar[list[str]] = ContextVar("collected")


def take_over_warnings() -> None:
    """Call it once, in a process that only serves the page."""

    def keep(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
        if issubclass(category, UserWarning):
            _collected.get([]).append(str(message))

    warnings.showwarning = keep
    warnings.filterwarnings("always", category=UserWarning, append=True)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    texts: list[str] = []
    token = _collected.set(texts)
    try:
        yield texts
    finally:
        _collected.reset(token)
