"""Well-known text: alone, one shape a line, or in a column of a table."""

import csv
import io
import re
from pathlib import Path

import numpy as np
import shapely

from layoutopt.errors import InputError
from layoutopt.io.vector.columns import numbers_from_text
from layoutopt.io.vector.files import prj_crs
from layoutopt.io.vector.formats.frame import flat
from layoutopt.io.vector.layer import UNCLOSED, UNREADABLE, Feature, Layer, layer_of, stated_crs

_START = re.compile(
    r"(?:SRID=(\d+);)?((?:MULTI)?(?:POLYGON|LINESTRING|POINT)|GEOMETRYCOLLECTION) ?[ZM]{0,2}\s*"
    r"(?=\([\s(]*[-+]?[\d.]+\s+[-+]?\d|\(\s*(?:POL|MUL|LIN|POI))",
    re.I,
)
_MARK = "\ue000"


def holds_wkt(text: str) -> bool:
    return bool(_START.search(text, 0, 65536))


def load(text: str, path: Path) -> Layer:
    """Shapes are lifted out first, so it does not matter whether their commas are quoted."""
    text = re.sub(r"(?m)^```.*", "", text).replace(_MARK, "").replace("\u00a0", " ")
    shapes, codes, rest, at = list[str](), set(), [], 0
    while found := _START.search(text, at):
        end = _closing(text, found.end())
        rest += [text[at : found.start()], f"{_MARK}{len(shapes)}{_MARK}"]
        shapes.append(text[found.start(2) : end])
        codes.add(found[1])
        at = end
    if len(codes) > 1:
        raise InputError(f"{path.name} names several CRSs. Export it again in one.")
    rows = _rows("".join([*rest, text[at:]]), path.name)
    first = next(i for i, row in enumerate(rows) if _MARK in "".join(row))
    column = next(i for i, cell in enumerate(rows[first]) if _MARK in cell)
    # Rows above the first shape may be records without one, which leave its column empty.
    start = next((i + 1 for i in reversed(range(first)) if "".join(rows[i][column : column + 1]).strip()), 0)
    has_header = start > 0 and len(rows[start - 1]) >= len(rows[first]) - rows[first].count("")
    names = [name.strip() for name in rows[start - 1]] if has_header else []
    features = []
    for row in rows[start if has_header else first :]:
        keys = names + [f"column_{i + 1}" for i in range(len(names), len(row))]
        values = {
            key: cell.strip() or None for i, (key, cell) in enumerate(zip(keys, row, strict=False)) if i != column
        }
        cell = "".join(row[column : column + 1]).strip()
        mark = re.search(rf"{_MARK}(\d+){_MARK}", cell)
        features.append(_feature(shapes[int(mark[1])] if mark else cell)._replace(values=values))
    code = codes.pop()
    layer = layer_of(features, crs=stated_crs(code and int(code)) or prj_crs(path))
    layer.shapes, layer.attributes = flat(layer.shapes), numbers_from_text(layer.attributes)
    return layer


def _closing(text: str, start: int) -> int:
    depth = 0
    for bracket in re.compile(r'[()"]').finditer(text, start):
        if bracket[0] == '"':  # a spreadsheet has cut the cell short
            return bracket.start()
        depth += 1 if bracket[0] == "(" else -1
        if not depth:
            return bracket.end()
    return len(text)


def _rows(text: str, name: str) -> list[list[str]]:
    line = next(line for line in text.split("\n") if _MARK in line)
    beside = re.search(rf'{_MARK}\d+{_MARK}"? *([,;\t|])|([,;\t|]) *"?{_MARK}', line)
    reader = csv.reader(io.StringIO(text), delimiter=beside[1] or beside[2] if beside else ",", skipinitialspace=True)
    try:
        return [row for row in reader if "".join(row).strip()]
    except csv.Error as error:
        raise InputError(f"{name} is not a table ({error}). Save it again as CSV.") from None


def _feature(text: str) -> Feature:
    if not text:
        return Feature(None, {})
    try:
        with np.errstate(invalid="ignore"):
            if (shape := shapely.from_wkt(text, on_invalid="ignore")) is not None:
                return Feature(shape, {})
            if (shape := shapely.from_wkt(text, on_invalid="fix")) is not None:
                return Feature(shape, {}, [UNCLOSED])
    except NotImplementedError:  # curves
        pass
    return Feature(None, {}, (), UNREADABLE.format("its WKT is cut short, has curves or is misspelt"))
