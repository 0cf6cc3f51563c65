"""The fence, the electrical design and the placed notes of a CAD drawing."""

import textwrap

import numpy as np
import shapely
from ezdxf.document import Drawing

from layoutopt.arrays import Array
from layoutopt.export.dxf_bulk import Bulk
from layoutopt.export.dxf_plant import reading
from layoutopt.export.names import plain
from layoutopt.export.sheet import Sheet
from layoutopt.layoutfile import pens
from layoutopt.report.notes import sentence, without_folders
from layoutopt.settings import Settings

# Each kind's layer, with AutoCAD's nearest colour number.
_LINES = {
    "fence": {"fence": ("FENCE", 192), "gate": ("GATES", 3)},
    "trenches": {"lv": ("TRENCHES_LV", 43), "mv": ("TRENCHES_MV", 11)},
    "cables": {"string": ("CABLES_STRING", 9), "dc": ("CABLES_DC", 6), "ac": ("CABLES_AC", 30), "mv": ("CABLES_MV", 1)},
    "equipment": {
        "combiner": ("COMBINERS", 2),
        "inverter": ("INVERTERS", 2),
        "station": ("STATIONS", 20),
        "substation": ("SUBSTATION", 200),
    },
}
_INK, _STRING_COLOUR, _NOTE_COLOUR = 7, 4, 30
_STRING_TEXT_M, _BOX_TEXT_M, _PAD_TEXT_M, _NOTE_TEXT_M = 0.3, 0.6, 2.5, 1.0
_NOTE_COLUMNS = 200


def _layer(drawing: Drawing, name: str, colour: int, *, is_on: bool = True) -> str:
    if name not in drawing.layers:
        layer = drawing.layers.add(name, color=colour)
        layer.on() if is_on else layer.off()
    return name


def _label(bulk: Bulk, layer: str, texts: list[str], points: Array, height: Array | float, angle_deg: Array) -> None:
    heights = np.broadcast_to(height, len(texts))
    bulk.texts(layer, [plain(text) for text in texts], np.pad(points, ((0, 0), (0, 1))), heights, angle_deg)


def _add_strings(drawing: Drawing, bulk: Bulk, sheet: Sheet) -> None:
    if len(strings := sheet.layer("strings")):
        lines, height = strings.geometry.to_numpy(), _STRING_TEXT_M / sheet.axes.unit_m
        bulk.polylines(_layer(drawing, "STRINGS", _STRING_COLOUR), lines)
        start, end = (shapely.get_coordinates(shapely.get_point(lines, index)) for index in (0, -1))
        angle_deg, _, up = reading(end - start)
        layer, places = _layer(drawing, "STRING_LABELS", _INK, is_on=False), (start + end) / 2 + up[:, :2] * height / 2
        _label(bulk, layer, strings["string_id"].tolist(), places, height, angle_deg)


def _add_names(drawing: Drawing, bulk: Bulk, sheet: Sheet) -> None:
    if len(equipment := sheet.layer("equipment")):
        is_pad = equipment["kind"].isin(["station", "substation"])
        height = np.where(is_pad, _PAD_TEXT_M, _BOX_TEXT_M) / sheet.axes.unit_m
        layer, places = _layer(drawing, "EQUIPMENT_LABELS", _INK), equipment.bounds.to_numpy()[:, 2:]
        _label(bulk, layer, equipment["equip_id"].tolist(), places + height[:, None] / 4, height, 0 * height)


def _add_notes(drawing: Drawing, bulk: Bulk, sheet: Sheet, settings: Settings) -> None:
    notes = sheet.layer("notes")
    if len(notes := notes[notes.geometry.notna()]):
        layer, level = _layer(drawing, "DESIGN_NOTES", _NOTE_COLOUR), np.zeros(len(notes))
        points, height = shapely.get_coordinates(notes.geometry.array), _NOTE_TEXT_M / sheet.axes.unit_m
        bulk.points(layer, np.column_stack([points, level]), level)
        texts = [
            textwrap.shorten(f"{pens.NOTES[severity].label}: {sentence(text)}", _NOTE_COLUMNS, placeholder="…")
            for severity, text in zip(notes["severity"], without_folders(notes["text"].tolist(), settings), strict=True)
        ]
        _label(bulk, layer, texts, points + np.array([height, -1.5 * height]), height, level)


def add_works(drawing: Drawing, bulk: Bulk, sheet: Sheet, settings: Settings) -> None:
    """They lie in the plane at height 0, as the roads do. A drawing has only the layers that hold something."""
    for name, kinds in _LINES.items():
        frame = sheet.layer(name)
        for kind, (layer, colour) in kinds.items():
            if len(parts := shapely.get_parts(frame.geometry[frame["kind"] == kind].array)):
                lines = shapely.get_rings(parts) if name == "equipment" else parts
                bulk.polylines(_layer(drawing, layer, colour), lines)
    _add_strings(drawing, bulk, sheet)
    _add_names(drawing, bulk, sheet)
    _add_notes(drawing, bulk, sheet, settings)
