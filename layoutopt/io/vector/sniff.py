"""Telling a file's format by its content, so that its name cannot lead GDAL to the network or to other files."""

import re
from pathlib import Path

from layoutopt.errors import InputError
from layoutopt.io.vector.archive import is_office_file
from layoutopt.io.vector.gdal_formats import GDAL_FORMATS
from layoutopt.text import decode

FORMATS = "GeoPackage, shapefile, GeoJSON, KML, GML, GPX, MapInfo, File Geodatabase, DXF, LandXML, Excel or CSV"
_HEAD_BYTES = 65536
_MAGIC = {
    b"\0\0\x27\x0a": "shapefile",
    b"\xd0\xcf\x11\xe0": "workbook",
    b"PAR1": "parquet",
    b"PK\x03\x04": "zip",
    b"PK\x05\x06": "zip",
    b"\x1f\x8b": "gzip",
    b"AutoCAD Binary DXF": "dxf",
}
_REFUSED = {
    rb"7z\xbc\xaf|Rar!\x1a": "is a 7z or RAR archive. Unpack it first",
    rb"%PDF|II[*+]\0|MM\0[*+]|\x89PNG|\xff\xd8\xff": "is a picture, a raster or a PDF. Trace the boundary in a GIS",
}


def sniff(path: Path) -> str:
    """The name of the format of a file or a folder. Plain text of no other format is `corners`."""
    if path.is_dir():
        return "geodatabase" if (path / "a00000001.gdbtable").is_file() else "folder"
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
        if head.startswith(b"SQLite format 3\0"):
            is_geopackage = head[68:70] == b"GP" or b"gpkg_contents" in head + file.read(2**20)
            return "geopackage" if is_geopackage else "mbtiles" if path.suffix.lower() == ".mbtiles" else "sqlite"
    if kind := _by_signature(path, head.removeprefix(b"\xef\xbb\xbf")):
        return kind
    for pattern, refusal in _REFUSED.items():
        if re.match(pattern, head):
            raise InputError(f"{path.name} {refusal}.")
    text = decode(head).lstrip()
    if not text:
        raise InputError(f"{path.name} is empty. Export or copy it again.")
    if text.startswith("<"):
        return _xml_kind(path, text)
    if re.match(r"((```|//).*\n\s*)?\x1e?(\[\s*)?\{|\[\s*[\[\]]", text):
        return "jsonfg" if '"coordRefSys"' in text and re.search(r'"place"\s*:\s*\{', text) else "geojson"
    if re.match(r"(999\s*\n.*\n\s*)*0\s*\n\s*SECTION\s*\n", text):
        return "dxf"
    if re.search(r"[\0-\x08]", text):
        raise InputError(f"{path.name} is damaged, or of a format that cannot be read. Save it as {FORMATS}.")
    return "corners"


def _by_signature(path: Path, head: bytes) -> str | None:
    for magic, kind in _MAGIC.items():
        if head.startswith(magic):
            if kind == "workbook" and path.suffix.lower() == ".dgn":
                raise InputError(f"{path.name} is a DGN V8 drawing. Save it as DXF, or as DGN V7.")
            return "workbook" if kind == "zip" and is_office_file(path) else kind
    if re.match(rb"AC10\d\d\0", head):
        return "dwg"
    for kind, known in GDAL_FORMATS.items():
        if re.match(known.signature, head[:4096]) if known.signature else path.suffix.lower() in known.suffixes:
            return kind
    return None


def is_legacy_text(path: Path) -> bool:
    """Whether a text file is in a code page that it does not name."""
    with path.open("rb") as file:
        head = file.read(400)
    if b"\0" in head or re.match(rb"\s*<\?xml[^>]*encoding=.(?!utf)", head, re.I):
        return False
    try:
        with path.open(encoding="utf-8") as text:
            while text.read(2**20):
                pass
    except UnicodeDecodeError:
        return True
    return False


def _xml_kind(path: Path, text: str) -> str:
    text = re.sub(r"<!--.*?(-->|\Z)", "", text, flags=re.S)
    if "<!ENTITY" in text:
        raise InputError(f"{path.name} declares XML entities, which are never expanded. Export it again without them.")
    root = found[1] if (found := re.search(r"<(?:[\w.-]+:)?([\w.-]+)", text)) else ""
    if root.lower() in ("kml", "document", "folder", "placemark"):
        return "kml"
    if root == "gpx":
        return "gpx"
    if root == "LandXML":
        return "landxml"
    if root.lower().startswith("ogrvrt"):
        raise InputError(f"{path.name} is a VRT, which only points to other data. Give the file that it points to.")
    if "opengis.net/gml" in text:
        return "gml"
    raise InputError(f"{path.name} is XML (<{root[:40]}>), but not KML, GML, GPX or LandXML. Save it as {FORMATS}.")
