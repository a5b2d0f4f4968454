"""Greensboro's values, written as each station or vendor lays out its files."""

from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest

from pvte_core import InputError
from tests.support import GREENSBORO, PLACE, greensboro_table
from weather import read_weather

DAYS = greensboro_table(2021).loc["2021-06-01 01:00":"2021-06-21 00:00"]
UTC = DAYS.tz_convert("UTC")
HOUR = pd.Timedelta("1h")
FROM_100M = 0.716141  # ln(10 / 0.03) / ln(100 / 0.03)
FROM_1_5M = 1.48494  # ln(10 / 0.03) / ln(1.5 / 0.03)


def read(text, **options):
    Path("station").write_text(text, encoding="utf-8")
    return read_weather("station", **options)


def lines(table, row):
    return "".join(row(t, r) + "\n" for t, r in zip(table.index, table.itertuples(), strict=True))


def assert_greensboro(weather, columns=("ghi", "temp_air", "wind_speed"), atol=1e-6):
    assert (weather.latitude, weather.longitude) == pytest.approx((36.1, -79.95))
    assert list(weather.table.index) == list(DAYS.index - HOUR / 2)
    np.testing.assert_allclose(weather.table[list(columns)], DAYS[list(columns)], atol=atol)


def test_crn():
    def row(t, r):
        flag = 3 * (t.day == 5 and t.hour == 2)
        return (
            f"53131 {t:%Y%m%d %H%M} {t - 5 * HOUR:%Y%m%d %H%M}      3  -79.95   36.10 "
            f"{r.temp_air:7.1f}     0.0 {r.ghi + 300 * flag:6.0f} {flag}     4.4 C 0    90 0 "
            f"-99.000 -9999.0    24 0 {r.wind_speed:6.2f} 0"
        )

    weather = read(lines(UTC, row))
    assert_greensboro(weather, ["ghi", "temp_air"])
    np.testing.assert_allclose(
        weather.table["wind_speed"], DAYS["wind_speed"] * FROM_1_5M, rtol=1e-5
    )


def test_bsrn():
    def row(t, r):
        irradiance = f"{r.ghi:6.0f} -99.9 -999 -999 {r.dni:6.0f} -99.9 -999 -999"
        rest = (
            f"{r.dhi:6.0f} -99.9 -999 -999    350 -99.9 -999 -999    {r.temp_air:5.1f}  50.0  958"
        )
        return f"{t.day:3d} {t.hour * 60:4d} {irradiance}\n{'':9}{rest}"

    head = "*U0001\n 21  6 2021  1\n*U0004\n -1 -1 -1\n 13  2\nStreet\n" + f"{'XXX':41}\n" * 2
    head += " 126.100 100.050  273 XXXXX\n -1 -1 -1\n   0  2\n*U0100\n"
    weather = read(head + lines(UTC.shift(freq="-1h"), row))
    assert_greensboro(weather, ["ghi", "dni", "dhi", "temp_air"])
    assert (weather.table["ghi_infrared"] == 350).all()


@pytest.mark.parametrize("zone", ["Etc/GMT+5", "Etc/GMT+7"])
def test_srml_is_in_its_stations_standard_time_and_may_be_joined(zone):
    def row(t, r):
        start = t - HOUR
        values = f"0\t99\t{r.ghi}\t12\t{r.temp_air}\t12\t{r.wind_speed}\t12"
        return f"{start.day_of_year}\t{start.hour + 1}00\t{values}"

    local, header = DAYS.tz_convert(zone), "94255\t2021\t1000\t0\t1001\t0.1\t9300\t0\t9210\t0\n"
    weather = read(header + lines(local[:240], row) + header + lines(local[240:], row), **PLACE)
    assert_greensboro(weather)
    assert "and not from ghi_0" in " ".join(weather.notes.assumed)


def dwd_try(site, header, row):
    return f"{site}\n\nReihenfolge der Parameter:\nHH Stunde (MEZ)\n\n{header}\n***\n" + lines(
        POTSDAM, lambda t, r: row(f"{t.month:2d} {t.day:2d} {t.hour + 1:2d}", r)
    )


def potsdam(minutes_later=0):
    """A clear year, at the middles of its hours or so much later."""
    times = pd.date_range("1990-01-01 00:30", periods=8760, freq="h", tz="Etc/GMT-1")
    moments = times + pd.to_timedelta(minutes_later, unit="min")
    sky = pvlib.location.Location(52.41, 13.07).get_clearsky(moments, linke_turbidity=4)
    sky = sky.set_axis(times)
    return sky.assign(bhi=(sky["ghi"] - sky["dhi"]).round(), dhi=sky["dhi"].round())


