"""Makes docs/keys.md from the models: `python -m tests.key_tables`."""

import re
from typing import get_args

from pipelines.study.economics import SINGLE_VALUES, SOURCES, Economics
from pvte_common.parameters import described, leaf_fields, limits
from pvte_core import Design
from pvte_core.design.hardware_limits import DEMONSTRATED
from pvte_core.design.overrides import DESIGN_FIELDS, models_of
from tests.support import ROOT

INTRODUCTION = """# Parameters and prices

Every parameter of a design, by its dotted key, and every price. `python -m tests.key_tables` makes
this page.

Units are SI, with °C and degrees. `pvte designs NAME` shows a design's values, and `"auto"` unsets
a parameter that allows it. The `model` of `surfaces`, `te` and `sink` decides which other keys that
section has. [A guide](hardware.md) shows them in use, and
[the models](models.md#surfaces) list the wind correlations.

"A sheet" has a `thickness` (m; 0 leaves it out), a `conductivity` (W/m/K) and a `heat_capacity`
(J/m³/K), as in `layers.glass.thickness`. `te.ceramic` is each of the two plates, and `te.spreader`
a sheet over the whole back, of aluminium unless it says otherwise.
"""
OTHER_LIMITS = """\
Nor does pvte [recommend](decisions.md#validity) a ZT above 3.1, a cell that converts over 55 % of
what it absorbs, an efficiency above 0.35 without III-V cells, a concentrator whose optical
efficiency is above 0.95, a panel over 16 times as wide as its `surfaces.length`, or a rated sink
that conducts over 5000 W/K for each m² of aperture or 100 W/K for each kg.
"""
OF_A_LAYER = r"(?<=\w)(\.\w+)\.(thickness|conductivity|heat_capacity)$"


def table(title, headings, rows):
    lines = (f"| {' | '.join(row)} |" for row in (headings, ["---"] * len(headings), *rows))
    return "\n".join([f"## {title}", "", *lines, ""])


def _range(field):
    choices = [
        each for kind in (field.annotation, *get_args(field.annotation)) for each in get_args(kind)
    ]
    names = dict.fromkeys(f"`{each}`" for each in choices if isinstance(each, str))
    return described(field, "range") or ", ".join(names)


def section(name):
    kinds, rows = get_args(Design.model_fields[name].annotation), {}
    for key, field in DESIGN_FIELDS.items():
        if not key.startswith(f"{name}."):
            continue
        short = re.sub(OF_A_LAYER, r"\1", key)
        told = [_range(field), field.description] if short == key else ["", "A sheet"]
        having = [k for k in kinds if key.removeprefix(f"{name}.") in leaf_fields(k)]
        if key == f"{name}.model" and kinds:
            told = [", ".join(f"`{model}`" for model in models_of(name)), "The model"]
        models = ", ".join(kind.model_fields["model"].default for kind in having)
        rows[short] = [
            f"`{short}`",
            *told,
            *["all" if having == list(kinds) else models] * bool(kinds),
        ]
    return table(name, ["Key", "Range", "Meaning", *["Of the models"] * bool(kinds)], rows.values())


def known_hardware():
    ranges = dict(DEMONSTRATED)
    for name in ("te", "sink"):
        for kind in models_of(name).values():
            ranges |= {f"{name}.{key}": ends for key, ends in kind.demonstrated.items()}
    for key, (low, high) in ranges.items():
        lowest, highest = limits(DESIGN_FIELDS[key])
        sides = [f"below {low:g}"] * (low > lowest) + [f"above {high:g}"] * (high < highest)
        yield f"`{key}`", f"{' or '.join(sides)} {described(DESIGN_FIELDS[key], 'unit')}".strip()


def prices():
    for name, field in SINGLE_VALUES.items():
        default = "auto" if field.default is None else field.default
        shown = (
            f"{default if isinstance(default, str) else f'{default:g}'} {described(field, 'unit')}"
        )
        source = "" if name == "currency" else SOURCES.get(name, "Assumed")
        yield f"`{name}`", shown.strip(), field.description, source
    yield "`quotes.NAME`", "none", Economics.model_fields["quotes"].description, ""


def markdown():
    parts = (
        *map(section, Design.model_fields),
        table("economics", ["Key", "Default", "Meaning", "Source"], prices()),
        "The default prices are in US dollars. Their sources were seen as abstracts or excerpts.\n",
        table("Known hardware", ["Key", "Not recommended"], known_hardware()),
    )
    return "\n".join([INTRODUCTION, *parts, OTHER_LIMITS])


if __name__ == "__main__":
    (ROOT / "docs/keys.md").write_text(markdown(), encoding="utf-8")
