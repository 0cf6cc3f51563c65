"""The time of one more geometry's annual yield, against one PVWatts run on the same year.

Run: python -m benchmarks.energy. It fails if a level layout is less than 30 times as fast.
"""

import dataclasses
import functools
import statistics
import sys
import time
from collections.abc import Callable

from benchmarks.sam import WEATHER_FILE, pvwatts_seconds
from layoutopt.energy import ArrayGeometry, annual, hourly, monthly, prepare
from layoutopt.equipment.mounts import build_mount
from layoutopt.model.mount import Rows
from layoutopt.settings import load_settings
from layoutopt.weather.source import WeatherSource

LEAST_RATIO = 30
PLANT = ArrayGeometry(row_length_m=200, front_share=0.02)
HILL = dataclasses.replace(PLANT, along=0.1, across=0.05)


def median_seconds(job: Callable[[int], object], calls: int = 20) -> float:
    """CPU time for one call: the median of nine batches, each call with a number of its own."""
    batches = []
    for batch in range(9):
        start = time.process_time()
        for call in range(calls):
            job(batch * calls + call)
        batches.append((time.process_time() - start) / calls)
    return statistics.median(batches)


def main() -> int:
    settings = load_settings(None, {"weather.source": str(WEATHER_FILE)})
    weather, _ = WeatherSource(settings.weather).at(None, None)
    sky = prepare(weather, settings)

    def job(
        model: Callable[..., object], name: str, field: ArrayGeometry, bifaciality: float = 0
    ) -> Callable[[int], object]:
        own = load_settings(settings, {"module.bifaciality": bifaciality})
        mount = build_mount(name, own)
        rows = functools.partial(Rows, mount, mount.default_tilt_deg(weather.lat))
        return lambda n: model(sky, rows(170 + n / 10, mount.row_width_m * (1.5 + n / 100)), own, field)

    level = {f"`annual`, {name}": job(annual, name, PLANT) for name in ("fixed-2v", "tracker-1v", "dome-1v")}
    level["`annual`, tracker-1v, bifacial"] = job(annual, "tracker-1v", PLANT, 0.7)
    others = {
        "`annual`, tracker-1v, on a slope": job(annual, "tracker-1v", HILL),
        "`monthly`, tracker-1v": job(monthly, "tracker-1v", PLANT),
        "`hourly`, tracker-1v": job(hourly, "tracker-1v", PLANT),
        "`prepare`, once for each weather": lambda _: prepare(dataclasses.replace(weather), settings),
    }
    yardstick = pvwatts_seconds()
    seconds = {name: median_seconds(call) for name, call in (level | others).items()}
    print(
        f"| Call | CPU time, ms | Times as fast as PVWatts |\n|---|---|---|\n| PVWatts 8 | {yardstick * 1e3:.0f} | 1 |"
    )
    for name, taken in seconds.items():
        print(f"| {name} | {taken * 1e3:.2f} | {yardstick / taken:.0f} |")
    return int(any(yardstick / seconds[name] < LEAST_RATIO for name in level))


if __name__ == "__main__":
    sys.exit(main())
