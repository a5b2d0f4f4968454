"""Read the lines above a table: site, time zone, interval, units, missing codes and plane."""

import re
from itertools import pairwise

import numpy as np

from weather.document import RawWeather, number
from weather.model.options import TimestampPosition
from weather.table.header_names import variables_in
from weather.table.units import FOOT, is_unit
from weather.table.zone_names import resolve_zone, zone_in

_NUMBER = r"([-+]?\d+(?:[.,]\d+)?)"
_IS = r"""[\s:=;"']*"""
_REMARK = r"\s*([(\[][^)\]]*[)\]])?"
_PERIOD = r"(?:the |each )?(?:\w+ )?(?:interval|period|hour|step)"
_POSITION_WORDS: dict[TimestampPosition, str] = {
    "middle": rf"(?:cent(?:er|re)|middle|mid-?point) of {_PERIOD}",
    "end": rf"\bend of {_PERIOD}|(?:hour|period|interval)[- ]end(?:ing)?\b",
    "start": rf"(?:start|beginning) of {_PERIOD}|(?:hour|period|interval)[- ](?:start|begin)",
}
_NO_DATE = r"\w*\b(?![\s:=;]*\d)"  # "Start of period: 2021-06-10" says nothing of each row
_MISSING = re.compile(
    r"(?i)(?:no[-_ ]?data|missing|fill[-_ ]?value|invalid)[-_ ]?(?:data )?(?:values?|codes?|flag)?"
    rf"(?: is| are)?(?: (?:marked|coded|given|shown) (?:as|by|with))?"
    rf"{_IS}{_NUMBER}(?![\d.]* ?[%\w])"
)


_LATITUDE, _LONGITUDE = r"lat(?:itude)?\.?", r"(?:long?(?:itude)?|lng)\.?"
_ALTITUDE = r"altitude|elevation|elev|alt|(?<![a-z][ _])height"
_WIND = "(?:anemometer|wind)"
_WIND_HEIGHT = rf"{_WIND}[a-z_ ]{{0,20}}?(?:height|\bat)|height of [a-z ]*{_WIND}"
_ANGLE = rf"{_NUMBER} ?[°º]? ?([nsew]\b)?"
_PAIR = rf"{_IS}\(?{_ANGLE}\s*[,;/ ]\s*{_ANGLE}"
_COORDINATE_PAIRS = {
    rf"{_LATITUDE}(?:[\s,;/&-]|and)*{_LONGITUDE}{_REMARK}{_PAIR}": ("lat", "lon"),
    rf"{_LONGITUDE}(?:[\s,;/&-]|and)*{_LATITUDE}{_REMARK}{_PAIR}": ("lon", "lat"),
}