POTSDAM = potsdam()


@pytest.mark.parametrize(
    ("site", "header", "row", "place"),
    [
        (
            "Rechtswert        : 4201500 Meter\nHochwert          : 2848500 Meter\n"
            "Hoehenlage        : 36 Meter ueber NN",
            "     RW      HW MM DD HH     t    p  WR   WG N    x  RF    B    D   A    E IL",
            lambda t, r: (
                f"4201500 2848500 {t}   7.4  987 208  1.6 {5 + r.Index.hour % 3}  6.4  95 "
                f"{r.bhi:4.0f} {r.dhi:4.0f} 345 -354  1"
            ),
            (52.41235, 13.06641),  # by PROJ, from EPSG:3034
        ),
    ],
)
def test_dwds_test_reference_year(site, header, row, place):
    weather = read(dwd_try(site, header, row))
    table = weather.table
    assert (weather.format, weather.altitude, weather.notes.warnings) == ("dwd-try", 36, [])
    assert (weather.latitude, weather.longitude) == pytest.approx(place, abs=1e-4)
    assert list(table.index) == list(POTSDAM.index)
    np.testing.assert_allclose(table["ghi"], POTSDAM["bhi"] + POTSDAM["dhi"])
    assert table["dni"].sum() == pytest.approx(POTSDAM["dni"].sum(), rel=0.01)
    means = table[["temp_air", "wind_speed", "cloud_cover", "ghi_infrared"]].mean()
    assert list(means) == pytest.approx([7.4, 1.6, 0.75, 345])


@pytest.mark.parametrize("flag", [1, 9])
def test_dwds_years_of_2010_keep_two_other_clocks(flag):
    equation = pvlib.solarposition.equation_of_time_pvcdrom(POTSDAM.index.day_of_year)
    sky = potsdam(30 if flag == 9 else 4 * (15 - 13.07) - equation)
    by_time = {at.Index: (at.bhi, at.dhi) for at in sky.itertuples()}

    def row(time, at):
        bhi, dhi = by_time[at.Index]
        return f" 4 1 {time} 5 208 1.6 7.4 987.0 6.4 95 2 {bhi:.0f} {dhi:.0f} {flag} 345"

    site = "Station: Potsdam\nLage: 52°23'N <- B.  13°04'O <- L.    36 Meter über NN"
    header = "RG     IS MM DD HH  N   WR      WG       t       p   x  RF   W     B     D IK     A"
    weather = read(dwd_try(site, header, row))
    place = pvlib.location.Location(52.41, 13.07)
    true = place.get_clearsky(weather.table.index, linke_turbidity=4)
    assert (weather.latitude, weather.longitude) == pytest.approx((52 + 23 / 60, 13 + 4 / 60))
    assert (weather.altitude, weather.notes.warnings) == (36, [])
    assert (weather.table["ghi"] - true["ghi"]).abs().mean() < 0.01 * true["ghi"].mean()


@pytest.mark.parametrize("decimal", [".", ","])
def test_pvsol(decimal):
    year = greensboro_table().assign(rh=70.5)[["temp_air", "ghi", "wind_speed", "rh"]]
    rows = year.to_csv(sep="\t", decimal=decimal, header=["Ta", "Gh", "FF", "RH"], index=False)
    weather = read(f'"Greensboro"\n36.1,79.95,273,5,-30\n\n{rows}')
    assert (weather.format, weather.longitude, weather.notes.warnings) == ("pvsol", -79.95, [])
    assert list(weather.table.index) == list(year.index - HOUR / 2)
    np.testing.assert_allclose(weather.table[list(year)[:3]], year.iloc[:, :3])


def test_solaranywheres_wind_at_two_heights():
    text = '0,A,NA,-5,36.1,-79.95,273,"Type: Timeseries / Averaging Method: End of Period"\n'
    text += (
        "ObservationTime(LST),Global Horizontal Irradiance (GHI) W/m2,AmbientTemperature (deg C),"
    )
    text += "WindSpeed 100m (m/s),WindSpeed 10m (m/s),WindGust 10m (m/s),Clear Sky GHI\n"
    text += lines(
        DAYS, lambda t, r: f"{t:%m/%d/%Y %H:%M},{r.ghi},{r.temp_air},8,{r.wind_speed},9,5"
    )
    assert_greensboro(read(text))
    aloft = read(text, columns={"wind_speed": "WindSpeed 100m (m/s)"})
    np.testing.assert_allclose(aloft.table["wind_speed"], 8 * FROM_100M, rtol=1e-5)


