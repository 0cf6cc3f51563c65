"""Lists: the stake-out points, the tables, the piles, the bill of materials and the loads."""

from pathlib import Path

import numpy as np
import pandas as pd

from layoutopt.arrays import Array
from layoutopt.export import notes
from layoutopt.export.bill import bill_of_materials
from layoutopt.export.loads import load_frames, load_notes
from layoutopt.export.package import Package
from layoutopt.export.sheet import Sheet
from layoutopt.outputs import write_csv

_STAKEOUT_NOTE = "The stake-out list has no header. Its columns are point, northing, easting, elevation, description."


def _write_stakeout(package: Package, sheet: Sheet, path: Path) -> None:
    """Instruments take no header, no quotes and no exponents, and read a description's first word as its code."""
    piles, points = sheet.place(package.piles)
    east, north = sheet.axes.easting_northing(points).T
    names = {parcel: f" {name}" * (len(package.names) > 1) for parcel, name in package.names.items()}
    columns = (*(piles[name] for name in ("pile_id", "role", "table_id", "pile", "parcel")), north, east, points[:, 2])
    with path.open("w", encoding="utf-8", newline="\r\n") as file:
        file.writelines(
            f"{point},{n:z.4f},{e:z.4f},{z:z.3f},{role.upper()} T{table}-{pile}{names[parcel]}\n"
            for point, role, table, pile, parcel, n, e, z in zip(*(each.tolist() for each in columns), strict=True)
        )


def _rounded_deg(angle_deg: Array) -> Array:
    return angle_deg.round(4) % 360


def _table_list(package: Package, sheet: Sheet) -> pd.DataFrame:
    tables, rows = package.tables, sheet.rows
    frame = pd.DataFrame(sheet.layer("tables").drop(columns="geometry"))
    frame.insert(3, "mount", tables.mount[rows])
    corners = sheet.axes.easting_northing(sheet.corners)
    places = {"centre": corners.mean(axis=1)} | {f"corner{each + 1}": corners[:, each] for each in range(4)}
    return frame.assign(
        piles=np.bincount(package.piles["index"], minlength=len(tables))[rows],
        tilt_deg=tables.tilt_deg[rows],
        true_azimuth_deg=_rounded_deg(tables.azimuth_deg[rows]),
        grid_azimuth_deg=_rounded_deg(sheet.axes.bearing_deg(tables.heading(sheet.corners, rows))),
        **{
            f"{name}_{axis}": values.round(4)
            for name, points in places.items()
            for axis, values in zip(("easting", "northing"), points.T, strict=True)
        },
    )


def write(package: Package, folder: Path, stem: str) -> None:
    for sheet in package.site_sheets:
        _write_stakeout(package, sheet, folder / f"{stem}_stakeout{sheet.tag}.csv")
        write_csv(_table_list(package, sheet), folder / f"{stem}_tables{sheet.tag}.csv")
        write_csv(sheet.schedule(package.piles)[0], folder / f"{stem}_piles{sheet.tag}.csv")
    write_csv(bill_of_materials(package.contents), folder / f"{stem}_bill_of_materials.csv")
    on_tables, on_piles = load_frames(package)
    write_csv(on_tables, folder / f"{stem}_table_loads.csv")
    write_csv(on_piles, folder / f"{stem}_pile_loads.csv")
    notes.write(package, package.site_sheets, folder / f"{stem}_csv_notes.txt", [_STAKEOUT_NOTE, *load_notes(package)])
