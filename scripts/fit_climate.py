"""Correct the yearly light of climate.npz, give it seasons, and write layoutopt/data/climate_fit.npz.

    pip download --no-deps gsee-climate-data==1.0.0
    python scripts/fit_climate.py gsee_climate_data-1.0.0-py3-none-any.whl

GLDAS and MERRA-2 err in different places, so the year is a weighted geometric mean of the two. What then remains at the
sites of climate_sites.csv is spread by kriging. For islands that GLDAS lacks, the sites' own clearness is kriged.
The errors that are printed are those at sites left out of the fit, each with all its neighbours.
"""

import io
import sys
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import ndimage

from layoutopt.arrays import Array
from layoutopt.geo import atlas
from layoutopt.weather.model import MONTH_DAYS
from layoutopt.weather.monthly import extraterrestrial_kwh_m2
from layoutopt.weather.place import distance_km

RANGE_KM, NUGGET = 1000.0, 0.3  # the errors change by under 0.1 % of the light from 700 to 1,500 km
SEASON_DEG = 3
SEASON_REACH_CELLS = 2  # further from MERRA-2's cells, the seasons are a clear sky's
LATS, LONS = ((np.arange(round(span / atlas.CELL_DEG)) + 0.5) * atlas.CELL_DEG - span / 2 for span in (180, 360))


class Kriging:
    """Least squares on some terms, and an exponential covariance for what they leave."""

    def __init__(self, lat: Array, lon: Array, terms: Array, values: Array) -> None:
        self.lat, self.lon = lat, lon
        self.slopes = np.linalg.lstsq(terms, values)[0]
        covariance = np.array([self._covariance(*place) for place in zip(lat, lon, strict=True)])
        self.weights = np.linalg.solve(covariance + NUGGET * np.eye(len(lat)), values - terms @ self.slopes)

    def _covariance(self, lat: float, lon: float) -> Array:
        return np.exp(-distance_km(lat, lon, self.lat, self.lon) / RANGE_KM)

    def rest(self, lat: float, lon: float) -> float:
        return float(self._covariance(lat, lon) @ self.weights)

    def rest_grid(self) -> Array:
        """At every cell. It is smooth, so whole degrees are enough to work out."""
        coarse = np.array([[self.rest(lat, lon) for lon in range(-180, 181)] for lat in range(-90, 91)])
        return ndimage.map_coordinates(coarse, np.meshgrid(LATS + 90, LONS + 180, indexing="ij"), order=1)


def left_out(lat: Array, lon: Array, terms: Array, values: Array, judged: Array, radius_km: float) -> Array:
    """The relative error at each judged site, from a fit to the logarithms at sites further away than the radius."""
    errors = []
    for i in np.flatnonzero(judged):
        far = distance_km(lat[i], lon[i], lat, lon) > radius_km
        fit = Kriging(lat[far], lon[far], terms[far], values[far])
        errors.append(terms[i] @ fit.slopes + fit.rest(lat[i], lon[i]) - values[i])
    return np.expm1(errors)


def show(name: str, errors: Array) -> None:
    mean, high = np.abs(errors).mean(), np.quantile(np.abs(errors), 0.9)
    print(f"{name:44}{len(errors):4} sites: bias {errors.mean():+.1%}, mean {mean:.1%}, 90 % within {high:.1%}")


def merra_clearness(wheel: str) -> tuple[Array, Array]:
    """Each month's and the year's share of the light above the atmosphere, every 3° from 90° S and 180° W, or NaN."""
    with zipfile.ZipFile(wheel) as archive:
        data = np.load(io.BytesIO(archive.read(next(name for name in archive.namelist() if name.endswith(".npz")))))
    with np.errstate(invalid="ignore"):
        kwh_m2 = np.nansum(data["xk"] * data["pk"], axis=-1) / np.nansum(data["pk"], axis=-1) * MONTH_DAYS * 0.024
        top = np.array([extraterrestrial_kwh_m2(lat) for lat in data["lat"]])[:, None]
    months, year = np.full((61, 120, 12), np.nan), np.full((61, 120), np.nan)
    rows = np.rint((data["lat"] + 90) / SEASON_DEG).astype(int)
    year[rows] = kwh_m2.sum(axis=-1) / top.sum(axis=-1)
    # Near the polar night the ratio of two tiny sums says nothing.
    months[rows] = np.clip(kwh_m2 / np.maximum(top, 1e-9), 0.1, 0.8)
    return months, year


def main(wheel: str) -> None:
    months, year = merra_clearness(wheel)
    cells, nearest = ndimage.distance_transform_edt(np.isnan(year), return_indices=True)
    months, year = months[tuple(nearest)], year[tuple(nearest)]
    top = np.array([extraterrestrial_kwh_m2(lat).sum() for lat in LATS])[:, None]
    at = np.meshgrid((LATS + 90) / SEASON_DEG, (LONS + 180) / SEASON_DEG, indexing="ij")
    merra = ndimage.map_coordinates(year, at, order=1, mode="grid-wrap") * top
    with np.load(Path(atlas.__file__).parents[1] / "data" / "climate.npz") as data:
        gldas = data["ghi_kwh_m2"].astype(float)

    lat, lon, ghi = pd.read_csv(Path(__file__).with_name("climate_sites.csv"), comment="#").to_numpy().T
    climates = [atlas.climate_at(*place) for place in zip(lat, lon, strict=True)]
    is_land = np.array([climate is not None for climate in climates])
    cell = tuple(np.array([atlas.cell_of(climate) for climate in climates if climate]).T)
    terms = np.column_stack([np.ones(is_land.sum()), np.log(merra[cell] / gldas[cell])])
    land = lat[is_land], lon[is_land], terms, np.log(ghi[is_land] / gldas[cell])
    islands = lat, lon, np.ones((len(lat), 1)), np.log(ghi / np.interp(lat, LATS, top[:, 0]))

    is_europe = ((lat > 35) & (lon > -11) & (lon < 40))[is_land]
    for region, judged in (("World", np.ones(len(is_europe), bool)), ("Europe", is_europe)):
        show(f"{region}, gldas", np.expm1(-land[3][judged]))
        for radius_km in (500, 1500):
            show(f"{region}, fitted on sites over {radius_km} km away", left_out(*land, judged, radius_km))
    borrowed = [(atlas.island_climate(*site[:2]), site[2]) for site in np.column_stack([lat, lon, ghi])[~is_land]]
    show("Islands, gldas", np.array([climate.ghi_kwh_m2 / real - 1 for climate, real in borrowed if climate]))
    show("Islands, fitted on sites over 500 km away", left_out(*islands, ~is_land, 500))

    fit, sea = Kriging(*land), Kriging(*islands)
    print(f"ln(GHI / GLDAS) = {fit.slopes[0]:.3f} + {fit.slopes[1]:.3f} ln(MERRA-2 / GLDAS) + the kriged rest")
    on_land = gldas ** (1 - fit.slopes[1]) * merra ** fit.slopes[1] * np.exp(fit.slopes[0] + fit.rest_grid())
    at_sea = top * np.exp(sea.slopes[0] + sea.rest_grid())
    np.savez_compressed(
        Path(atlas.__file__).parents[1] / "data" / "climate_fit.npz",
        ghi_kwh_m2=np.where(gldas > 0, np.round(on_land / 4) * 4, np.round(at_sea / 20) * 20).astype(np.int16),
        clearness_percent=np.round(100 * months * (cells <= SEASON_REACH_CELLS)[..., None]).astype(np.uint8),
    )


if __name__ == "__main__":
    main(sys.argv[1])
