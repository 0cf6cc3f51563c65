"""PVGIS's typical year, hourly series and monthly sums, as JSON. The conventions are those of its CSV."""

import io
import json
import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pvlib

from layoutopt.errors import InputError
from layoutopt.weather.formats import library
from layoutopt.weather.formats.header import stated, stated_site
from layoutopt.weather.formats.pvgis_csv import level_irradiance, monthly_record, no_horizontal_irradiance
from layoutopt.weather.record import LIGHT, Column, MonthlyRecord, Record, Station

_KEYS = {"ghi": "G(h)", "dni": "Gb(n)", "dhi": "Gd(h)", "temp": "T2m", "wind_m_s": "WS10m"}
_IN_PLANE = ("G(i)", "Gb(i)", "Gd(i)")


def matches(text: str) -> bool:
    return bool(re.match(r"\s*(\[\s*)?\{", text))


def site(text: str, name: str) -> Station | None:
    """The place, from a text that may be cut short."""
    location = re.search(r'"location"\s*:\s*\{([^}]*)\}', text)
    found = dict(re.findall(r'"(latitude|longitude)"\s*:\s*"?([-+.\deE]+)', location[1])) if location else {}
    return stated_site(name, found["latitude"], found["longitude"]) if len(found) == 2 else None


def _monthly(months: Any, name: str, place: Station) -> MonthlyRecord:
    if not isinstance(months, list) or "H(h)_m" not in months[0]:
        raise no_horizontal_irradiance(name)
    sums = {key.lower(): np.array([float(row[key]) for row in months]) for key in months[0]}
    if not np.isin(sums["month"], range(1, 13)).all():
        raise ValueError("a month is not 1 to 12")
    return monthly_record(name, place, sums["month"].astype(int), sums)


def _frame(outputs: dict[str, Any]) -> pd.DataFrame:
    """The hours, by pvlib. It needs keys that older replies lack or spell otherwise."""
    is_typical = "tmy_hourly" in outputs
    read = pvlib.iotools.read_pvgis_tmy if is_typical else pvlib.iotools.read_pvgis_hourly
    rows = outputs["tmy_hourly" if is_typical else "hourly"]
    times = [row.get("time(UTC)") or row["time"] for row in rows]
    hours = {key: [row.get(key) for row in rows] for key in (*_KEYS.values(), *_IN_PLANE) if key in rows[0]}
    hours |= {"time": times, "time(UTC)": times, "Int": [0] * len(rows)}
    whole: dict[str, Any] = {
        "inputs": {},
        "meta": {"inputs": {}},
        "outputs": dict.fromkeys(["tmy_hourly", "hourly", "months_selected"]),
    }
    whole["outputs"]["tmy_hourly" if is_typical else "hourly"] = hours
    frame: pd.DataFrame = read(io.StringIO(json.dumps(whole)), pvgis_format="json", map_variables=False)[0]
    return frame


def _record(reply: Any, name: str) -> Record | MonthlyRecord:
    inputs, outputs = reply["inputs"], reply["outputs"]
    location, meteo = inputs["location"], inputs.get("meteo_data", {})
    place = stated_site(name, str(location["latitude"]), str(location["longitude"]))
    has_horizon, is_instant = meteo.get("use_horizon") not in (False, 0), True
    if not outputs.keys() & {"tmy_hourly", "hourly"}:
        return replace(_monthly(outputs.get("monthly"), name, place), has_horizon=has_horizon)
    frame = _frame(outputs)
    columns = {
        quantity: Column(frame[key].to_numpy(float), "W/m2" if quantity in LIGHT else "C" if key == "T2m" else None)
        for quantity, key in _KEYS.items()
        if key in frame
    }
    if "tmy_hourly" not in outputs:
        slope = inputs.get("mounting_system", {}).get("fixed", {}).get("slope", {}).get("value")
        in_plane = {key.lower(): frame[key].to_numpy(float) for key in _IN_PLANE if key in frame}
        columns |= level_irradiance(name, str(slope), in_plane)
        is_instant = "ERA" not in str(meteo.get("radiation_db")).upper()
    shift_h = stated(name, "irradiance time offset", str(location.get("irradiance_time_offset") or 0), -2, 2)
    stamps = library.stamps(frame)
    return Record(name, place, stamps, columns, 0.0, "middle", shift_h, is_instant, has_horizon=has_horizon)


def read(text: str, name: str) -> Record | MonthlyRecord:
    try:
        reply = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"Broken JSON in {name}: {error}. Download it again.") from None
    if "message" in reply and "outputs" not in reply:
        raise InputError(f"No weather in {name}: it holds PVGIS's error '{reply['message']}'. Download it again.")
    try:
        return _record(reply, name)
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
        raise InputError(
            f"Not a weather file: {name} is JSON, but not PVGIS's typical year, hourly or monthly data. "
            "Give one of those."
        ) from None
