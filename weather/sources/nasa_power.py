"""Download real years from NASA POWER. Each year is cached, and fetched again only in part."""

import json
from collections.abc import Callable
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

import pandas as pd

from pvte_common.doubts import noted
from pvte_common.parameters import validate
from weather.model.options import ReadOptions
from weather.model.weather import Weather
from weather.sources.download import (
    DownloadError,
    as_weather,
    cache_path,
    get,
    read_cache,
    url_of,
    write_cache,
)
from weather.sources.services import LAST, SERVICES, is_rolling, parse_years, today

POWER = SERVICES["nasa-power"]
_NEEDED = ["ghi", "temp_air", "wind_speed"]
_PARAMETERS = {
    "ALLSKY_SFC_SW_DWN": "ghi",
    "T2M": "temp_air",
    "WS10M": "wind_speed",
    "ALLSKY_SFC_SW_DNI": "dni",
    "ALLSKY_SFC_SW_DIFF": "dhi",
    "T2MDEW": "temp_dew",
    "ALLSKY_SFC_LW_DWN": "longwave_down",
}
_DAY, _HOUR = timedelta(days=1), timedelta(hours=1)
_YEARS_BEHIND = 3  # how far back to look for the latest irradiance
_REVISED = pd.DateOffset(months=4)  # how far back the service replaces its first estimates
_SETTLED = pd.Timedelta(days=365)  # a day that was this old when it was fetched is final


def nasa_power_years(
    latitude: float, longitude: float, years: str | int = LAST, **options: Any
) -> Weather:
    """Return NASA POWER's hourly weather of real years for a site, from the cache or the network.

    A busy or silent server is tried three more times. Where its DNI and DHI do not add up to its
    GHI, they are scaled to the GHI.

    Parameters
    ----------
    latitude, longitude : float
        In degrees north and east.
    years : int or str, default "last"
        A year from 2001 on, a span such as "2015-2024", "2016-" for up to the latest whole month,
        or "last" for the latest twelve whole months.
    **options
        The options of `read_weather`, such as `altitude` in m.

    Returns
    -------
    Weather
        Hourly rows in UTC.

    Raises
    ------
    DownloadError
        If the service cannot be reached, refuses, or has no data for those years yet.

    Examples
    --------
    >>> from pvte import InputError, nasa_power_years
    >>> weather = nasa_power_years(33.87, 35.50, "2015-2024")  # doctest: +SKIP

    The years are checked before any request is made:

    >>> try:
    ...     nasa_power_years(33.87, 35.50, 1995)
    ... except InputError as error:
    ...     print(str(error).partition(" to ")[0])
    Give years as a year or a span from 2001
    """
    checked = validate(ReadOptions, {"latitude": latitude, "longitude": longitude, **options})
    return download(latitude, longitude, str(years), checked)


def download(latitude: float, longitude: float, years: str, options: ReadOptions) -> Weather:
    span = parse_years(years)
    # Whole months can use nothing of the one that is running.
    until = (today().replace(day=1) if is_rolling(years) else today()) - _DAY
    cache = _Cache(latitude, longitude, until)
    data = _gather(span, cache.updated).drop(columns="fetched")
    if is_rolling(years):
        data = data[data.index < _end_of_whole_months(data)]
    if data.empty:
        raise DownloadError(f"NASA POWER has no whole month of {years} yet. Start a year earlier.")
    period = f"{data.index[0]:%Y-%m-%d} to {data.index[-1]:%Y-%m-%d}"
    weather = as_weather(data.set_axis(data.index + _HOUR / 2), options)
    if span and not is_rolling(years) and data.index[-1].date() < date(span[-1], 12, 31):
        weather.notes.doubts.append(
            noted("download_incomplete", f"NASA POWER so far has data only from {period}.")
        )
    if cache.failure:
        text = f"The cached weather was not checked for revisions. {cache.failure}"
        weather.notes.doubts.append(noted("not_revised", text))
    origin = f"NASA Langley Research Center's POWER project, {period}."
    return replace(weather, format="nasa-power", source="nasa-power", origin=origin)


def _end_of_whole_months(rows: pd.DataFrame) -> pd.Timestamp:
    return (rows.index[-1] + _HOUR).normalize().replace(day=1)