@pytest.mark.parametrize(
    ("is_us", "speed", "run"), [(True, 1 / 0.44704, 1), (False, 3.6, 1), (False, 1, 3.6)]
)
def test_davis_has_two_header_rows_and_no_units(is_us, speed, run):
    def row(t, r):
        air, dew = (c * 1.8 + 32 if is_us else c for c in (r.temp_air, r.temp_air - 5))
        humidity = pvlib.atmosphere.rh_from_tdew(r.temp_air, r.temp_air - 5)
        wind = r.wind_speed * speed
        cells = f"{t:%m/%d/%y}", f"{t:%I:%M} {'ap'[t.hour // 12]}", air, air + 1, humidity, dew
        return "\t".join(
            map(str, (*cells, wind, "SW", wind * run, 2 * wind, r.ghi, 999, 21, "---"))
        )

    head = "\t\tTemp\tHi\tOut\tDew\tWind\tWind\tWind\tHi\tSolar\tHi Solar\tIn \tIn\n"
    head += "Date\tTime\tOut\tTemp\tHum\tPt.\tSpeed\tDir\tRun\tSpeed\tRad.\tRad. \tTemp\tDew\n"
    weather = read(head + lines(DAYS, row), timezone="-5", **PLACE)
    assert_greensboro(weather)
    np.testing.assert_allclose(weather.table["temp_dew"], DAYS["temp_air"] - 5)
    assert "Davis WeatherLink files state no units" in weather.notes.warnings[0]


@pytest.mark.parametrize(
    ("keys", "times", "layout", "mark"),
    [
        ("lat lon asl level variable unit", "timestamp", "%Y%m%dT%H%M", ","),
        ("LAT LON ASL LEVEL NAME UNIT", "Year;Month;Day;Hour;Minute", "%Y;%m;%d;%H;%M", ";"),
    ],
)
def test_meteoblue_has_its_units_in_a_row_above(keys, times, layout, mark):
    levels = ["850 mb", "2 m elevation corrected", "sfc", "80 m", "10 m above gnd"]
    names = ["Temperature", "Temperature", "Shortwave Radiation", "Wind Speed", "Wind Speed"]
    rows = [["36.1"] * 5, ["-79.95"] * 5, ["273"] * 5, levels, names]
    rows.append(["°C", "°C", "W/m²", "km/h", "km/h"])
    head = [[key, *row] for key, row in zip(keys.split(), rows, strict=True)]
    head.append([times, *(f"Roof {n} [{at}]" for n, at in zip(names, levels, strict=True))])
    values = lines(
        DAYS, lambda t, r: f"{t:{layout}};3;{r.temp_air};{r.ghi};30;{3.6 * r.wind_speed}"
    )
    text = "".join(mark.join(row) + "\n" for row in head) + values.replace(";", mark)
    assert_greensboro(read(text, timezone="-5"))


def test_era5_with_only_the_wind_at_100_m():
    table = pd.DataFrame({"ssrd": 3600 * UTC["ghi"], "t2m": UTC["temp_air"] + 273.15})
    weather = read(table.assign(u100=3, v100=-4).to_csv(), **PLACE)
    np.testing.assert_allclose(weather.table["wind_speed"], 5 * FROM_100M, rtol=1e-5)
    both = read(table.assign(u100=3, v100=-4, u10=0, v10=2).to_csv(), **PLACE)
    assert set(both.table["wind_speed"]) == {2}


def test_knmis_minus_99_is_a_temperature():
    def row(t, r):
        return f"260,{t - HOUR:%Y%m%d},{(t - HOUR).hour + 1},30,-99,-99,{0.36 * r.ghi}"

    weather = read("# STN,YYYYMMDD,HH,FH,T,TD,Q\n" + lines(UTC, row), **PLACE)
    np.testing.assert_allclose(weather.table[["temp_air", "temp_dew"]], -9.9)


def test_solrad_is_refused_for_its_real_lack():
    def row(t, r):
        values = "".join(f"{value:8.1f} 0" for value in (r.ghi, r.dni, r.dhi, 5, 43))
        clock = f" {t.year}{t.day_of_year:4d}{t.month:3d}{t.day:3d}{t.hour:3d}  0  0.000  79.30"
        return clock + values + "     0.382" * 4

    with pytest.raises(InputError, match="no air temperature"):
        read(" Example\n   36.10000 -79.95000 273 -5  version 1\n" + lines(UTC, row))


