"""Coordinate reference systems, from however people name them."""

import contextlib
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pyproj
import pyproj.network
from pyproj.exceptions import CRSError

from layoutopt.errors import InputError, SettingsError
from layoutopt.text import read_text

GEOD = pyproj.Geod(ellps="WGS84")


WGS84 = pyproj.CRS.from_epsg(4326)
STAKING_ACCURACY_M = 0.05
"""The worst change of datum that a pile can be staked out by."""
_CURE = "Give an EPSG code such as EPSG:25830, WKT, a PROJ string, or the path of a .prj file."


@contextlib.contextmanager
def offline() -> Iterator[None]:
    """Keep PROJ off the network for a block or a function, as the grids that it fetches give away where a parcel is."""
    network: Any = pyproj.network
    was_on = network.is_network_enabled()
    network.set_network_enabled(False)
    try:
        yield
    finally:
        network.set_network_enabled(was_on)


def horizontal(crs: pyproj.CRS) -> pyproj.CRS | None:
    """The 2-D part of a CRS, or None if it does not place a map on the Earth.

    >>> horizontal(pyproj.CRS("EPSG:7405")).to_epsg(), horizontal(pyproj.CRS("EPSG:5703"))
    (27700, None)
    """
    flat = crs.to_2d() if len(crs.axis_info) > 2 else crs
    if not (flat.is_projected or flat.is_geographic) or flat.ellipsoid is None:
        return None
    # A GeoPackage spells "no CRS" as one of these.
    is_undefined = flat.name.lower().startswith("undefined")
    return flat if not is_undefined and 6.3e6 < flat.ellipsoid.semi_major_metre < 6.4e6 else None


def crs_label(crs: pyproj.CRS) -> str:
    """A CRS's name for messages, with no colon, since a message's first colon ends its cause.

    >>> crs_label(WGS84)
    'WGS 84 (EPSG 4326)'
    """
    code = crs.to_epsg()
    return re.sub("[:;]", " ", crs.name) + (f" (EPSG {code})" if code else "")


def parse_crs(text: str, setting_name: str) -> pyproj.CRS:
    """The 2-D CRS that an EPSG code, a bare number, WKT, a PROJ string or the path of a .prj file names.

    >>> parse_crs("25830", "input.crs").name
    'ETRS89 / UTM zone 30N'
    """
    definition = str(text).strip()
    shown = f"{setting_name} = '{definition[:80]}'"
    if definition.lower().endswith((".prj", ".qpj", ".wkt")):
        try:
            definition = read_text(Path(definition).expanduser()).strip()
        except InputError as error:
            raise SettingsError(f"{setting_name}: {error}") from None
    if code := re.fullmatch(r"(?:epsg[\s:_=-]*)?(\d+)", definition, re.I):
        definition = f"EPSG:{code[1]}"
    try:
        crs = pyproj.CRS.from_user_input(definition)
    except CRSError:
        raise SettingsError(f"{shown} is not a known CRS. {_CURE}") from None
    # PROJ takes any other text for part of a name, and picks one of the matches: "UTM" would give some zone.
    if not re.search(r"[:\[={]|^https?", definition) and _letters(definition) != _letters(crs.name):
        raise SettingsError(f"{shown} is not the full name of one CRS. {_CURE}")
    if (flat := horizontal(crs)) is None:
        raise SettingsError(f"{shown} is {crs.name}, which is not a CRS for maps of the Earth. {_CURE}")
    return flat


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name).lower()
