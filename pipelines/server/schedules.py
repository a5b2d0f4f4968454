"""A site's schedule: when it runs, and whether it can ever bring anything new."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo, available_timezones

from cronsim import CronSim, CronSimError
from prefect.client.schemas.schedules import CronSchedule

from pipelines.simulation.ingest import ingest
from pipelines.study.site import Site
from pvte_common.errors import InputError, about
from weather.model.options import parse_timezone
from weather.sources.bundled_sites import bundled_sites
from weather.sources.services import LAST, SERVICES, WITH_YEARS, is_rolling, parse_years, today

_EXAMPLE = 'Give five cron fields, such as "0 2 * * 1" for Mondays at 02:00.'


def schedule_of(name: str, site: Site) -> CronSchedule | None:
    """Return a site's schedule in the time zone it names, else a bundled site's own, else UTC."""
    if not site.schedule:
        return None
    zone = site.timezone or getattr(bundled_sites().get(name.casefold()), "timezone", "UTC")
    with about(f"Site {name!r}"):
        _require_sound_cron(site.schedule)
        for candidate in _zone_names(zone):
            try:
                return CronSchedule(cron=site.schedule, timezone=candidate)
            except ValueError:
                continue
        raise InputError(
            f"A schedule needs a named time zone, and Prefect knows none that is {zone} all year. "
            "Set timezone to the name of the site's zone, such as America/St_Johns."
        )


def _require_sound_cron(cron: str) -> None:
    fields = cron.split()
    if len(fields) > 5:
        raise InputError(
            f"{cron!r} has {len(fields)} fields, and schedulers disagree on what the first means. "
            + _EXAMPLE
        )
    try:
        CronSchedule(cron=cron)
    except ValueError:
        raise InputError(f"{cron!r} is not a valid schedule. {_EXAMPLE}") from None
    # With a day of the week too, a cron runs on that day whatever the date.
    if len(fields) == 5 and fields[4] in ("*", "?"):
        try:
            next(CronSim(f"0 0 {fields[2].replace('?', '*')} {fields[3]} *", datetime.now(UTC)))
        except (CronSimError, StopIteration):
            raise InputError(
                f"{cron!r} would never run, as its months have no such day. {_EXAMPLE}"
            ) from None


def why_nothing_new(name: str, site: Site) -> str | None:
    """Name a site's weather if that will never grow."""
    if site.weather in WITH_YEARS:
        years = site.years or LAST
        span = parse_years(years)
        has_ended = span and not is_rolling(years) and span[-1] < today().year
        return f"only the years {years}" if has_ended else None
    if site.weather in SERVICES:
        return "a typical year"
    if not site.weather:
        return "a synthetic year"
    try:
        return None if ingest(name, site).is_dated else "a typical year"
    except InputError:  # a logger's file may not be readable yet, and its run will say why
        return None


def _zone_names(zone: str) -> list[str]:
    """Return a time zone's name, or for an offset the names of the zones that keep it all year."""
    if (offset := (parsed := parse_timezone(zone)).utcoffset(None)) is None or zone == "UTC":
        return [str(parsed)]
    if not offset % timedelta(hours=1):
        return [f"Etc/GMT{-offset // timedelta(hours=1):+d}"]  # these names count westwards
    year = [datetime.now(UTC) + timedelta(days) for days in range(0, 366, 14)]
    return [
        name
        for name in sorted(available_timezones(), reverse=True)
        if "/" in name and all(day.astimezone(ZoneInfo(name)).utcoffset() == offset for day in year)
    ]
