"""The tables and piles of a drawing."""

import numpy as np
from ezdxf.document import Drawing
from ezdxf.enums import InsertUnits

from layoutopt.arrays import Array
from layoutopt.export.dxf_bulk import Bulk
from layoutopt.export.names import distinct_names
from layoutopt.export.package import Package
from layoutopt.export.sheet import Sheet

_CORNERS = np.array([[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]])
_FIT_M = 0.0005
_TABLE_TEXT_M = 0.8
_PILE_TEXT_M = 0.15


def reading(along: Array) -> tuple[Array, Array, Array]:
    """For text that runs along tables and is never upside down: its angle, its direction, and its way up."""
    # The limit is a little off the vertical, so that rows that run north all read the same way.
    angle_deg = (np.degrees(np.arctan2(along[:, 1], along[:, 0])) + 80) % 180 - 80
    cos, sin, zero = np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg)), np.zeros(len(along))
    return angle_deg, np.column_stack([cos, sin, zero]), np.column_stack([-sin, cos, zero])


def add_tables(drawing: Drawing, bulk: Bulk, package: Package, sheet: Sheet) -> None:
    """Each insert is scaled a little, for the grid's scale and the table's slope, so that its corners are exact."""
    tables, rows, corners, unit_m = package.tables, sheet.rows, sheet.corners, sheet.axes.unit_m
    level = tables.ends_m[rows].mean(axis=1) / unit_m * tables.on_terrain
    centres = np.column_stack([corners.mean(axis=1), level])
    along = (corners[:, 2:] - corners[:, :2]).mean(axis=1)
    length = np.linalg.norm(along, axis=1)
    right = along[:, ::-1] * [1, -1] / length[:, None]
    width = ((corners[:, 1] - corners[:, 0]) * right).sum(axis=1)  # negative in a mirrored grid
    drawn = centres[:, None, :2] + _CORNERS @ np.stack([right * width[:, None], along], axis=1)
    fits = np.linalg.norm(drawn - corners, axis=2).max(axis=1) * unit_m < _FIT_M
    rotation_deg = np.degrees(np.arctan2(right[:, 1], right[:, 0]))
    kinds = tables.frame.groupby([tables.mount, tables.frame["kind"].to_numpy(object)], sort=False).indices
    names = distinct_names(f"{mount}_{kind}" for mount, kind in kinds)
    for of_kind, name in zip(kinds.values(), names.values(), strict=True):
        if len(own := np.flatnonzero(np.isin(rows, of_kind) & fits)):
            first = rows[own[0]]
            plan_m = tables.width_m[first] * np.cos(np.radians(tables.tilt_deg[first]))
            size = np.array([plan_m, tables.length_m[first]]) / unit_m
            block = drawing.blocks.new(name)
            block.units = InsertUnits(drawing.units)
            block.add_lwpolyline((_CORNERS * size).tolist(), close=True)
            bulk.inserts("TABLES", name, centres[own], np.column_stack([width, length])[own] / size, rotation_deg[own])
    # An equal-area grid skews a rectangle, which no insert can follow.
    for outline, elevation in zip(corners[~fits].tolist(), level[~fits].tolist(), strict=True):
        drawing.modelspace().add_lwpolyline(outline, close=True, dxfattribs={"layer": "TABLES", "elevation": elevation})
    angle_deg, forward, up = reading(along)
    height = np.minimum(np.abs(width) * 0.3, _TABLE_TEXT_M / unit_m)
    labels = [f"T{number}" for number in tables.frame["table_id"].to_numpy()[rows].tolist()]
    bulk.texts("TABLE_LABELS", labels, centres + (forward + up * 0.4) * height[:, None], height, angle_deg)


def add_piles(bulk: Bulk, package: Package, sheet: Sheet) -> None:
    """A pile is a point on the ground. On terrain its thickness, which CAD draws upward, is its exposed length."""
    piles, points = sheet.place(package.piles)
    unit_m, labels, exposed = sheet.axes.unit_m, piles["pile_id"].astype(str).tolist(), np.zeros(len(piles))
    if package.tables.on_terrain:
        exposed = piles["exposed_m"].to_numpy() / unit_m
        levels = zip(labels, points[:, 2].tolist(), exposed.tolist(), strict=True)
        labels = [f"{label} G{ground:.3f} T{ground + up:.3f} E{up:.3f}" for label, ground, up in levels]
    for role in ("drive", "bearing"):
        own = (piles["role"] == role).to_numpy()
        bulk.points(f"PILES_{role.upper()}", points[own], exposed[own])
    along = (sheet.corners[:, 2] - sheet.corners[:, 1])[np.searchsorted(sheet.rows, piles["index"])]
    angle_deg, forward, up = reading(along)
    height = np.full(len(piles), _PILE_TEXT_M / unit_m)
    bulk.texts("PILE_LABELS", labels, points + (forward - 2.5 * up) * height[:, None], height, angle_deg)
