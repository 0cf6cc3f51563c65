"""The entities that a drawing has by the hundred thousand, as text.

ezdxf makes the rest of the drawing, but at 0.1 ms for each of these it would need half a minute for 20,000 tables.
"""

import io
import itertools
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import shapely
from ezdxf.document import Drawing

from layoutopt.arrays import Array

STYLE = "LABELS"
_PLACE = " 10\n%.6f\n 20\n%.6f\n 30\n%.4f\n"
_ENTITIES = "  0\nSECTION\n  2\nENTITIES\n"


class Bulk:
    """Points have three coordinates. Names and texts must be fit for a DXF as they are."""

    def __init__(self, drawing: Drawing) -> None:
        self._drawing = drawing
        self._parts: list[Iterable[str]] = []

    def _add(self, kind: str, layer: str, body: str, *columns: Array) -> None:
        handles, count = self._drawing.entitydb.handles, len(columns[0])
        first = int(str(handles), 16)
        handles.reset(f"{first + count:X}")
        pattern = (
            f"  0\n{kind}\n  5\n%X\n330\n{self._drawing.modelspace().layout_key}\n100\nAcDbEntity\n  8\n{layer}\n{body}"
        )
        rows = zip(range(first, first + count), *(column.tolist() for column in columns), strict=True)
        self._parts.append(pattern % row for row in rows)

    def inserts(self, layer: str, block: str, points: Array, scales: Array, rotation_deg: Array) -> None:
        body = f"100\nAcDbBlockReference\n  2\n{block}\n{_PLACE} 41\n%.10f\n 42\n%.10f\n 50\n%.8f\n"
        self._add("INSERT", layer, body, *points.T, *scales.T, rotation_deg)

    def points(self, layer: str, points: Array, thickness: Array) -> None:
        self._add("POINT", layer, f"100\nAcDbPoint\n{_PLACE} 39\n%.4f\n", *points.T, thickness)

    def texts(self, layer: str, texts: list[str], points: Array, height: Array, rotation_deg: Array) -> None:
        body = f"100\nAcDbText\n{_PLACE} 40\n%.3f\n  1\n%s\n 50\n%.3f\n  7\n{STYLE}\n100\nAcDbText\n"
        self._add("TEXT", layer, body, *points.T, height, np.array(texts, object), rotation_deg)

    def polylines(self, layer: str, lines: Array) -> None:
        """Of shapely's lines, in the plane. A ring is closed."""
        points, is_ring = shapely.get_coordinates(lines), shapely.get_type_id(lines) == shapely.GeometryType.LINEARRING
        vertices = [f" 10\n{x:.4f}\n 20\n{y:.4f}\n" for x, y in points.tolist()]
        sizes = shapely.get_num_coordinates(lines)
        spans = zip((sizes.cumsum() - sizes).tolist(), (sizes - is_ring).tolist(), strict=True)
        bodies = np.array(["".join(vertices[first : first + count]) for first, count in spans], object)
        self._add("LWPOLYLINE", layer, "100\nAcDbPolyline\n 90\n%d\n 70\n%d\n%s", sizes - is_ring, is_ring, bodies)

    def save(self, path: Path) -> None:
        stream = io.StringIO()
        self._drawing.write(stream)
        before, after = stream.getvalue().split(_ENTITIES)
        with path.open("w", encoding="utf-8", newline="\r\n") as file:
            file.writelines(itertools.chain([before, _ENTITIES], *self._parts, [after]))
