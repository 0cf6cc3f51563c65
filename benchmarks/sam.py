"""NREL SAM as a yardstick: times are given as ratios to its models, so that they carry over between machines."""

import statistics
import time
from pathlib import Path
from typing import Any

import pvlib
from PySAM import Pvsamv1, Pvwattsv8

WEATHER_FILE = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"
"""Greensboro's TMY3 year, which pvlib ships."""


def _median_seconds(model: Any, runs: int) -> float:
    model.SolarResource.solar_resource_file = str(WEATHER_FILE)
    seconds = []
    for _ in range(runs):
        start = time.process_time()
        model.execute()
        seconds.append(time.process_time() - start)
    return statistics.median(seconds)


def pvwatts_seconds(runs: int = 9) -> float:
    """The median CPU time of one hourly year in PVWatts 8, at its defaults."""
    return _median_seconds(Pvwattsv8.default("PVWattsNone"), runs)


def detailed_seconds(runs: int = 3) -> float:
    """The median CPU time of one hourly year in SAM's detailed model, at its defaults."""
    return _median_seconds(Pvsamv1.default("FlatPlatePVNone"), runs)
