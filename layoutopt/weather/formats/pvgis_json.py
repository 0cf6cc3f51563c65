"""PVGIS's typical year and its monthly sums, as JSON. The conventions are those of its CSV."""

import json
import re
from dataclasses import replace
from typing import Any

import numpy as np

from layoutopt.errors import InputError
from layoutopt.io.tabular import Table, read_stamps
from layoutopt.weather.formats.header import stated, stated_site
from layoutopt.weather.formats.pvgis_csv import monthly_record, no_horizontal_light
from layoutopt.weather.record import Column, MonthlyRecord, Record, Station

_KEYS = {"ghi": "G(h)", "dni": "Gb(n)", "dhi": "Gd(h)", "temp": "T2m"}


def matches(text: str) -> bool:
    return bool(re.match(r"\s*\{", text))


def site(text: str, name: str) -> Station | None:
    """The place, from a text that may be cut short."""
    location = re.search(r'"location"\s*:\s*\{([^}]*)\}', text)
    found = dict(re.findall(r'"(latitude|longitude)"\s*:\s*"?([-+.\deE]+)', location[1])) if location else {}
    return stated_site(name, found["latitude"], found["longitude"]) if len(found) == 2 else None


def _record(reply: Any, name: str) -> Record | MonthlyRecord:
    location, outputs = reply["inputs"]["location"], reply["outputs"]
    place = stated_site(name, str(location["latitude"]), str(location["longitude"]))
    has_horizon = reply["inputs"].get("meteo_data", {}).get("use_horizon") is not False
    if "tmy_hourly" not in outputs:
        months = outputs.get("monthly")
        if not isinstance(months, list) or "H(h)_m" not in months[0]:
            raise no_horizontal_light(name)
        sums = {key.lower(): np.array([float(row[key]) for row in months]) for key in months[0]}
        return replace(monthly_record(name, place, sums["month"].astype(int), sums), has_horizon=has_horizon)
    hours = outputs["tmy_hourly"]
    time = "time(UTC)" if "time(UTC)" in hours[0] else "time"
    stamps = read_stamps(Table(name, "", [[str(row[time])] for row in hours], list(range(1, len(hours) + 1))), [0])
    columns = {
        quantity: Column(np.array([row.get(key) for row in hours], float), "C" if quantity == "temp" else "W/m2")
        for quantity, key in _KEYS.items()
    }
    columns["wind_m_s"] = Column(np.array([row.get("WS10m") for row in hours], float), None)
    shift_h = stated(name, "irradiance time offset", str(location.get("irradiance_time_offset") or 0), -2, 2)
    return Record(name, place, stamps, columns, 0.0, "middle", shift_h, is_instant=True, has_horizon=has_horizon)


def read(text: str, name: str) -> Record | MonthlyRecord:
    try:
        reply = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"Broken JSON in {name}: {error}. Download it again.") from None
    if "message" in reply and "outputs" not in reply:
        raise InputError(f"No weather in {name}: it holds PVGIS's error '{reply['message']}'. Download it again.")
    try:
        return _record(reply, name)
    except (LookupError, TypeError, ValueError, AttributeError):
        raise InputError(
            f"Not a weather file: {name} is JSON, but not PVGIS's typical year or monthly data. Give one of those."
        ) from None
