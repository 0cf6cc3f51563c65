"""A design's geometry, in the result's CRS."""

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.civil.standing import NO_HEIGHT
from layoutopt.designs.result import Row
from layoutopt.designs.search.trial import Candidate, Site
from layoutopt.geo.frame import Frame, Link
from layoutopt.geo.shapes import areas, made_valid, turned
from layoutopt.site.usable import Road, without

_LEAST_LOSS_M2 = 1.0


class Projector:
    """The way from a parcel's site frame to the result's CRS."""

    def __init__(self, frame: Frame, to_result: Link, *, in_degrees: bool) -> None:
        self._frame, self._link, self._in_degrees = frame, to_result, in_degrees

    def from_input(self, points: Array) -> Array:
        points = self._link.to_target(points).copy()
        if self._in_degrees:  # a parcel on the antimeridian stays in one piece
            points[:, 0] += 360 * np.round((self._frame.lon - points[:, 0]) / 360)
        return points

    def points(self, site: Array) -> Array:
        return self.from_input(self._frame.from_site(site))

    def area(self, site: shapely.Geometry) -> shapely.Geometry:
        # A long edge that is straight on the ground is bent in degrees, and tables stand right against it.
        return areas(made_valid(shapely.transform(shapely.segmentize(site, 100), self.points)))


def table_columns(design: Candidate, drawing: Projector) -> Row:
    tables, stance, rows = design.tables, design.stance, design.rows
    outlines = tables.outlines(stance.along if stance else 0.0)
    columns = {
        "table_id": np.arange(1, len(outlines) + 1),
        "row": tables.row,
        "kind": np.array([table.kind for table in rows.mount.tables], object)[tables.kind],
        "modules": np.array([table.modules for table in rows.mount.tables])[tables.kind],
        "geometry": drawing.points(outlines.reshape(-1, 2) @ design.course.turn.T).reshape(-1, 5, 2),
    }
    if stance:
        sense = np.where(tables.backward, -1, 1)  # each table is described from its own first corner
        centre_m = stance.level_m + rows.mount.post_height_m(rows.tilt_deg)
        rise_m = sense * stance.along / np.hypot(1, stance.along) * tables.length_m / 2
        columns |= {
            "slope_pct": np.abs(stance.along) * 100,
            "cross_pct": np.abs(stance.across) * 100,
            "z_start_m": (centre_m - rise_m).round(4),
            "z_end_m": (centre_m + rise_m).round(4),
            "shaded": design.shaded,
            "grounds_m": np.array([" ".join(f"{z:.3f}" for z in own) for own in stance.grounds_m], object),
        }
    return columns


def roads_and_land(design: Candidate) -> tuple[list[Road], shapely.Geometry]:
    """The roads that serve a table, and the usable land that they leave, in the site frame."""
    course, land = design.course, design.course.site.land
    if land.track is None:
        return list(land.roads), land.usable
    tree = shapely.STRtree(shapely.points(np.column_stack([design.tables.x, design.tables.y]) @ course.turn.T))
    tracks = shapely.get_parts(land.track)
    built_on = shapely.union_all(tracks[np.unique(tree.query(tracks, "contains")[0])])
    reach_m = course.settings.roads.spacing_m or 0
    service = [road._replace(area=turned(road.area, course.turn.T)) for road in course.roads]
    service = [
        road for road in service if road.area.intersects(built_on) and len(tree.query(road.area, "dwithin", reach_m))
    ]
    others = [road for road in land.roads if road.kind == "own" or road.area.intersects(built_on)]
    return others + service, without(land.usable, service)


def lost_land(design: Candidate, unknown: shapely.Geometry) -> dict[str, shapely.Geometry]:
    """The land that the relief took, by cause, in the site frame."""
    course, lost = design.course, {NO_HEIGHT: unknown}
    if course.ground and not course.land.is_empty:
        footprints = shapely.polygons(design.tables.outlines())
        tree = shapely.STRtree(footprints)
        for cause, cells in course.ground.lost(course.land).items():
            built_on = shapely.union_all(footprints[tree.query(cells, "intersects")])
            lost[cause] = turned(areas(shapely.difference(cells, built_on)), course.turn.T)
    return {cause: area for cause, area in lost.items() if area.area >= _LEAST_LOSS_M2}


def layer_rows(
    site: Site, usable: shapely.Geometry, roads: list[Road], lost: dict[str, shapely.Geometry], drawing: Projector
) -> dict[str, list[Row]]:
    contours = site.relief.contours(site.land.outline) if site.relief else ()
    width_m = site.settings.roads.width_m
    return {
        "usable": [] if usable.is_empty else [{"area_ha": usable.area / 1e4, "geometry": drawing.area(usable)}],
        "roads": [
            {"kind": kind, "length_m": length_m, "width_m": width_m, "geometry": drawing.area(area)}
            for kind, length_m, area in roads
        ],
        "lost": [
            {"cause": cause, "area_ha": area.area / 1e4, "geometry": drawing.area(area)} for cause, area in lost.items()
        ],
        "contours": [{"height_m": z, "geometry": shapely.transform(lines, drawing.points)} for z, lines in contours],
    }