def test_cams_with_a_temperature_added():
    head = "# Latitude (positive North): 36.1\n# Longitude (positive East): -79.95\n"
    head += "# Summarization (integration) period: 0 year 0 month 0 day 1 h 0 min 0 s\n"
    head += "# Observation period;Clear sky GHI;GHI;Air temperature\n"
    stamp = "%Y-%m-%dT%H:%M:%S.0"
    rows = lines(UTC, lambda t, r: f"{t - HOUR:{stamp}}/{t:{stamp}};999;{r.ghi};{r.temp_air}")
    assert_greensboro(read(head + rows), ["ghi", "temp_air"])


def test_knmi_gives_its_place_and_its_rh_is_rain():
    def row(t, r):
        values = 10 * r.wind_speed, 10 * r.temp_air, 0.36 * r.ghi
        return (
            f"  260,{t - HOUR:%Y%m%d},{(t - HOUR).hour + 1:5d},"
            + ",".join(f"{v:9.3f}" for v in values)
            + ", 3, 4"
        )

    head = "# STN  LON(east)  LAT(north)  ALT(m)  NAME\n# 260   5.180   52.100   1.90   De Bilt\n"
    text = head + "# STN,YYYYMMDD,   HH,   FH,    T,    Q,   RH,    N\n#\n" + lines(UTC, row)
    weather = read(text, **PLACE)
    assert_greensboro(weather)
    assert ("temp_dew" in weather.table, weather.table["cloud_cover"].mean()) == (False, 0.5)
    own = read(text, time_shift=0)  # Greensboro's hours do not fit De Bilt's sun
    assert (own.latitude, own.longitude) == (52.1, 5.18)


@pytest.mark.parametrize(
    ("tags", "late"),
    [
        ("#Time Zone;-5", 0),
        ("#Time Zone;-5\n#Hour Shift;-1", 1),
        ("#Time Zone;-5\n#Time reference;UT", 5),
    ],
)
def test_pvsysts_tags(tags, late):
    head = f"#TMY hourly data\n#Year;2021\n#Latitude;36.1\n#Longitude;-79.95\n{tags}\n"
    head += "Month;Day;Hour;GHI;Tamb;WindVel\n;;;W/m2;deg.C;m/sec\n"
    table = DAYS.shift(freq=(late - 1) * HOUR)
    assert_greensboro(
        read(head + lines(table, lambda t, r: f"{t:%m;%d;%H};{r.ghi};{r.temp_air};{r.wind_speed}"))
    )


@pytest.mark.parametrize(
    ("header", "row"),
    [
        (  # Solcast
            "PeriodEnd,PeriodStart,Period,AirTemp,CloudOpacity,Ghi,WindSpeed10m",
            lambda t, r: (
                f"{t:%FT%TZ},{t - HOUR:%FT%TZ},PT60M,{r.temp_air},3,{r.ghi},{r.wind_speed}"
            ),
        ),
        (
            "air_temp,ghi,wind_speed_100m,wind_speed_10m,period_end,period",
            lambda t, r: f"{r.temp_air},{r.ghi},9,{r.wind_speed},{t.isoformat()},PT60M",
        ),
        (  # PVDAQ
            "utc_measured_on,module_temp_1__429,ambient_temp__428,ghi__421,wind_speed__430",
            lambda t, r: f"{t:%F %T},50,{r.temp_air},{r.ghi},{r.wind_speed}",
        ),
        (  # MIDC
            "DATE (MM/DD/YYYY),EST,Global 40-South PSP [W/m^2],Global CMP22 (vent/cor) [W/m^2],"
            "Tower Dry Bulb Temp [deg C],Peak Wind Speed @ 10m [m/s],Avg Wind Speed @ 10m [m/s]",
            lambda t, r: f"{t - 5 * HOUR:%m/%d/%Y,%H:%M},7,{r.ghi},{r.temp_air},20,{r.wind_speed}",
        ),
    ],
)
def test_vendors_names(header, row):
    assert_greensboro(read(f"{header}\n{lines(UTC, row)}", **PLACE))


def test_visual_crossing_in_us_units():
    cold = DAYS["temp_air"] - 25  # so that its °F could be °C
    table = pd.DataFrame({"name": "36.1,-79.95", "temp": cold * 1.8 + 32, "feelslike": 0})
    table["dew"], table["humidity"] = (
        table["temp"] - 9,
        pvlib.atmosphere.rh_from_tdew(cold, cold - 5),
    )
    table["windspeed"], table["solarradiation"] = DAYS["wind_speed"] / 0.44704, DAYS["ghi"]
    weather = read(table.to_csv(index_label="datetime"))
    assert_greensboro(weather, ["ghi", "wind_speed"])
    np.testing.assert_allclose(weather.table["temp_air"], cold, atol=1e-9)


