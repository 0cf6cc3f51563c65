"""A KMZ for Google Earth: shared styles, a folder for each layer, and one placemark for each table."""

import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from layoutopt.arrays import Array
from layoutopt.export import kml
from layoutopt.export.kmz_works import work_folders, work_styles
from layoutopt.export.notes import faults
from layoutopt.export.package import Package
from layoutopt.export.sheet import Sheet
from layoutopt.geo.crs import WGS84
from layoutopt.layoutfile.schema import COLUMNS
from layoutopt.report.headline import PRELIMINARY

# Each layer's folder, then its line colour, line width and fill colour. KML spells a colour aabbggrr.
_LAYERS = {
    "parcels": ("Boundary", "ff2020e0", 2.5, "00000000"),
    "usable": ("Usable land", "ff50c878", 1, "2650c878"),
    "lost": ("Land lost to the relief", "ff1e8cf0", 1, "661e8cf0"),
    "exclusions": ("Exclusions", "ffaa8c5a", 1, "66aa8c5a"),
    "grading": ("Graded land", "ff0a5aaa", 1, "66288ce6"),
    "roads": ("Roads", "ffb4b4b4", 1, "ccc8c8c8"),
    "tables": ("Tables", "ffe6b478", 0.6, "e6783c14"),
}
_FIGURES = {
    "mount": "Mount: {}",
    "tables": "Tables: {}",
    "dc_kwp": "DC power: {:,.1f} kWp",
    "energy_mwh": "First year: {:,.0f} MWh",
    "pitch_m": "Pitch: {:.3f} m",
    "cause": "Cause: {}",
    "kind": "Kind: {}",
    "area_ha": "Area: {:.2f} ha",
    "length_m": "Length: {:,.0f} m",
    "height_m": "Height: {:g} m",
    "cut_m3": "Cut: {:,.0f} m³",
    "fill_m3": "Fill: {:,.0f} m³",
    "message": "{}",
}
_ALWAYS_DRAWN = 2000  # tables; beyond that, a parcel's are drawn only once it is large on the screen
_LEAST_PIXELS = 128


def _areas(sheet: Sheet, layer: str) -> Iterator[str]:
    frame = sheet.layer(layer)
    own = [name for name in _FIGURES if name in COLUMNS[layer]]
    for row in frame[["parcel", *own, "geometry"]].to_dict("records"):
        lines = [_FIGURES[name].format(row[name]) for name in own if pd.notna(row[name]) and row[name] != ""]
        is_drawn = row["geometry"] is not None and not row["geometry"].is_empty
        yield kml.placemark(
            row["parcel"], [f"Parcel {row['parcel']}", *lines], layer, kml.area(row["geometry"]) if is_drawn else ""
        )


def _pile_lines(package: Package) -> list[list[str]]:
    """On terrain, each table's balloon lists its piles. As placemarks they would swamp Google Earth."""
    lines: list[list[str]] = [[] for _ in range(len(package.tables))]
    if package.tables.on_terrain:
        columns = (package.piles[name].tolist() for name in ("index", "pile", "ground_m", "top_m", "exposed_m"))
        for index, pile, ground_m, top_m, exposed_m in zip(*columns, strict=True):
            lines[index].append(f"Pile {pile}: ground {ground_m:.3f} m, top {top_m:.3f} m, exposed {exposed_m:.3f} m")
    return lines


def _region(corners: Array) -> str:
    (west, south), (east, north) = corners.min(axis=(0, 1)), corners.max(axis=(0, 1))
    if west < -180 or east > 180:
        return ""
    return (
        f"<Region><LatLonAltBox><north>{north:.8f}</north><south>{south:.8f}</south><east>{east:.8f}</east>"
        f"<west>{west:.8f}</west></LatLonAltBox><Lod><minLodPixels>{_LEAST_PIXELS}</minLodPixels></Lod></Region>"
    )


def _table(row: dict[Any, Any], ring: list[list[float]], piles: list[str]) -> str:
    lines = [
        f"Parcel {row['parcel']}, table {row['table_id']}",
        f"Row {row['row']}, {row['kind']}, {row['modules']} modules",
    ]
    slope = [f"Slope: {row['slope_pct']:.1f} %"] if piles else []
    polygon = f"<Polygon><outerBoundaryIs>{kml.ring(ring)}</outerBoundaryIs></Polygon>"
    return kml.placemark(f"T{row['table_id']}", [*lines, *slope, *piles], "tables", polygon)


def _tables(package: Package, sheet: Sheet) -> Iterator[str]:
    frame, piles = package.tables.frame, _pile_lines(package)
    rows, rings = frame.drop(columns="geometry").to_dict("records"), sheet.corners[:, [0, 1, 2, 3, 0]].tolist()
    is_batch = len(package.names) > 1
    for parcel, own in frame.groupby("parcel", sort=False).indices.items():
        if is_batch:
            yield f"<Folder><name>Tables of {kml.escaped(parcel)}</name>"
            yield _region(sheet.corners[own]) if len(frame) > _ALWAYS_DRAWN else ""
        yield from (_table(rows[each], rings[each], piles[each]) for each in own.tolist())
        yield "</Folder>" * is_batch


def _document(package: Package, stem: str) -> Iterator[str]:
    sheet, remarks = package.sheet_in(WGS84), [PRELIMINARY, *faults(package)]
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2">'
    yield f"<Document><name>{kml.escaped(stem)}</name><open>1</open>{kml.description(remarks)}"
    for layer, (_, line, width, fill) in _LAYERS.items():
        yield (
            f'<Style id="{layer}"><LineStyle><color>{line}</color><width>{width}</width></LineStyle>'
            f"<PolyStyle><color>{fill}</color></PolyStyle>{kml.BALLOON}</Style>"
        )
    yield from work_styles(package.contents)
    for layer, (title, *_) in _LAYERS.items():
        if len(package.contents.layer(layer)):
            yield f"<Folder><name>{title}</name>"
            yield from _tables(package, sheet) if layer == "tables" else _areas(sheet, layer)
            yield "</Folder>"
    yield from work_folders(package.contents, sheet)
    yield "</Document></kml>"


def write(package: Package, folder: Path, stem: str) -> None:
    with zipfile.ZipFile(folder / f"{stem}.kmz", "w") as archive:
        # A ZipInfo has a fixed date, so the same layout gives the same bytes.
        archive.writestr(zipfile.ZipInfo("doc.kml"), "\n".join(_document(package, stem)), zipfile.ZIP_DEFLATED)
