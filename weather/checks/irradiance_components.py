"""Complete GHI, DNI and DHI from one another, and make them add up: GHI = DNI cos z + DHI."""

import numpy as np
import pandas as pd

from pvte_common.doubts import corrected
from pvte_common.wording import counted, listed
from weather.irradiance import sun
from weather.irradiance.plane import Plane, horizontal_from_poa
from weather.model.labels import LABELS
from weather.model.options import POA_COMPONENTS
from weather.model.weather import ReadingNotes

# Shares of GHI. Good instruments agree within 2 % over a year, and within 5 % in every month.
_MOST_MISMATCH_OF_YEAR, _MOST_MISMATCH_OF_MONTH = 0.02, 0.05
_SLACK_WH_M2 = 50  # since a few hours of low sun decide the sums of a short period
_BEYOND_SCALING = 0.25  # mean mismatch of the rows, at which DNI and DHI say nothing


def with_usable_irradiance(data: pd.DataFrame, notes: ReadingNotes) -> pd.DataFrame:
    """Add up the parts of the horizontal or of a plane's irradiance, and drop incomplete sets."""
    if not set(POA_COMPONENTS) <= set(data):
        data = data.drop(columns=list(POA_COMPONENTS), errors="ignore")
    elif "poa_global" not in data:
        data = data.assign(poa_global=data[list(POA_COMPONENTS)].sum(axis="columns", skipna=False))
    if "bhi" in data and "dhi" in data and "ghi" not in data:
        notes.assumed.append("GHI is the sum of the horizontal beam irradiance and DHI.")
        data = data.assign(ghi=data["bhi"].clip(lower=0) + data["dhi"].clip(lower=0))
    elif "bhi" in data and "ghi" in data and "dhi" not in data:
        notes.assumed.append("DHI is GHI minus the horizontal beam irradiance.")
        data = data.assign(dhi=(data["ghi"] - data["bhi"].clip(lower=0)).clip(lower=0))
    if "ghi" not in data and not {"dni", "dhi"} <= set(data):
        data = data.drop(columns=["dni", "dhi"], errors="ignore")
    return data.drop(columns="bhi", errors="ignore")


def with_components(
    data: pd.DataFrame, plane: Plane, latitude: float, notes: ReadingNotes
) -> pd.DataFrame:
    """Give GHI, DNI and DHI wherever the file's irradiance allows."""
    known = [name for name in ("ghi", "dni", "dhi") if name in data]
    if not known and "poa_global" in data and plane.is_horizontal:
        parts = {"ghi": "poa_global", "dhi": "poa_sky_diffuse"}
        known = [name for name, part in parts.items() if part in data]
        data = data.assign(**{name: data[parts[name]] for name in known})
    elif not known and POA_COMPONENTS[0] in data and plane.is_mount:
        notes.assumed.append(
            "GHI, DNI and DHI are derived from the plane's beam and diffuse parts."
        )
        return data.assign(**horizontal_from_poa(data, plane, latitude))
    if len(known) == 1:
        notes.assumed.append("GHI is split into DNI and DHI by Erbs' model.")
    elif len(known) == 2:
        [third] = {"ghi", "dni", "dhi"} - set(known)
        notes.assumed.append(f"{LABELS[third]} is derived from {listed(LABELS[n] for n in known)}.")
    elif len(known) == 3:  # where GHI is neither beam nor diffuse, the zeros stand for missing
        unfilled = (data["ghi"] > 20) & (data["dni"] == 0) & (data["dhi"] == 0)
        data = data.assign(dni=data["dni"].mask(unfilled), dhi=data["dhi"].mask(unfilled))
    completed = sun.complete_components(data) if known else data
    if derived := (data[known].isna() & completed[known].notna()).any(axis="columns").sum():
        notes.repaired.append(
            f"A missing GHI, DNI or DHI is derived from the others in {counted(derived, 'row')}."
        )
    return completed


def is_horizontal_beam(data: pd.DataFrame) -> bool:
    """Tell whether the column taken for DNI is what GHI has beyond DHI."""
    if not {"ghi", "dni", "dhi"} <= set(data):
        return False
    beam = data["ghi"] - data["dhi"]
    return bool((data["dni"] - beam).abs().mean() < 0.03 * beam.mean())


def with_closure(data: pd.DataFrame, step_hours: float, notes: ReadingNotes) -> pd.DataFrame:
    """Trust GHI in each year or month whose DNI and DHI do not add up to it."""
    ghi, dni, dhi = (data[name].to_numpy() for name in ("ghi", "dni", "dhi"))
    cos_zenith = np.maximum(np.cos(np.radians(data["apparent_zenith"].to_numpy())), 0)
    total = dni * cos_zenith + dhi
    is_lit = (ghi > 0) & np.isfinite(total)  # a dead pyranometer is not to be trusted
    months = data.index.tz_localize(None).to_numpy().astype("datetime64[M]").astype(int)
    is_off = np.zeros(len(data), dtype=bool)
    for periods, most in (months // 12, _MOST_MISMATCH_OF_YEAR), (months, _MOST_MISMATCH_OF_MONTH):
        period, counts = periods - periods.min(), is_lit & ~is_off
        of_ghi, of_total = (np.bincount(period, np.where(counts, each, 0)) for each in (ghi, total))
        # The sun at the middle of a long step stands less well for all of it.
        allowed = (most * of_ghi + _SLACK_WH_M2 / step_hours) * max(1, step_hours / 1.5)
        is_off |= (np.abs(of_total - of_ghi) > allowed)[period] & is_lit
    if not is_off.any():
        return data

    excess = total[is_off].sum() / ghi[is_off].sum() - 1
    first, last = data.index[is_off][[0, -1]]
    if is_horizontal_beam(data[is_off]):
        remedy = "The DNI column holds the horizontal beam, so DNI is derived from GHI and DHI."
        new_dhi = dhi
    elif np.abs(total - ghi)[is_off].sum() > _BEYOND_SCALING * ghi[is_off].sum():
        remedy = "GHI is trusted and split by Erbs' model. Check the three columns and their units."
        new_dhi = np.full(len(data), np.nan)
    else:
        remedy = "GHI is trusted, and DNI and DHI are scaled to it."
        new_dhi = ghi * dhi / np.where(total > 0, total, np.nan)
    notes.doubts.append(
        corrected(
            "components_disagree",
            f"DNI and DHI do not add up to GHI: from {first:%Y-%m-%d} to {last:%Y-%m-%d} they give "
            f"{100 * abs(excess):.1f} % {'more' if excess > 0 else 'less'}. {remedy}",
            excess_percent=100 * excess,
        )
    )
    mended = data.assign(dni=np.where(is_off, np.nan, dni), dhi=np.where(is_off, new_dhi, dhi))
    mended = sun.complete_components(mended)
    # DNI has an upper limit, and what a low sun's beam cannot carry is diffuse.
    rest = (mended["ghi"] - mended["dni"] * cos_zenith).clip(lower=0)
    return mended.assign(dhi=mended["dhi"].mask(is_off, rest))
