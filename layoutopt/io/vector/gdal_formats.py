"""The formats that are handed to GDAL. Each keeps its data in local files of its own.

Those that describe a service or point to other data (VRT, WFS, GDALG and the like) are not here, and are never opened.
"""

from typing import NamedTuple


class GdalFormat(NamedTuple):
    """What is known of one format."""

    driver: str
    suffixes: tuple[str, ...]
    signature: bytes | None = None
    """A pattern for how its files begin. Without one, the suffix decides."""
    sidecars: tuple[str, ...] = ()
    prefix: str = ""
    """What binds a path to the driver."""
    has_code_page: bool = False
    is_drawing: bool = False
    is_cad: bool = False
    is_tiled: bool = False
    writes: bool = False
    """Whether the driver writes beside the file."""


_NEVER = rb"(?!)"  # told apart by `sniff` itself
_XML = rb"(?s)\s*(?><\?.*?\?>\s*|<!--.*?-->\s*)*<"
_EDIGEO = (".gen", ".geo", ".qal", ".dic", ".scd", ".vec")

GDAL_FORMATS = {
    "geopackage": GdalFormat("GPKG", (".gpkg",), _NEVER),
    "sqlite": GdalFormat("SQLite", (".sqlite", ".db", ".sqlite3", ".spatialite"), _NEVER),
    "mbtiles": GdalFormat("MBTiles", (".mbtiles",), _NEVER, is_tiled=True),
    "geodatabase": GdalFormat("OpenFileGDB", (".gdb",), _NEVER),
    "jsonfg": GdalFormat("JSONFG", (".json", ".jsonfg"), _NEVER, prefix="JSONFG:"),
    "flatgeobuf": GdalFormat("FlatGeobuf", (".fgb",), rb"fgb\x03fgb"),
    "tab": GdalFormat(
        "MapInfo File", (".tab",), rb"(?i)\s*!table", (".map", ".id", ".dat", ".dbf"), has_code_page=True
    ),
    "mif": GdalFormat(
        "MapInfo File", (".mif",), rb"(?i)\s*version +\d+\s+(charset|delim|coords|col)", (".mid",), has_code_page=True
    ),
    "gmt": GdalFormat("OGR_GMT", (".gmt",), rb"# @VGMT", (".prj",), has_code_page=True),
    "dgn": GdalFormat(
        "DGN", (".dgn",), rb"[\x08\xc8]\x09\xfe\x02", (".prj",), has_code_page=True, is_drawing=True, is_cad=True
    ),
    "jml": GdalFormat("JML", (".jml",), _XML + rb"JCSDataFile", (".prj",)),
    "georss": GdalFormat("GeoRSS", (".xml", ".rss"), _XML + rb"(rss|feed)\b", is_drawing=True),
    "mapml": GdalFormat("MapML", (".mapml",), _XML + rb"mapml"),
    "osm": GdalFormat("OSM", (".osm",), _XML + rb"osm\b", is_drawing=True),
    "pbf": GdalFormat("OSM", (".pbf",), rb"(?s).{6}OSMHeader", is_drawing=True),
    "pmtiles": GdalFormat("PMTiles", (".pmtiles",), rb"PMTiles\x03", is_tiled=True),
    "e00": GdalFormat("AVCE00", (".e00",), rb"EXP +[01] ", has_code_page=True),
    "vfk": GdalFormat("VFK", (".vfk",), rb"&H[A-Z]+;", writes=True),
    "sxf": GdalFormat("SXF", (".sxf",), rb"SXF\0", (".rsc",), is_drawing=True),
    "edigeo": GdalFormat("EDIGEO", (".thf",), None, _EDIGEO),
    "s57": GdalFormat("S57", (".000",), is_drawing=True),
    "idrisi": GdalFormat("Idrisi", (".vct",), None, (".vdc", ".avl", ".adc")),
    "miramon": GdalFormat("MiraMonVector", (".pol", ".arc", ".pnt"), rb"(POL|ARC|PNT) [ 12]\d?\.\d"),
    # Only some builds of GDAL have these.
    "access": GdalFormat("PGeo", (".mdb",), rb"(?s).{4}Standard Jet DB"),
    "sosi": GdalFormat("SOSI", (".sos",), rb"\.HODE"),
}