class Preamble:
    """The lines of text above a table's header."""

    def __init__(self, rows: list[list[str]], titles: list[str]) -> None:
        rows = [[row[0].lstrip("# "), *row[1:]] for row in rows]
        self._lines = ["; ".join(filter(None, row)) for row in rows]
        for keys, values in pairwise(rows):  # a row of keys, and their values below it
            has_latitude = any(re.fullmatch(r"(?i)lat(itude)?\b\D*", key) for key in keys)
            if has_latitude and all(number(key) is None for key in keys):
                self._lines += [f"{key}: {value}" for key, value in zip(keys, values, strict=False)]
        self._titles = [title for title in titles if title]
        for pattern, keys_in_order in _COORDINATE_PAIRS.items():  # "Lat, Lon: 36.1, -79.95"
            if pair := self.find(rf"(?<![a-z]){pattern}"):
                angles = (" ".join(pair.groups("")[i : i + 2]) for i in (1, 3))
                self._lines[:0] = map(" ".join, zip(keys_in_order, angles, strict=True))
                break

    def find(self, pattern: str) -> re.Match[str] | None:
        return next(filter(None, (re.search(pattern, line, re.I) for line in self._lines)), None)

    def value(self, key: str) -> float | None:
        """Return the number that follows a key."""
        found = self.find(rf"(?<![a-z])(?:{key}){_REMARK}{_IS}{_NUMBER}")
        return _float(found[2]) if found else None

    def about(self, title: str, variable: str = "") -> str:
        """Return the text that describes a column, by its header or its variable's name."""
        for line in self._lines:
            key, _, rest = re.sub(r"(?i)(?: units?)?\s*[:=;]", "\n", line, count=1).partition("\n")
            if _starts_with(title, line):
                return line[len(title) :]
            if variable in variables_in(key):
                return rest
        inline = self.find(rf"(?<!\w){re.escape(title)}((?: in | ?[=(\[])[^;,]+)")
        return inline[1] if inline and title else ""

    def unit(self, title: str, variable: str) -> str:
        text = self.about(title, variable)
        parts = re.split(r"[;,:=()\[\]]|\bin |\bunits?\b| - ", text)
        return next((part.strip() for part in parts if is_unit(variable, part)), "")

    def missing_codes(self, title: str) -> list[float]:
        """Return a column's own missing-value codes, and those of the whole table."""
        return [
            _float(code)
            for line in self._lines
            for code in _MISSING.findall(line)
            if re.match(r"-|\d?99", code)  # any other number counts the missing values
            if _starts_with(title, line) or not any(_starts_with(t, line) for t in self._titles)
        ]

    def complete(self, raw: RawWeather, titles: dict[str, str]) -> None:
        """Add to `raw` what it does not know yet. `titles` are the headers in use, by variable."""
        if not self._lines:
            return
        raw.missing = {name: self.missing_codes(title) for name, title in titles.items()}
        if raw.latitude is None or raw.longitude is None:
            raw.latitude = self._degrees("latitude|lat", 90, "s")
            raw.longitude = self._degrees("longitude|long?|lng", 180, "w")
        if raw.altitude is None:
            raw.altitude = self._metres(_ALTITUDE, -500, 9000)
        of_time = " ".join(self.about(titles[n]) for n in ("time", "hour", "date") if n in titles)
        raw.usual_zone = raw.usual_zone or _zone_in_prose(of_time) or self._zone()
        stated = [
            stamp for stamp, words in _POSITION_WORDS.items() if self.find(f"(?:{words}){_NO_DATE}")
        ]
        raw.stamp = raw.stamp or (stated[0] if len(stated) == 1 else None)
        if step := self.find(rf"(?:time ?step|interval|resolution){_IS}{_NUMBER} ?(min|h\b|hour)"):
            raw.interval_minutes = _float(step[1]) * (1 if step[2].lower() == "min" else 60)
        if "wind_speed" in titles and raw.wind_height is None:
            raw.wind_height = self._wind_height(titles["wind_speed"])
        if "poa_global" in titles:
            self._add_plane(raw, self.about(titles["poa_global"]))

    def _degrees(self, key: str, limit: float, negative: str) -> float | None:
        minutes = r"""(?:\s*[°º]\s*(\d+(?:\.\d+)?)\s*['\u2032](?:\s*([\d.]+)\s*["\u2033']+)?)?"""
        side = r"\s*(?:[°º]|deg(?:rees)?\.?)?[\s;]*(?:([nsew])(?:orth|outh|ast|est)?\b)?"
        found = self.find(rf"(?<![a-z])(?:{key})\.?{_REMARK}{_IS}{_NUMBER}{minutes}{side}")
        if not found:
            return None
        remark, whole, *sixtieths, letter = found.groups("")
        size = abs(_float(whole)) + sum(float(n or 0) / 60**i for i, n in enumerate(sixtieths, 1))
        sides = {
            word[0] for word in re.findall(r"\b(?:[nsew]|north|south|east|west)\b", remark.lower())
        }
        counts_back = sides == {negative} and not re.search("neg|-", remark)
        is_negative = letter.lower() == negative or whole.startswith("-") != counts_back
        degrees = -size if is_negative else size
        degrees -= 360 * (limit < degrees <= 360 and limit == 180)
        return degrees if abs(degrees) <= limit else None

    def _metres(self, key: str, low: float, high: float) -> float | None:
        found = self.find(rf"(?<![a-z])(?:{key}){_REMARK}{_IS}{_NUMBER}[\s;]*(ft|feet)?")
        if not found:
            return None
        in_feet = found[3] or re.search("(?i)ft|feet", found[1] or "")
        metres = _float(found[2]) * (FOOT if in_feet else 1)
        return metres if low <= metres <= high else None

    def _wind_height(self, title: str) -> float | None:
        own = re.search(rf"(?:\bat|@) ?{_NUMBER} ?m\b(?!/)", self.about(title, "wind_speed"))
        if own and 0.5 <= _float(own[1]) <= 200:
            return _float(own[1])
        return self._metres(_WIND_HEIGHT, 0.5, 200)

    def _zone(self) -> str | None:
        for key in "time reference", r"time[ _]?zone|\btz|utc[ _]offset", r"\b(?:time|hour|stamp)":
            for line in self._lines:
                found = re.search(rf"(?i)(?:{key}){_REMARK}{_IS}(.*)", line)
                if not found or re.search("(?i)issued|creat|generat|download|export", line):
                    continue
                hours = re.match(r"[-+]?\d\d?(\.\d+|:\d\d)?(?![\d:/-])", found[2])
                if hours and "zone" in key and resolve_zone(hours[0], np.nan):
                    return hours[0]
                if zone := _zone_in_prose(found[2]):
                    return zone
        return None

    def _add_plane(self, raw: RawWeather, text: str) -> None:
        if re.search("(?i)track|axis", text):
            is_two_axis = re.search("(?i)(2|two|dual)[- ]?axis", text)
            raw.plane_tracking = "two_axis" if is_two_axis else "other"
            return
        own = Preamble([[text]], [])
        tilt, azimuth = own.value("tilt|inclination|slope"), own.value("azimuth")
        if tilt is None:
            owner = "^(?:(?:plane|surface|sensor|array|module)[ _])?"
            tilt = self.value(f"{owner}(?:tilt|inclination)")
            azimuth = self.value(f"{owner}azimuth")
        if tilt is not None and 0 <= tilt <= 90:
            raw.plane_tilt = tilt
            if azimuth:  # 0 faces the equator, whether it counts from north or from south
                from_south = azimuth < 90 and (raw.latitude or 0) >= 0
                raw.plane_azimuth = (azimuth + 180 * from_south) % 360


def _zone_in_prose(text: str) -> str | None:
    """Find a time zone in prose, where "est" or "wet" in lower case is only a word."""
    return zone_in(re.sub(r"(?<![\w/])(?!utc|gmt)[a-z]{2,4}\b(?!/)", "", text))


def _starts_with(title: str, line: str) -> bool:
    pattern = rf"{re.escape(title)}(?: units?)?(?:\s*[:=;(\[]| - | in |\s\s)"
    return bool(title and re.match(pattern, line, re.I))


def _float(text: str) -> float:
    return float(text.replace(",", "."))