def _gather(span: range | None, year_of: Callable[[int], pd.DataFrame | None]) -> pd.DataFrame:
    """Join the rows of a span of years, or else of the latest twelve whole months."""
    if span:
        if found := [data for year in span if (data := year_of(year)) is not None]:
            return pd.concat(found)
        raise DownloadError(
            f"NASA POWER has no hourly irradiance for {span[0]} yet. Choose other years."
        )
    found = []
    for year in range(today().year, today().year - _YEARS_BEHIND - 1, -1):
        if (data := year_of(year)) is not None:
            found.insert(0, data)
            rows = pd.concat(found)
            end = _end_of_whole_months(rows)
            if rows.index[0] <= (start := end - pd.DateOffset(years=1)):
                return rows[(rows.index >= start) & (rows.index < end)]
    raise DownloadError('NASA POWER has no twelve recent months. Give years such as "2015-2024".')


class _Cache:
    """One place's cached years. Each row has the day on which it was `fetched`."""

    def __init__(self, latitude: float, longitude: float, until: date) -> None:
        self._latitude, self._longitude, self._until = latitude, longitude, until
        self._folder = cache_path("nasa-power", url_of(POWER), latitude, longitude)
        self.failure: DownloadError | None = None  # of a request that was for no new day
        cached = map(read_cache, sorted(self._folder.glob("*.parquet"), reverse=True))
        self._latest = next((rows.index[-1] for rows in cached if rows is not None), None)

    def updated(self, year: int) -> pd.DataFrame | None:
        """Return a year's days with data, after fetching those that are new, missing or recent."""
        path = self._folder / f"{year}.parquet"
        known = read_cache(path)
        last = min(date(year, 12, 31), self._until)
        first = first_new = date(year, 1, 1)
        if known is not None:
            known = known.reindex(columns=known.columns.union(["fetched"], sort=False))
            first_new = known.index[-1].date() + _DAY
            first = min([first_new, *self._open_days(known)[:1]])
        if first > last or (self.failure and first_new > last):
            return known
        try:
            new = self._fetched(first, last)
        except DownloadError as error:
            if first_new <= last:
                raise
            self.failure = error
            return known
        if new.empty:
            return known
        write_cache(
            new
            if known is None
            else new.combine_first(known)[list(new.columns.union(known.columns, sort=False))],
            path,
        )
        return read_cache(path)  # as every later reading will have it

    def _open_days(self, known: pd.DataFrame) -> list[date]:
        """List the days that have a hole, or that the service may since have revised."""
        assert self._latest is not None
        age = pd.to_datetime(known["fetched"], utc=True) - known.index
        is_recent = (known.index > self._latest - _REVISED) & ~(age > _SETTLED)
        return list(known.index[is_recent | known[_NEEDED].isna().any(axis="columns")].date)

    def _fetched(self, first: date, last: date) -> pd.DataFrame:
        query = {
            "latitude": self._latitude,
            "longitude": self._longitude,
            "start": f"{first:%Y%m%d}",
            "end": f"{last:%Y%m%d}",
            "community": "re",
            "parameters": ",".join(_PARAMETERS),
            "format": "json",
            "header": True,
            "time-standard": "utc",
        }
        where = f"{self._latitude:g}, {self._longitude:g} in {first.year}"
        rows = get(
            POWER, url_of(POWER), query, lambda reply: _days_with_data(reply, first, last), where
        )
        return rows.assign(fetched=today().isoformat())


def _days_with_data(reply: str, first: date, last: date) -> pd.DataFrame:
    """Parse a reply, without its latest days, whose irradiance is still a missing-value code."""
    content = json.loads(reply)
    data = pd.DataFrame(content["properties"]["parameter"]).filter(_PARAMETERS).astype(float)
    data = data.rename(columns=_PARAMETERS).replace(content["header"]["fill_value"], float("nan"))
    hours = pd.date_range(first, last + _DAY, freq="h", tz="UTC", inclusive="left")
    data = data.set_axis(pd.to_datetime(data.index, format="%Y%m%d%H", utc=True)).reindex(hours)
    is_filled = data[_NEEDED].notna().all(axis="columns").groupby(hours.date).transform("all")
    before_tail = is_filled[::-1].cummax()[::-1]
    return data[before_tail].assign(altitude=content["geometry"]["coordinates"][2])
