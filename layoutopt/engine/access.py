"""The gate and the point of interconnection that a user gives."""

import numpy as np
import pyproj
import shapely

from layoutopt.designs.task import GivenPoint
from layoutopt.designs.works import is_wired, joins_roads
from layoutopt.errors import SettingsError
from layoutopt.geo.crs import crs_label
from layoutopt.io.vector.parcels import Parcels
from layoutopt.io.vector.points import read_point
from layoutopt.io.vector.whereabouts import to_lonlat
from layoutopt.model.note import Note, note
from layoutopt.settings import Settings

_EARTH = pyproj.Geod(ellps="WGS84")


def _away_m(point: tuple[float, float], parcels: Parcels) -> tuple[float, bool]:
    """How far a point is from the nearest parcel, and whether it would be on one with X and Y exchanged."""
    outlines = np.array([own for own, problem in zip(parcels.outlines, parcels.problems, strict=True) if not problem])
    if not len(outlines):
        return 0.0, False
    found = []
    for own in shapely.points([point, point[::-1]]):
        nearest = shapely.shortest_line(outlines[shapely.distance(outlines, own).argmin()], own)
        ends = to_lonlat(shapely.get_coordinates(nearest), parcels.crs)
        found.append(float(np.nan_to_num(_EARTH.inv(*ends.ravel())[2], nan=np.inf)))
    return found[0], found[1] < min(found[0] / 10, 5000)


def given_points(parcels: Parcels, settings: Settings) -> tuple[dict[str, GivenPoint], list[Note]]:
    """Those of `gate` and `poi` that are given and have an effect. One that is far from every parcel is refused."""
    found, notes, most_m = {}, [], settings.electrical.max_poi_m
    has_gate = joins_roads(settings) or settings.fence.enabled
    for name, key, text, is_used, reason in (
        ("gate", "roads.gate", settings.roads.gate, has_gate, "as the roads are not joined and there is no fence"),
        ("poi", "electrical.poi", settings.electrical.poi, is_wired(settings), "as there is no electrical design"),
    ):
        if text and not is_used:
            notes.append(note("settings-unused", names=key, reason=reason))
        elif text:
            label = f"--{name} ({key})"
            point = read_point(text, parcels.crs, label, settings.input)
            away_m, is_swapped = _away_m(point, parcels)
            if away_m > most_m:
                order = "longitude,latitude" if parcels.crs.is_geographic else "easting,northing"
                raise SettingsError(
                    f"{label} is {away_m / 1000:,.1f} km from the land. "
                    + "Its two numbers seem to be exchanged. " * is_swapped
                    + f"Give {order} in the input's CRS, {crs_label(parcels.crs)}, or a file that names its CRS. "
                    "If it is that far, raise electrical.max_poi_m."
                )
            found[name] = GivenPoint(label, point)
    return found, notes
