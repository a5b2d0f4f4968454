"""PySAM's PVWatts for one m² of a 20 % module, tilted by the latitude."""

from PySAM import Pvwattsv8


def pvwatts(weather, **system):
    model, table = Pvwattsv8.default("PVWattsNone"), weather.table
    clock = {name: getattr(table.index, name).tolist() for name in ("year", "month", "day", "hour")}
    names = {"dn": "dni", "df": "dhi", "gh": "ghi", "tdry": "temp_air", "wspd": "wind_speed"}
    model.SolarResource.solar_resource_data = {
        **{"lat": weather.latitude, "lon": weather.longitude, "elev": weather.altitude},
        **{"tz": weather.utc_offset_hours, "minute": [30] * 8760, **clock},
        **{theirs: table[ours].tolist() for theirs, ours in names.items()},
    }
    model.SystemDesign.assign(
        {"system_capacity": 0.2, "tilt": weather.latitude, "gcr": 0.01, **system}
    )
    model.execute()
    return model
