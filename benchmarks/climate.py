"""The built-in climate against hourly weather files, none of which had a part in its fit.

python benchmarks/climate.py site.epw other.csv ...
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import layoutopt
from layoutopt.settings.weather import WeatherSettings
from layoutopt.weather.model import MONTH_OF_DAY
from layoutopt.weather.source import WeatherSource


def figures(lat, lon, **weather):
    """The year's GHI, its months' shares, and the light on trackers and on fixed rows."""
    year = WeatherSource(WeatherSettings(**weather)).at(lat, lon)[0]
    months = np.bincount(MONTH_OF_DAY[((year.time_h + lon / 15) % 8760 // 24).astype(int)], year.ghi)
    changes = {f"weather.{key}": value for key, value in weather.items()}
    light = [layoutopt.simulate(lat=lat, lon=lon, mount=mount, set=changes) for mount in ("tracker-1v", "fixed-2v")]
    return np.array([light[0].ghi, *(each.poa_nominal for each in light)]), months / months.sum()


def main(paths):
    rows = {}
    for path in paths:
        year = WeatherSource(WeatherSettings(source=path)).at(None, None)[0]
        real, real_shares = figures(year.lat, year.lon, source=path)
        for climate in ("gldas", "fitted"):
            ours, shares = figures(year.lat, year.lon, climate=climate)
            rows[climate, Path(path).name[:32]] = [*(ours / real - 1), np.abs(shares - real_shares).sum()]
    errors = 100 * pd.DataFrame(rows, ["ghi", "tracker", "fixed", "months"]).T
    print("Errors in %. That of the months is the sum of those of their shares of the year.")
    print(errors.unstack(0).round(1).to_string())
    for name, values in (("Bias", errors), ("Mean error", errors.abs())):
        print(f"\n{name}\n{values.groupby(level=0).mean().round(1).to_string()}")


if __name__ == "__main__":
    main(sys.argv[1:])