@pytest.mark.parametrize("adds_up", [False, True])
def test_era5_as_a_frame(adds_up):
    day = (UTC.index - HOUR).date
    energy = pd.DataFrame({"ssrd": 3600 * UTC["ghi"], "strd": 3600 * 350.0})
    table = energy.groupby(day).cumsum() if adds_up else energy
    table = table.assign(
        t2m=UTC["temp_air"] + 273.15, u10=0.6 * UTC["wind_speed"], v10=-0.8 * UTC["wind_speed"]
    )
    table = (
        table.tz_localize(None).rename_axis("valid_time").assign(latitude=36.1, longitude=280.05)
    )
    weather = read_weather(table)
    assert_greensboro(weather)
    np.testing.assert_allclose(weather.table["ghi_infrared"][1:], 350)


EPW = "LOCATION,{}\nDESIGN CONDITIONS,0\nDATA PERIODS,1,{},Data,Sunday,6/1,6/20\n"


def epw_row(t, minute, r):
    air = f"{r.temp_air},99.9,999,0,0,0,9999,{r.ghi},{r.dni},{r.dhi}"
    return f"{t:%Y,%m,%d},{t.hour + 1},{minute},?,{air},0,0,0,0,0,{r.wind_speed},99"


@pytest.mark.parametrize(
    "minutes",
    [
        (15, 30, 45, 60),
        (0, 15, 30, 45),
        (15, 30, 45, 0),
        (7, 22, 37, 52),
        (0,) * 4,
        (60,) * 4,
        None,
    ],
)
def test_an_epws_minutes_by_any_convention(minutes):
    starts = pd.date_range("2021-06-01", periods=4 * len(DAYS), freq="15min", tz=DAYS.index.tz)
    table = DAYS.shift(freq="-1h").reindex(starts, method="ffill")

    def row(t, r):
        end = t + HOUR / 4
        return epw_row(t, minutes[t.minute // 15], r) if minutes else epw_row(end, end.minute, r)

    weather = read(EPW.format("A,-,-,x,1,36.1,-79.95,-5,273", 4) + lines(table, row))
    assert list(weather.table.index) == list(starts + HOUR / 8)
    np.testing.assert_allclose(weather.table["ghi"], table["ghi"])


@pytest.mark.parametrize(
    "location",
    [
        "A,B,-,-,x,723170,36.1,-79.95,-5,273",
        "A,,,,,36.1,-79.95,-5,",
        "A,-,-,x,1,36.1,-79.95,,273",
        "A,-,-,x,1,36.1,-79.95,-5,273,7,note",
    ],
)
def test_an_epws_extra_or_empty_field(location):
    rows = lines(DAYS.shift(freq="-1h"), lambda t, r: epw_row(t, 60, r))
    assert_greensboro(read(EPW.format(location, 1) + rows))


@pytest.mark.parametrize(
    "station", ["1,A,B,NC,-5,36.1,-79.95,273", "1,,,-5,36.1,-79.95,", "1,A,NC,,36.1,-79.95,273,x"]
)
def test_a_tmy3s_extra_or_empty_field(greensboro, station):
    weather = read(station + "\n" + GREENSBORO.read_text().split("\n", 1)[1])
    assert weather.table["ghi"].equals(greensboro.table["ghi"])


@pytest.mark.parametrize("midnight_is_24", [True, False])
def test_a_tmy3_dated_in_a_leap_year_is_whole(midnight_is_24):
    def row(t, r):
        clock = f"{t - HOUR:%m/%d}/2020,{(t - HOUR).hour + 1:02d}:00"
        clock = clock if midnight_is_24 else f"{t:%m/%d}/{t.year - 1},{t:%H:%M}"
        return f"{clock},{r.ghi},{r.temp_air},{r.wind_speed}"

    head = "1,A,NC,-5,36.1,-79.95,273\n"
    head += "Date (MM/DD/YYYY),Time (HH:MM),GHI (W/m^2),Dry-bulb (C),Wspd (m/s)\n"
    summary = read(head + lines(greensboro_table(2021), row)).summary()
    assert (summary["years"], summary["warnings"]) == (
        [{"year": 2020, "hours": 8760, "partial": False}],
        [],
    )


@pytest.mark.parametrize(
    "content", [b"PAR1 cut", b'{"months_selected": 1}', b"\x1f\x8b cut", b"*U0001\n"]
)
def test_no_message_has_pythons_own_words(content):
    Path("odd").write_bytes(content)
    with pytest.raises(
        InputError, match=r"^odd: [^()]*(download|Download)[^()]*again\.$"
    ) as refusal:
        read_weather("odd")
    assert "Error" not in str(refusal.value)
