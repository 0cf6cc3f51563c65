"""An evaluation as the rows of the layout file, with its geometry in the result's CRS."""

import json
from collections.abc import Mapping, Sequence

import numpy as np
import shapely

from layoutopt.civil.probing import Probe
from layoutopt.civil.stored import packed
from layoutopt.designs import describe
from layoutopt.designs.evaluate import Evaluation
from layoutopt.designs.projector import Projector
from layoutopt.designs.result import SURFACES, Result, Row
from layoutopt.designs.survey import Survey
from layoutopt.designs.task import Job, Task
from layoutopt.geo.shapes import areas, made_valid, turned, turning
from layoutopt.model.ground import NO_HEIGHT
from layoutopt.model.note import Note, message, note

_LEAST_LOSS_M2 = 1.0


def note_rows(notes: Mapping[str, Sequence[Note]], projector: Projector | None = None) -> list[Row]:
    """Notes, by the step that gave them, each once."""
    rows: dict[tuple[str, object], Row] = {}
    for step, own in notes.items():
        for each in own:
            values: Row = {"code": each.code, "severity": each.severity, "text": each.text, "setting": each.setting}
            values |= {"step": step, "data": json.dumps(each.values), "geometry": each.place}
            rows.setdefault((each.text, each.place), values)
    if placed := [row for row in rows.values() if row["geometry"]]:
        places = np.array([row["geometry"] for row in placed])
        for row, point in zip(
            placed, shapely.points(projector.points(places)) if projector else [None] * len(placed), strict=True
        ):
            row["geometry"] = point
    return list(rows.values())


def _table_columns(found: Evaluation) -> Row:
    plant, standing = found.plant, found.standing
    columns = {
        "table_id": plant.tables.ids,
        "row": plant.tables.row,
        "kind": np.array([table.kind for table in plant.rows.mount.tables], object)[plant.tables.kind],
        "modules": plant.modules,
        "kwh_kwp": found.table_kwh_kwp,
    }
    if standing:
        rise_m = standing.along / np.hypot(1, standing.along) * plant.length_m / 2
        grounds = (" ".join(f"{z:.3f}" for z in own if z == z) for own in standing.grounds_m.tolist())
        columns |= {
            "slope_pct": np.abs(standing.along) * 100,
            "cross_pct": np.abs(standing.across) * 100,
            "z_start_m": (standing.axis_m - rise_m).round(4),
            "z_end_m": (standing.axis_m + rise_m).round(4),
            "shaded": found.shaded,
            "grounds_m": np.array(list(grounds), object),
            "clear_m": standing.clear_m.round(3),
        }
    return columns


def _pile_columns(found: Evaluation) -> Row:
    piles = found.piles
    levels = {"offset_m": piles.offset_m.round(5), "ground_m": piles.ground_m.round(3), "top_m": piles.top_m.round(4)}
    return {"table_id": found.plant.tables.ids[piles.table], "pile": piles.number} | levels


def _lost_land(found: Evaluation) -> dict[str, shapely.Geometry]:
    """The land that the relief took, by cause, in the site frame."""
    site, rows = found.site, found.plant.rows
    lost = {NO_HEIGHT: site.without_height}
    if site.relief and not found.usable.is_empty:
        turn, footprints = turning(rows.bearing_deg), shapely.polygons(found.plant.outlines())
        tree = shapely.STRtree(footprints)
        probe = Probe(site.relief, rows.mount, rows.tilt_deg, rows.bearing_deg)
        for cause, cells in probe.lost(turned(found.usable, turn)).items():
            cells = turned(cells, turn.T)
            lost[cause] = areas(cells - shapely.union_all(footprints[tree.query(cells, "intersects")]))
    return {cause: area for cause, area in lost.items() if area.area >= _LEAST_LOSS_M2}


def _size(area: shapely.Geometry) -> str:
    return f"{area.area / 1e4:.2f} ha" if area.area >= 100 else f"{area.area:.0f} m²"


