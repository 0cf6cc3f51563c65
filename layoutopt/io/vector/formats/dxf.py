"""DXF drawings. Each CAD layer is a layer."""

import functools
import io
import logging
import re
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from ezdxf import filemanagement, recover
from ezdxf.lldxf.const import DXFError
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.tools.codepage import toencoding
from shapely.errors import ShapelyError

from layoutopt.errors import InputError
from layoutopt.io.vector.files import prj_crs
from layoutopt.io.vector.formats.dxf_geodata import Georeference, georeference
from layoutopt.io.vector.formats.dxf_shapes import Drawing, Drawn
from layoutopt.io.vector.layer import Context, Feature, Layer, Offer, layer_of, object_array
from layoutopt.io.vector.outlines import close_lines
from layoutopt.io.vector.repair import parts_of
from layoutopt.io.vector.rings import joined
from layoutopt.model.note import Note, note
from layoutopt.settings.input import METRES_PER_UNIT
from layoutopt.text import read_text

DRAWING_UNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 21: "us-ft"}
"""By the value of $INSUNITS."""
_FILLS = ("HATCH", "MPOLYGON")
_BARE_POLYLINE = re.compile(r"\nLWPOLYLINE *\n((?: *[1-9]\d* *\n.*\n)+)")
_GAP_SHARE = 1e-4
BROKEN = (
    *(DXFError, ShapelyError, ValueError, TypeError, LookupError, AttributeError),
    *(ArithmeticError, AssertionError, RecursionError, StopIteration),
)
"""What a damaged drawing raises."""

# With no handler at all, Python would print ezdxf's complaints about the drawing.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())


def offers(path: Path, context: Context, converted: Path | None = None) -> list[Offer]:
    """`converted` is the DXF that was made of a file in another format."""
    try:
        document, code = open_drawing(converted or path, context.options.encoding)
        drawing = Drawing(document, path.name, mark_blocks=context.for_obstacles)
        geodata = None if context.options.known_point else document.modelspace().get_geodata()
        placed = georeference(geodata) if geodata else None
    except BROKEN as error:
        cause = str(error).strip(" .")[:200] or "its structure is broken"
        raise InputError(f"{path.name} is damaged ({cause}). Run AUDIT on it, and save it again as DXF.") from None
    remarks = []
    if drawing.unread:
        kinds = ", ".join(f"{count} {kind}" for kind, count in drawing.unread.items())
        remarks.append(note("entities-unread", kinds=kinds))
    if geodata and not placed:
        remarks.append(note("geodata-unused"))
    unit = None if placed else DRAWING_UNITS.get(code)
    facts = {"crs": placed.crs if placed else prj_crs(path), "unit": unit, "unit_m": METRES_PER_UNIT[unit or "m"]}
    layers, spelling = defaultdict(list), dict[str, str]()
    for drawn in drawing.drawn:
        layers[spelling.setdefault(drawn.layer.casefold(), decode_dxf_unicode(drawn.layer))].append(drawn)
    return [
        Offer(name, functools.partial(_load, name, members, placed, context, remarks, facts))
        for name, members in (layers or {"0": []}).items()
    ]


def open_drawing(path: Path, encoding: str | None) -> tuple[Any, int]:
    """The drawing, and its $INSUNITS. ezdxf would make up metres for a file without a header."""
    with path.open("rb") as file:
        head = file.read(65536)
    if head.startswith(b"AutoCAD Binary DXF"):
        document = filemanagement.readfile(path)
        return document, document.units if b"$INSUNITS" in head else 0
    text = read_text(path, encoding)
    page = re.search(r"\$DWGCODEPAGE\s+3\s+(\S+)", text[:65536])
    version = re.search(r"\$ACADVER\s+1\s+(\S+)", text[:65536])
    if page and not encoding and (not version or version[1] < "AC1021") and page[1].upper() != "ANSI_1252":
        text = read_text(path, toencoding(page[1].upper()))
    if " \n" in text or "\t\n" in text:  # ezdxf would not know "SECTION ", and would find nothing
        text = "\n".join(line.rstrip(" \t") for line in text.split("\n"))
    if not re.search(r"\n\s*0\s*\n\s*(EOF|ENDSEC)\s*(\Z|\n\W*\Z)", text[-2000:]):
        raise InputError(f"{path.name} is cut short. Save or copy it again.")
    if "LWPOLYLINE" in text and "AcDbPolyline" not in text:
        text = _BARE_POLYLINE.sub(_with_markers, text)
    if "AcDbPolyline" in text or "AcDbHatch" in text:
        text = _as_modern(text, version[1] if version else None)
    if re.search(r"\n *5\n0\n", text):
        text = _without_null_handles(text)
    try:
        document = filemanagement.read(io.StringIO(text.lstrip("\n")))
    except DXFError:
        document, _ = recover.read(io.BytesIO(text.encode()))
    return document, document.units if "$INSUNITS" in text[:65536] else 0


