"""A loopback server that answers as NASA POWER and PVGIS do, by pvlib's account of them."""

import json
import socket
import struct
import time
from contextlib import contextmanager, suppress
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Event, Thread
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd

from tests.support import greensboro_table
from weather import bundled_year
from weather.sources.bundled_sites import bundled_sites

NAMES = {"ghi": "ALLSKY_SFC_SW_DWN", "dni": "ALLSKY_SFC_SW_DNI", "dhi": "ALLSKY_SFC_SW_DIFF"}
NAMES |= {"temp_air": "T2M", "wind_speed": "WS10M"}
LIGHT = list(NAMES.values())[:3]
SEA = "Location over the sea. Please, select another location"
_REFUSALS = {
    400: {"message": SEA},
    422: {"messages": ["Please give a point."]},
    529: {"message": "Busy"},
    "empty": {},
}


@cache
def year_at(latitude):
    """A bundled site's year, or else Greensboro's, by month, day and hour of UTC."""
    table = greensboro_table().shift(freq="-1h")
    for name, site in bundled_sites().items():
        if abs(site.latitude - latitude) < 0.1:
            table = bundled_year(name).table
    table = table[list(NAMES)].tz_convert("UTC").rename(columns=NAMES)
    return table.set_axis(table.index.strftime("%m%d%H"))


def power_reply(query, service):
    hours = pd.date_range(query["start"], f"{query['end']} 23:00", freq="h")
    days = hours.strftime("%m%d%H").str.replace("^0229", "0228", regex=True)
    table = year_at(float(query["latitude"])).loc[days].set_axis(hours)
    table[LIGHT[1:]] *= np.where(hours.year > 2023, service.share, 1)[:, None]
    for month, share in service.light.items():
        table.loc[hours.strftime("%Y-%m") == month, LIGHT] *= share
    is_missing = (hours >= service.filled_until) | hours.strftime("%Y-%m-%d").isin(service.holes)
    table.loc[is_missing, LIGHT] = -999.0
    return {
        "geometry": {"coordinates": [float(query["longitude"]), float(query["latitude"]), 250.0]},
        "properties": {"parameter": table.set_axis(hours.strftime("%Y%m%d%H")).to_dict()},
        "header": {"fill_value": -999.0},
        "parameters": {},
        "times": {},
    }


@cache
def typical_year():
    table = greensboro_table().tz_convert("UTC").shift(freq="-1h")
    names = {"ghi": "G(h)", "dni": "Gb(n)", "dhi": "Gd(h)"}
    table = table.rename(columns=names | {"temp_air": "T2m", "wind_speed": "WS10m"})
    table["time(UTC)"] = table.index.strftime("2015%m%d:%H%M")
    place = {"latitude": 36.1, "longitude": -79.95, "elevation": 273, "irradiance_time_offset": 0.5}
    outputs = {
        "months_selected": [],
        "tmy_hourly": table.sort_values("time(UTC)").to_dict("records"),
    }
    return {"inputs": {"location": place}, "outputs": outputs, "meta": {"inputs": {}}}


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        service = self.server
        query = dict(parse_qsl(urlsplit(self.path).query))
        service.requests.append(self.path)
        service.asked.append((query.get("start"), query.get("end")))
        fault = service.faults.pop(0) if service.faults else None
        if fault == "reset":
            self.connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            self.connection.close()
        elif fault == "slow":
            time.sleep(1)
        elif fault == "hang":
            service.released.wait()
            self._reply(query, None)
        else:
            self._reply(query, fault)

    def _reply(self, query, fault):
        if fault:
            body = json.dumps(_REFUSALS[fault]) if fault in _REFUSALS else "<html>"
        else:
            body = json.dumps(
                power_reply(query, self.server) if "start" in query else typical_year()
            )
        self.send_response(fault if isinstance(fault, int) else 200)
        self.send_header("Content-Length", str(len(body) + 99 * (fault == "cut")))
        if self.server.retry_after:
            self.send_header("Retry-After", self.server.retry_after)
        with suppress(ConnectionError):  # a user may have cancelled
            self.end_headers()
            self.wfile.write(body.encode())

    def log_message(self, *_):
        pass


@contextmanager
def weather_services():
    """Yield the server. Its attributes set what it answers, and `faults` what goes wrong next."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as service:
        service.requests, service.asked, service.faults = [], [], []
        service.filled_until, service.holes = "2025-02-10 07:00", []
        service.light = {}  # a share of the usual, by month
        service.share = 1  # of the DNI and the DHI, from 2024 on
        service.retry_after, service.released = None, Event()
        address = f"http://127.0.0.1:{service.server_port}/api"
        service.environment = {"PVTE_NASA_POWER_URL": address, "PVTE_PVGIS_URL": address}
        Thread(target=service.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield service
        finally:
            service.released.set()
            service.shutdown()
