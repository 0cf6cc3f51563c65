"""Shading scenes for PVsyst, in PV Collada 1.0: COLLADA 1.4.1 with a table's parameters inside its mesh."""

import math
import re
from pathlib import Path

import jinja2
import numpy as np

from layoutopt.arrays import Array
from layoutopt.export.names import printable
from layoutopt.export.package import Package
from layoutopt.export.scene import scene_of
from layoutopt.geo.crs import WGS84
from layoutopt.model.mount import Mount, TableType
from layoutopt.settings.module import ModuleSettings
from layoutopt.version import __version__


def _fit_mm(room_m: float, count: int, module_m: float) -> tuple[int, int]:
    """A module's size and the gap to the next. PVsyst counts the modules that fit, so both are rounded down."""
    room_mm = math.floor(room_m * 1000 + 1e-6)
    size_mm = min(round(module_m * 1000), room_mm // count)
    return size_mm, (room_mm - count * size_mm) // (count - 1) if count > 1 else 0


def _modules(mount: Mount, table: TableType, module: ModuleSettings) -> dict[str, int | str]:
    order = 1 if re.match(r"\d+V", table.kind) else -1
    along_m, up_m = (module.width_m, module.length_m)[::order]
    along_mm, x_gap_mm = _fit_mm(table.length_m, table.modules // mount.strings_up, along_m)
    up_mm, y_gap_mm = _fit_mm(mount.width_m, mount.strings_up, up_m)
    width_mm, height_mm = (along_mm, up_mm)[::order]
    sizes = {"width": width_mm, "height": height_mm, "x_spacing": x_gap_mm, "y_spacing": y_gap_mm}
    return {**sizes, "manufacturer": "generic", "name": "generic"}


def _mesh_numbers(points_m: Array, lat: float) -> list[str]:
    """Each row's points, in millimetres in the mesh's axes: y is up, and -z is toward the equator.

    That is the way that the fixed tables of the format's sample face, and PVsyst's azimuth 0.
    """
    east, north, up = np.moveaxis(points_m * 1000, -1, 0)
    sense = -1 if lat >= 0 else 1
    rows = np.stack([sense * east, up, -sense * north], axis=-1).reshape(len(points_m), -1)
    pattern = " ".join(["%.2f"] * rows.shape[1])
    return [pattern % tuple(row) for row in rows.tolist()]


def write(package: Package, folder: Path, stem: str) -> None:
    loader = jinja2.PackageLoader("layoutopt.export", ".")
    template = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True).get_template("pvc.xml")
    tables, sheet = package.tables, package.sheet_in(WGS84)
    outlines = sheet.layer("parcels").set_index("parcel").geometry
    for parcel, rows in tables.frame.groupby("parcel", sort=False).indices.items():
        scene, mount = (
            scene_of(tables, rows, outlines[parcel], sheet.corners[rows]),
            package.contents.mounts[tables.parcel[rows[0]]],
        )
        own = tables.frame.iloc[rows]
        columns = (
            own["kind"].tolist(),
            *(_mesh_numbers(points, scene.lat) for points in (scene.solids, scene.axes[:, 0], scene.axes[:, 1])),
        )
        template.stream(
            parcel=printable(parcel),
            version=__version__,
            scene=scene,
            mount=mount,
            modules={table.kind: _modules(mount, table, package.info.settings.module) for table in mount.tables},
            frames=list(zip(*columns, strict=True)),
        ).dump(str(folder / f"{stem}_{package.names[parcel]}.pvc"), "utf-8")
