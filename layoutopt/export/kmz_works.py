"""The fence, the electrical design and the placed notes in Google Earth."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
import shapely

from layoutopt.export import kml
from layoutopt.export.sheet import Sheet
from layoutopt.layoutfile import pens
from layoutopt.layoutfile.contents import Contents
from layoutopt.report.notes import sentence, without_folders

_PENS = pens.LINES | {"strings": {"": pens.STRING}, "equipment": pens.EQUIPMENT, "notes": pens.NOTES}
# Each layer's folder, the column that names a placemark, and the lines of its balloon.
_FOLDERS = {
    "fence": ("Fence", "", ["Length: {length_m:,.1f} m"]),
    "trenches": ("Trenches", "", ["Length: {length_m:,.1f} m", "Cables: {cables}"]),
    "strings": ("Strings", "string_id", ["{modules} modules on table {table_id}", "Feeds {feeds}"]),
    "cables": (
        "Cables",
        "cable_id",
        [
            "From {from_id} to {to_id}",
            "{runs} × {size_mm2:g} mm² {material}, {length_m:,.1f} m",
            "{volts:,.0f} V, {current_a:,.1f} A, a drop of {drop_pct:.2f} %",
        ],
    ),
    "equipment": ("Equipment", "equip_id", ["{dc_kwp:,.1f} kWp", "{ac_kva:,.0f} kVA", "Feeds {feeds}"]),
    "notes": ("Notes", "", ["{text}"]),
}
_HIDDEN = {("strings", ""), ("cables", "string"), ("trenches", "lv"), ("trenches", "mv")}
"""They start switched off: there are thousands, under the tables and the other cables."""
_PIXELS_PER_MM = 5


def _kinds(frame: pd.DataFrame, layer: str) -> Iterator[tuple[str, pd.DataFrame]]:
    kinds = frame.get("severity" if layer == "notes" else "kind", pd.Series("", frame.index))
    for kind in _PENS[layer]:
        if len(own := frame[(kinds == kind) & frame["geometry"].notna()]):
            yield kind, own


def work_styles(contents: Contents) -> Iterator[str]:
    for layer in _FOLDERS:
        for kind, _ in _kinds(contents.layer(layer), layer):
            pen = _PENS[layer][kind]
            colour = f"<color>ff{bytes.fromhex(pen.colour[1:])[::-1].hex()}</color>"
            width = 3 if layer == "equipment" else max(pen.size_mm * _PIXELS_PER_MM, 1)
            yield (
                f'<Style id="{layer}-{kind}"><IconStyle>{colour}<scale>0.8</scale></IconStyle>'
                f"<LineStyle>{colour}<width>{width:g}</width></LineStyle><PolyStyle>{colour}</PolyStyle>"
                f"{kml.BALLOON}</Style>"
            )


def _point(shape: shapely.Geometry) -> str:
    return f"<Point>{kml.coordinates(shapely.get_coordinates(shape.centroid).tolist())}</Point>"


def _geometry(shape: shapely.Geometry, layer: str, kind: str) -> str:
    if layer == "notes":
        return _point(shape)
    if layer != "equipment":
        points = kml.coordinates(shapely.get_coordinates(shape).tolist())
        return f"<LineString><tessellate>1</tessellate>{points}</LineString>"
    # Only a point shows its name.
    is_named = kind in ("station", "substation")
    return f"<MultiGeometry>{_point(shape)}{kml.area(shape)}</MultiGeometry>" if is_named else kml.area(shape)


def _balloon(row: dict[Any, Any], forms: list[str]) -> list[str]:
    """The lines whose values are not blank."""
    known = {key: value for key, value in row.items() if value is not None and value == value and value != ""}
    blanks = [f"{{{key}" for key in row.keys() - known.keys()]
    return [form.format_map(known) for form in forms if not any(blank in form for blank in blanks)]


def work_folders(contents: Contents, sheet: Sheet) -> Iterator[str]:
    """A folder for each layer, with one for each kind in it."""
    for layer, (title, key, forms) in _FOLDERS.items():
        frame = sheet.layer(layer)
        if layer == "notes":
            frame["text"] = [sentence(text) for text in without_folders(frame["text"].tolist(), contents.info.settings)]
        if not (kinds := list(_kinds(frame, layer))):
            continue
        yield f"<Folder><name>{title}</name>"
        for kind, own in kinds:
            label, is_shown = _PENS[layer][kind].label, (layer, kind) not in _HIDDEN
            yield f"<Folder><name>{label}</name>{'' if is_shown else kml.HIDDEN}"
            for row in own.to_dict("records"):
                name, shape = row.get(key) or label, row.pop("geometry")
                lines = [f"Parcel {row['parcel']}, {name}", *_balloon(row, forms)]
                yield kml.placemark(name, lines, f"{layer}-{kind}", _geometry(shape, layer, kind), is_shown=is_shown)
            yield "</Folder>"
        yield "</Folder>"