def _without_null_handles(text: str) -> str:
    """LibreDWG writes the handle 0, which ezdxf refuses, where a drawing has none."""
    lines = text.lstrip("\n").split("\n")
    tags = zip(lines[::2], lines[1::2], strict=False)
    return "".join(f"{code}\n{value}\n" for code, value in tags if (code.strip(), value) != ("5", "0"))


def _with_markers(entity: re.Match[str]) -> str:
    """Scripts write polylines without the subclass markers that ezdxf needs."""
    tags = re.findall(r" *(\d+) *\n(.*)\n", entity[1])
    common, own = (
        "".join(f"{code}\n{value}\n" for code, value in tags if code != "100" and (code in ("8", "67")) == is_common)
        for is_common in (True, False)
    )
    return f"\nLWPOLYLINE\n100\nAcDbEntity\n{common}100\nAcDbPolyline\n{own}"


def _as_modern(text: str, version: str | None) -> str:
    """ezdxf takes a file with no version for R12, and then drops a later entity's layer and closed flag unsaid."""
    if version:
        return text.replace(version, "AC1015", 1) if version <= "AC1009" else text
    stated = "9\n$ACADVER\n1\nAC1015\n"
    text, has_header = re.subn(r"SECTION\s+2\s+HEADER *\n", lambda start: start[0] + stated, text, count=1)
    return text if has_header else f"0\nSECTION\n2\nHEADER\n{stated}0\nENDSEC\n{text.lstrip()}"


def _load(
    name: str,
    members: list[Drawn],
    placed: Georeference | None,
    context: Context,
    remarks: list[Note],
    facts: dict[str, Any],
) -> Layer:
    if context.for_obstacles:
        features = [Feature(drawn.shape, {"layer": name}) for drawn in members]
    else:
        features = [feature._replace(values={"layer": name}) for feature in _outlines(members)]
    layer = layer_of(features, is_drawing=True, is_cad=True, remarks=[*remarks], **facts)
    if not context.for_obstacles:
        close_lines(layer)
    if placed:
        layer.shapes = shapely.transform(layer.shapes, placed.apply)
    return layer


def _outlines(members: list[Drawn]) -> list[Feature]:
    """A layer's shapes, with loose lines joined, and with a hatch and the lines round it as one."""
    lines = [drawn.shape for drawn in members if drawn.shape.geom_type == "LineString"]
    closed, left = joined(lines, _GAP_SHARE * float(np.median(shapely.length(lines)))) if lines else ([], [])
    fills = parts_of(object_array(drawn.shape for drawn in members if drawn.kind in _FILLS), 2)
    rings = shapely.polygons(shapely.get_rings(fills)) if len(fills) else fills
    tree = shapely.STRtree(rings)

    def is_hatched(shape: Any) -> bool:
        near = rings[tree.query(shape)]
        near = near[np.abs(shapely.area(near) - shape.area) < 1e-3 * shape.area]
        return bool((shapely.hausdorff_distance(near, shape) < 1e-4 * shape.length).any())

    features = []
    for drawn in members:
        if drawn.kind in _FILLS:
            features += [Feature(part, {}) for part in parts_of(drawn.shape, 2)]
        elif drawn.shape.geom_type != "LineString" and not is_hatched(drawn.shape):
            features.append(Feature(drawn.shape, {}, gap_share=0.0 if drawn.shape.area else None))
    features += [
        Feature(shape, {}, [note("lines-joined")], None, share) for shape, share in closed if not is_hatched(shape)
    ]
    return features + [Feature(line, {}) for line in left]
