"""One point that the user names, such as the gate."""

import math
import os
import re

import numpy as np
import pyproj
import shapely

from layoutopt.errors import InputError, SettingsError
from layoutopt.geo.crs import crs_label
from layoutopt.io.vector.checks import check_place
from layoutopt.io.vector.layer import Layer, counted
from layoutopt.io.vector.obstacles import place_like_parcels
from layoutopt.io.vector.repair import parts_of
from layoutopt.io.vector.sources import read_layers, source_name
from layoutopt.io.vector.whereabouts import convert, to_lonlat
from layoutopt.settings.input import InputSettings

_NUMBER = r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)"
_PAIR = re.compile(rf"[\s(\[]*{_NUMBER}(?:\s*[,;]\s*|\s+){_NUMBER}[\s)\]]*")


def read_point(
    text: str | os.PathLike[str], parcels_crs: pyproj.CRS, setting_name: str, options: InputSettings | None = None
) -> tuple[float, float]:
    """A point in the parcels' CRS, from `X,Y` in that CRS or from a file with one point: `FILE[,layer=NAME]`.

    A file that names no CRS is placed as `options` places the parcels, or else is in their CRS.

    >>> read_point("461000.5, 4378000", pyproj.CRS(25830), "--gate")
    (461000.5, 4378000.0)
    """
    text = os.fspath(text)
    order = "longitude,latitude" if parcels_crs.is_geographic else "easting,northing"
    cure = f"Give {order} in {crs_label(parcels_crs)}, with decimal points, or a file with one point."
    if pair := _PAIR.fullmatch(text):
        point = float(pair[1]), float(pair[2])
        if np.isnan(to_lonlat(np.array([point]), parcels_crs)).any():
            raise SettingsError(f"{setting_name} = '{text}' is no place in the parcels' CRS. {cure}")
        return point
    path, _, layer = (text, "", "") if os.path.exists(text) else text.partition(",layer=")  # noqa: PTH110 (never raises)
    if not os.path.exists(os.path.expanduser(path)):  # noqa: PTH110, PTH111
        raise SettingsError(f"{setting_name} = '{text[:200]}' is neither two numbers nor a file. {cure}")
    try:
        return _from_file(path, layer or None, parcels_crs, options or InputSettings())
    except InputError as error:
        raise InputError(f"{setting_name}: {error}") from None


def _from_file(path: str, layer: str | None, crs: pyproj.CRS, options: InputSettings) -> tuple[float, float]:
    name, own = source_name(path), InputSettings(encoding=options.encoding, trust_crs=options.trust_crs)
    found: list[Layer] = []
    for each in read_layers(path, layer, own, for_obstacles=True).values():
        rows = [row for row, shape in enumerate(each.shapes) if len(parts_of(shape, 0))]
        if rows := [row for row in rows if row not in each.hidden] or rows:
            found.append(each.where(rows))
            found[-1].shapes = np.array([shapely.multipoints(parts_of(shape, 0)) for shape in found[-1].shapes])
    count = sum(len(np.unique(shapely.get_coordinates(each.shapes), axis=0)) for each in found)
    if count != 1:
        raise InputError(
            f"{name} has {counted(count, 'point') if count else 'no point'}, and one is needed. "
            "Save that point in a file of its own, name its layer as FILE,layer=NAME, or give X,Y."
        )
    # Without a CRS of the user's, the parcels' own stands in for it.
    like = options if options.known_point else options.model_copy(update={"crs": crs.to_wkt()})
    placed, is_stated = place_like_parcels(found[0], own, like, name)
    check_place(found[0], placed, is_stated=is_stated, trust=options.trust_crs, crs_setting="a .prj file beside it")
    if found[0].problems:
        raise InputError(f"{name} cannot be placed. {next(iter(found[0].problems.values()))}")
    x, y = convert(shapely.get_coordinates(found[0].shapes)[:1], placed, crs)[0].tolist()
    if not math.isfinite(x + y):
        raise InputError(f"The point in {name} has no place in {crs_label(crs)}. Check the CRS of both files.")
    return x, y
