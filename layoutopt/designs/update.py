"""Working one parcel out again: read the plant as it stands, and evaluate it."""

import json
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely

from layoutopt.designs import describe, draw
from layoutopt.designs.completion import mended
from layoutopt.designs.edits import EditedParcel, Footprints, read_pads, read_plant
from layoutopt.designs.evaluate import evaluate
from layoutopt.designs.faults import faults
from layoutopt.designs.projector import Projector
from layoutopt.designs.result import Result, Row
from layoutopt.designs.survey import Survey
from layoutopt.designs.task import Job, Task
from layoutopt.designs.verdict import VERDICTS
from layoutopt.geo.shapes import areas, made_valid, rectangles
from layoutopt.model.mount import Rows
from layoutopt.model.note import Note, catalogue, message, note

_OF_EACH_RUN = ("settings-unused", "no-tables-left")
_OF_EMPTY_LAND = ("no-usable-land", "no-table-fits", "ground-too-rough", "only-stray-tables")
_OF_THE_DESIGN = ("search-gain", "target-missed", "power-lost", "made-way", *VERDICTS)


def _kept_notes(rows: list[Row], step: str, projector: Projector, outdated: tuple[str, ...]) -> Iterator[Note]:
    """Those of a step that is not taken again."""
    for row in rows:
        if row["step"] == step and row["code"] in catalogue() and row["code"] not in outdated:
            place = projector.to_site(shapely.get_coordinates(row["geometry"]))
            code = "designed-with" if row["code"] == "format-1-note" else row["code"]
            yield note(code, next(iter(place), None), **json.loads(row["data"]))


def _with_every_footprint(columns: Row, drawn: Footprints, shapes: np.ndarray) -> Row:
    """The tables' columns in the file's order, with the user's own corners, and with the shapes that are no table."""
    blanks = {"row": 0, "kind": None, "modules": 0, "shaded": False, "grounds_m": None}
    whole: Row = {}
    for name in (columns.keys() | {"row", "modules"}) - {"geometry"}:
        whole[name] = np.full(len(shapes), blanks.get(name, np.nan))
        whole[name][drawn.is_table] = columns.get(name, [])
    geometry = shapes.copy()
    geometry[drawn.is_table] = rectangles(drawn.corners)
    return whole | {"table_id": drawn.ids, "geometry": geometry}


def update_parcel(
    task: Task, job: Job, surveyed: Survey, rows: Rows, drawing: EditedParcel, *, is_edited: bool
) -> Result:
    """It moves no table and no road. The options that `drawing` has for other mounts are kept as they are."""
    site, projector, settings = surveyed.site, surveyed.projector, job.settings
    plant, drawn, edit_notes = read_plant(
        drawing, rows, projector, settings.roads.width_m, on_terrain=bool(site.relief)
    )
    pads, pad_notes = read_pads(drawing.layers.get("equipment", []), projector, rows)
    plant, edit_notes = mended(site, replace(plant, pads=pads)), edit_notes + pad_notes
    found = evaluate(site, plant)
    edit_notes = sorted(edit_notes + faults(found), key=lambda each: each.severity != "error")

    outdated = _OF_EACH_RUN + _OF_EMPTY_LAND * bool(len(plant)) + _OF_THE_DESIGN * is_edited
    fresh = {each.text for each in [*found.notes, *surveyed.notes]}
    input_notes, layout_notes = (
        [
            each
            for each in _kept_notes(drawing.layers["notes"], step, projector, outdated)
            if each.values.get("text") not in fresh
        ]
        for step in ("input", "layout")
    )
    task.notes = input_notes + task.notes
    if not len(plant) and not any(each.code in _OF_EMPTY_LAND for each in layout_notes):
        layout_notes.insert(0, note("no-tables-left"))
    chosen = describe.figures(found) | {"chosen": True, "message": message(layout_notes + found.notes)}
    options = [chosen if row["chosen"] else row for row in drawing.layers["options"]]
    options = describe.compared(options if chosen in options else [chosen], settings.layout.objective)

    result = draw.result_of(task, job, surveyed, found, options, layout_notes, edit_notes)
    if len(drawing.tables):
        result.columns["tables"] = _with_every_footprint(result.columns.get("tables", {}), drawn, drawing.tables)
    for new, old in zip(result.rows["roads"], drawing.layers.get("roads", ()), strict=False):
        new["width_m"] = old["width_m"] if old["width_m"] > 0 else new["width_m"]
        if shapely.area(old["geometry"]) > 0:
            new["geometry"] = areas(made_valid(old["geometry"]))
    return result
