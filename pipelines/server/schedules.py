"""Turn a site's cron text and time zone into a Prefect schedule."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo, available_timezones

from prefect.client.schemas.schedules import CronSchedule

from pipelines.study.site import Site
from pvte_common.errors import InputError, about
from weather.model.options import parse_timezone
from weather.sources.bundled_sites import bundled_sites


def schedule_of(name: str, site: Site) -> CronSchedule | None:
    """Return a site's schedule in the time zone it names, else a bundled site's own, else UTC."""
    if not site.schedule:
        return None
    zone = site.timezone or getattr(bundled_sites().get(name.casefold()), "timezone", "UTC")
    with about(f"Site {name!r}"):
        try:
            CronSchedule(cron=site.schedule)
        except ValueError:
            raise InputError(
                f"{site.schedule!r} is not a valid schedule. Give five cron fields, "
                'such as "0 2 * * 1" for Mondays at 02:00.'
            ) from None
        for candidate in _zone_names(zone):
            try:
                return CronSchedule(cron=site.schedule, timezone=candidate)
            except ValueError:
                continue
        raise InputError(
            f"A schedule needs a named time zone, and Prefect knows none that is {zone} all year. "
            "Set timezone to the name of the site's zone, such as America/St_Johns."
        )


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
