"""The words by which a header names a weather variable, in whatever order they stand."""

from weather.table.header_words import HAS_UNIT, WordRule, vocabulary_of

_TEMPERATURE_WORDS = "t temp tmp temperature temperatur temperatura"
_TEMPERATURE = f"{_TEMPERATURE_WORDS} {HAS_UNIT}"
_INDOORS = "in inside indoor indoors internal room box enclosure logger cpu inverter battery"
_NOT_AIR = (
    f"{_INDOORS} module mod panel pv cell back bom array hot cold sink heatsink teg tec dew wet "
    "soil ground water sky surface inlet outlet chill feels apparent pressure humidity rh density"
)
_IRRADIANCE_WORDS = (
    "irradiance irradiation irr irrad radiation rad insolation solar sun pyranometer pyrano pyra "
    "pyr sol shortwave sw g irradiancia einstrahlung"
)
_IRRADIANCE = f"{_IRRADIANCE_WORDS} {HAS_UNIT}"
_NOT_SUNLIGHT = (
    "clear clearsky cs extra extraterrestrial etr toa uv par net reflected albedo up upwelling "
    "rear back longwave lw infrared ir illum illuminance lux mv ma volts voltage current power "
    "temp temperature angle zenith azimuth elevation duration time effective"
)
_TILTED = "tilted tilt inclined plane module panel array"
_LEVEL, _BEAM, _DIFFUSE = "horizontal horiz hor level flat", "direct beam dir", "diffuse diff dif"
_OF_SUN = f"{_IRRADIANCE} global glo total"
_NOT_GLOBAL = f"{_NOT_SUNLIGHT} {_BEAM} {_DIFFUSE} dni dhi bhi normal"
_NOT_LEVEL = f"{_NOT_SUNLIGHT} {_TILTED} poa gti vertical"
_NOT_WIND = "dir direction gust gusts chill run samp u w vertical hpa mb bft beaufort"
_SPEED = f"speed spd velocity vel v {HAS_UNIT}"
RULES = {
    "ghi": [
        WordRule("ghi", never=f"{_NOT_GLOBAL} {_NOT_LEVEL}", may=f"{_OF_SUN} {_LEVEL}"),
        WordRule(_OF_SUN, _LEVEL, never=f"{_NOT_GLOBAL} {_NOT_LEVEL}"),
    ],
    "dni": [
        WordRule("dni", never=_NOT_SUNLIGHT, may=f"{_IRRADIANCE} {_BEAM} normal"),
        WordRule(_BEAM, "normal norm", never=_NOT_SUNLIGHT, may=_IRRADIANCE),
    ],
    "bhi": [
        WordRule("bhi", never=_NOT_LEVEL, may=_IRRADIANCE),
        WordRule(_BEAM, _LEVEL, never=_NOT_LEVEL, may=_IRRADIANCE),
    ],
    "dhi": [
        WordRule(_DIFFUSE, _LEVEL, never=_NOT_LEVEL, may=_IRRADIANCE),
        WordRule("dhi diffuse", never=f"{_NOT_LEVEL} fraction", may=f"{_IRRADIANCE} {_LEVEL}"),
    ],
    "poa_global": [
        WordRule("poa gti", never=f"{_NOT_GLOBAL} ground", may=f"{_OF_SUN} {_TILTED}"),
        WordRule(_OF_SUN, "tilted tilt inclined plane", never=f"{_NOT_GLOBAL} {_LEVEL}", may="in"),
        # "PV module (W/m²)" is a power, so here the unit is not enough.
        WordRule("irradiance irr radiation g", _TILTED, never=_NOT_GLOBAL, may=_OF_SUN),
    ],
    "temp_air": [
        WordRule(
            _TEMPERATURE,
            "air amb ambient ambiente aire outdoor outside ext external exterior exterieure "
            "env aussen",
            never=_NOT_AIR,
            may="dry bulb",
        )
    ],
    "wind_speed": [
        WordRule("wind anemometer viento", _SPEED, never=_NOT_WIND),
        WordRule("ws wspd", never=_NOT_WIND, may="s"),
    ],
}
# These count only with no word left over.
STRICT_RULES = {
    "wind_speed": [WordRule("wind"), WordRule("wv", HAS_UNIT)],
    "temp_dew": [WordRule("dew", may=f"{_TEMPERATURE} point pt")],
    "relative_humidity": [WordRule("rh hum humidity", may="rel relative air amb ambient out")],
    "cloud_cover": [WordRule("cloud", "cover", may="total")],
}
VAGUE_RULES = {
    "ghi": WordRule(f"{_IRRADIANCE_WORDS} global", never=_NOT_LEVEL),
    "dni": WordRule("direct beam", may=_IRRADIANCE),
    "temp_air": WordRule(_TEMPERATURE_WORDS, never=_NOT_AIR, may="out"),  # or a water outlet
}
VOCABULARY = vocabulary_of(
    [*VAGUE_RULES.values()]
    + [rule for table in (RULES, STRICT_RULES) for rules in table.values() for rule in rules]
)