def _owner_rows(task: Task, found: Evaluation, projector: Projector) -> list[Row]:
    """Each merged parcel's share. A table is shared as its footprint is, and land that two claim goes to the first."""
    footprints, power_w = shapely.polygons(found.outlines), found.site.settings.module.power_w
    tree, rows, claimed = shapely.STRtree(footprints), [], shapely.MultiPolygon()
    for _, outline in task.members:
        own = areas(made_valid(shapely.transform(outline, projector.frame.to_site)) - claimed)
        claimed, on_it = claimed | own, tree.query(own, "intersects")
        shares = np.ones(len(on_it))
        shapely.prepare(own)
        astride = ~shapely.contains(own, footprints[on_it])
        shares[astride] = shapely.area(footprints[on_it[astride]] & own) / shapely.area(footprints[on_it[astride]])
        rows.append((own.area / 1e4, shares @ found.plant.modules[on_it]))
    area_ha, modules = np.array(rows).T
    power_shares = modules / max(modules.sum(), 1e-9)  # what stands over a sliver is shared among all
    return [
        {
            "owner": name,
            "area_ha": area_ha[i],
            "land_share": area_ha[i] / area_ha.sum(),
            "dc_kwp": power_shares[i] * found.plant.modules.sum() * power_w / 1000,
            "kwp_share": power_shares[i],
            "geometry": areas(made_valid(shapely.transform(outline, projector.from_input))),
        }
        for i, (name, outline) in enumerate(task.members)
    ]


def _layers(found: Evaluation, lost: dict[str, shapely.Geometry], projector: Projector) -> dict[str, list[Row]]:
    site, usable, area = found.site, found.usable, projector.area
    contours = site.relief.contours(site.land.outline) if site.relief else ()
    excluded = [(0.0, site.excluded)] * (not site.excluded.is_empty)
    if site.surroundings:
        excluded += zip(site.surroundings.heights_m.tolist(), site.surroundings.obstacles, strict=True)
    graded = found.earthworks.areas if found.earthworks else ()
    layers: dict[str, list[Row]] = {
        "usable": [] if usable.is_empty else [{"area_ha": usable.area / 1e4, "geometry": area(usable)}],
        "exclusions": [{"height_m": height_m, "geometry": area(shape)} for height_m, shape in excluded],
        "roads": [
            {
                "kind": road.kind,
                "length_m": road.length_m,
                "width_m": site.settings.roads.width_m,
                "geometry": area(road.area),
            }
            for road in found.plant.roads
        ],
        "lost": [{"cause": cause, "area_ha": own.area / 1e4, "geometry": area(own)} for cause, own in lost.items()],
        "contours": [{"height_m": z, "geometry": shapely.transform(lines, projector.points)} for z, lines in contours],
        "grading": [{"cut_m3": each.cut_m3, "fill_m3": each.fill_m3, "geometry": area(each.area)} for each in graded],
    }
    return layers


def result_of(
    task: Task,
    job: Job,
    surveyed: Survey,
    found: Evaluation,
    options: list[Row],
    layout_notes: Sequence[Note],
    faults: Sequence[Note] = (),
) -> Result:
    """All that the layout file holds of one parcel, but for the tables' footprints."""
    projector, is_built, lost = surveyed.projector, bool(len(found.plant)), _lost_land(found)
    ground_notes = [
        note("no-height", area=_size(area)) if cause == NO_HEIGHT else note("land-lost", area=_size(area), cause=cause)
        for cause, area in lost.items()
    ]
    notes = {
        "edit": faults,
        "input": task.notes,
        "layout": layout_notes,
        "plant": found.notes + ground_notes,
        "site": surveyed.notes,
    }
    if not is_built:  # the reason comes first
        notes = {"layout": layout_notes} | notes
    parcel = next(row for row in options if row["chosen"]) | {
        "parcel": task.parcel,
        "status": "ok" if is_built else "empty",
        "message": message(each for own in notes.values() for each in own),
        "counted": task.is_counted,
        "area_ha": found.site.land.outline.area / 1e4,
        "usable_ha": found.usable.area / 1e4,
        "weather": found.site.sky.weather.name,
        "geometry": areas(made_valid(shapely.transform(task.outline, projector.from_input))),
    }
    result = Result(parcel, {"options": options, "notes": note_rows(notes, projector)})
    if task.members:
        result.rows["owners"] = _owner_rows(task, found, projector)
    if is_built:
        result.details, result.rows["costs"] = describe.details(found, projector, job.mounts), describe.cost_rows(found)
    if not job.settings.output.summary_only:
        result.rows |= _layers(found, lost, projector)
        if is_built:
            result.columns["tables"] = _table_columns(found)
            for name, columns in found.works.layers().items():
                # A long line that is straight on the ground is bent in degrees.
                shapes = (
                    shapely.segmentize(columns["geometry"], 100)
                    if name in ("fence", "trenches")
                    else columns["geometry"]
                )
                result.columns[name] = columns | {"geometry": shapely.transform(shapes, projector.points)}
        if is_built and found.earthworks and task.tiles:
            result.rows[SURFACES] = [{"ground": packed(task.tiles, found.earthworks.finished)}]
        if is_built and found.standing:
            result.columns["piles"] = _pile_columns(found)
    return result
