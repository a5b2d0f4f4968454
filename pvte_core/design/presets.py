"""Designs by name, and the two baselines that each is compared with."""

import warnings
from collections.abc import Mapping
from functools import cache
from typing import Any

from pvte_common.bundled import read_toml, toml_names
from pvte_common.errors import InputError, raise_refusals, suggest
from pvte_common.parameters import flatten
from pvte_core.design.cover_and_splitter import Absorber
from pvte_core.design.derived import cell_technology, has_glazing
from pvte_core.design.design import Design, with_resolved_sink
from pvte_core.design.design_doubts import design_doubts
from pvte_core.design.devices.te_device import NoLayer
from pvte_core.design.overrides import changed_design, with_typed_values
from pvte_core.design.phase_change_layer import NO_PCM
from pvte_core.design.receiver_parts import NO_COVER, NO_SPLITTER, cell_part
from pvte_core.design.sinks.convection_factor import FactorSink
from pvte_core.design.unused_keys import changed_keys, unstated_control_doubts, unused_key_doubts
from pvte_core.errors import DesignWarning

_NO_SINK, _NO_ABSORBER = FactorSink(), Absorber()


def preset_names() -> list[str]:
    """Return the names of the bundled designs.

    Returns
    -------
    list of str
        The names that `load_design` takes, the everyday designs first.

    Examples
    --------
    >>> import pvte
    >>> pvte.preset_names()[:3]
    ['pv', 'pv-fins', 'pv-wet']
    """
    return sorted(toml_names("designs"), key=lambda name: (read_preset(name).get("rank", 99), name))


@cache
def read_preset(name: str) -> dict[str, Any]:
    return read_toml(f"designs/{name}")


def load_design(base: str | Design, overrides: Mapping[str, Any] | None = None) -> Design:
    """Return a preset, or another design, with some of its parameters changed.

    Parameters
    ----------
    base : str or Design
        A name from `preset_names`, or a design.
    overrides : mapping, optional
        Values by dotted key, in SI units with °C and degrees. ``"auto"`` unsets one.

    Returns
    -------
    Design
        A new, frozen design.

    Raises
    ------
    InputError
        For an unknown name or key, or a value that is out of its range or is a slip.

    Warns
    -----
    DesignWarning
        For a value that has no effect, or for an assumption that the design rests on.

    Examples
    --------
    >>> import pvte
    >>> design = pvte.load_design("teg", {"te.leg_length": 0.002, "pv.cell": "TOPCon"})
    >>> design.te.leg_length, design.pv.efficiency
    (0.002, 0.23)
    """
    design = _preset(base) if isinstance(base, str) else base
    if not overrides:
        return design
    known = design_doubts(design)
    design = with_typed_values(design, overrides)
    typed = flatten(overrides)
    found = [*design_doubts(design), *unstated_control_doubts(typed, design)]
    raise_refusals(found)
    # A design can be built in steps, so a value that has no effect yet stops nothing here.
    found += unused_key_doubts(changed_keys(typed, design), [design], typed)
    for doubt in found:
        if doubt.setting and doubt not in known:
            warnings.warn(doubt.text, DesignWarning, stacklevel=2)
    return design


def baselines(design: Design | str) -> tuple[Design, Design]:
    """Return the two designs that a hybrid is compared with.

    Both keep its cell, mount and optics. The ceramic plates and contacts go with the TE layer, and
    so do a cover and a splitter, which are there for its sake. Where each TE module has a sink of
    its own, those sinks stay in their places. A run gives `sink_only` the cover or the splitter
    back where it yields more with it. A phase-change layer and a collector's glazing count as part
    of the heat sink.

    Parameters
    ----------
    design : Design or str
        A design, or a preset's name.

    Returns
    -------
    reference : Design
        The PV module with neither TE layer nor heat sink.
    sink_only : Design
        The PV module on the same heat sink, without the TE layer.

    Examples
    --------
    >>> import pvte
    >>> reference, sink_only = pvte.baselines("teg-fins")
    >>> reference == pvte.load_design("pv"), sink_only.te.model, sink_only.sink.model
    (True, 'none', 'fins')
    """
    design = load_design(design)
    if design.splitter.cutoff:
        design = with_resolved_sink(design)  # as in `cell_part`
    has_own_pcm = design.pcm.is_present and design.pcm.position == "behind_te"
    keeps_sinks = (design.sink != _NO_SINK or has_own_pcm) and not design.splitter.cutoff
    removed: dict[str, Any] = {"te": design.te.removed(keeps_sinks)}
    if design.te.converts:
        removed |= {"splitter": NO_SPLITTER, "absorber": _NO_ABSORBER}
        if not has_glazing(design):
            removed["cover"] = NO_COVER
    sink_only = design.model_copy(update=removed)
    if design.insulated:  # without its sink such a module could lose no heat
        return sink_only, sink_only
    bare: dict[str, Any] = {"te": NoLayer(), "sink": _NO_SINK, "pcm": NO_PCM}
    if has_glazing(sink_only):
        bare["cover"] = NO_COVER
    if design.pcm.is_present:  # which gives the laminate its thermal mass too
        bare["thermal"] = design.thermal.model_copy(update={"transient": True})
    return sink_only.model_copy(update=bare), sink_only


def without_te_layer(design: Design) -> Design:
    """Return PV with the heat sink only, but still under the design's cover or splitter."""
    if design.splitter.cutoff:
        return cell_part(design)
    _, sink_only = baselines(design)
    return sink_only.model_copy(update={"cover": design.cover})


def flat_silicon(design: Design) -> Design | None:
    """Return the uncooled silicon module that a concentrator or another cell must beat.

    It has the design's mount and system. It is None where the reference module is that already.
    """
    if design.optics.concentration == 1 and cell_technology(design) == "silicon":
        return None
    module = _preset("pv")
    mount = design.mount
    if mount.tracking != "fixed":  # whatever encloses the design's back is no part of a tracker
        mount = mount.model_copy(update={"rear": module.mount.rear})
    optics = module.optics.model_copy(update={"irradiance_bias": design.optics.irradiance_bias})
    thermal = module.thermal.model_copy(update={"transient": design.thermal.transient})
    return module.model_copy(
        update={"mount": mount, "optics": optics, "thermal": thermal, "system": design.system}
    )


def under_optics_only(design: Design) -> Design:
    """Return the reference PV module, but under the design's cover or splitter."""
    build = without_te_layer(design)
    reference, _ = baselines(build)
    return reference.model_copy(update={"cover": build.cover})


def on_a_fixed_mount(design: Design) -> Design:
    """Take a design off its tracker, and tilt it towards the equator."""
    if design.mount.tracking == "fixed":
        return design
    mount = _preset("pv").mount.model_copy(update={"albedo": design.mount.albedo})
    return design.model_copy(update={"mount": mount})


def at_best_current(design: Design) -> Design | None:
    """Return a cooler's hardware at the current of most net power, or None if it is no cooler."""
    is_cooler = getattr(design.te, "control", None) in ("setpoint", "current")
    return changed_design(design, {"te.control": "best_power"}) if is_cooler else None


@cache
def _preset(name: str) -> Design:
    if name not in preset_names():
        raise InputError(f"Unknown design {name!r}. {suggest(name, preset_names())}")
    preset = read_preset(name)
    sections = {key: table for key, table in preset.items() if isinstance(table, dict)}
    return changed_design(_preset(preset["base"]) if "base" in preset else Design(), sections)
