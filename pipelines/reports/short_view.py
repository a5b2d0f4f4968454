"""A comparison's answer in a few lines, for `print` and for a notebook."""

from textwrap import fill

import pandas as pd

from pipelines.comparison.comparison import Comparison
from pipelines.comparison.comparison_findings import findings_of
from pipelines.findings import summary
from pipelines.findings.summary_tables import Table, all_add_ons
from pipelines.reports.template import rendered
from pvte_common.doubts import labelled

_MOST_ROWS = 30


def as_text(found: Comparison) -> str:
    findings = findings_of(found)
    verdicts = summary.in_full(findings)
    blocks = [] if findings[0] in verdicts else [fill(str(findings[0]), 80)]
    for verdict in verdicts:
        blocks += [fill(str(verdict), 80), "\n".join(summary.waterfall_lines(verdict))]
    tables = _add_ons(found)
    for table in tables:
        columns = {title.replace("\n", " "): cells for title, cells in table.columns.items()}
        blocks.append(f"{table.title}\n{pd.DataFrame(columns).to_string(index=False)}")
    notes = [table.note for table in tables]
    sentences = [*notes, *summary.essentials(findings), *summary.caveats(findings)]
    blocks.append(fill(" ".join(filter(None, sentences)), 80))
    blocks += [fill(labelled(doubt), 80) for doubt in found.doubts]
    return "\n\n".join(filter(None, blocks))


def as_html(found: Comparison) -> str:
    findings = findings_of(found)
    return rendered(
        "notebook",
        answer=findings[0],
        verdicts=summary.in_full(findings),
        waterfall_lines=summary.waterfall_lines,
        add_ons=_add_ons(found),
        sentences=[*summary.essentials(findings), *summary.caveats(findings)],
        doubts=list(map(labelled, found.doubts)),
    )


def _add_ons(found: Comparison) -> list[Table]:
    return all_add_ons(found.by_prices(found.best.head(_MOST_ROWS)), found.verdicts)
