"""The piles under the tables, whatever the CRS."""

import numpy as np
import pandas as pd

from layoutopt.arrays import Array
from layoutopt.civil.piles import piles_under
from layoutopt.errors import InputError
from layoutopt.export.tables import TableFacts
from layoutopt.model.ground import Piles

LABELS = ["pile_id", "parcel", "table_id", "pile", "role"]


def pile_frame(tables: TableFacts, levels: pd.DataFrame, embedment_m: float) -> pd.DataFrame:
    """One row for each pile: its `LABELS`, then its sizes, whose names end in _m. `levels` is the `piles` layer.

    `index` is its table's row, `place` its share of the way from the end with corner 0, and `share` that of the load.
    """
    by_parcel = [
        (own := piles_under(mount, tables.tilt_deg[rows[0]], tables.kind[rows], tables.is_backward[rows]))._replace(
            table=rows[own.table]
        )
        for mount, rows in tables.parcels
    ]
    piles = (
        Piles(*map(np.concatenate, zip(*by_parcel, strict=True))) if by_parcel else Piles(*np.zeros((7, 0), np.int64))
    )
    index, offset_m = piles.table, piles.offset_m
    labels = pd.DataFrame(
        {
            "pile_id": np.arange(1, len(index) + 1),
            "parcel": pd.Series(tables.parcel[index], dtype=object),
            "table_id": tables.frame["table_id"].to_numpy(np.int64)[index],
            "pile": piles.number,
            "role": pd.Series(np.array(["bearing", "drive"], object)[piles.is_drive.astype(int)], dtype=object),
        }
    )
    exposed_m = tables.post_m[index]
    sizes = {"post_m": exposed_m}
    if tables.on_terrain:
        keys = ["parcel", "table_id", "pile"]
        found = labels[keys].merge(levels.astype({"parcel": object}).drop_duplicates(keys), how="left", on=keys)
        offset_m, ground_m, top_m = (found[name].to_numpy(float) for name in ("offset_m", "ground_m", "top_m"))
        if np.isnan(offset_m).any():
            raise InputError("The layout's piles layer lacks some of its rows. Run `layoutopt update` on it.")
        exposed_m = top_m - ground_m
        sizes |= {"ground_m": ground_m, "top_m": top_m, "exposed_m": exposed_m}
    place = 0.5 + offset_m / tables.plan_m[index]
    return labels.assign(**sizes, length_m=exposed_m + embedment_m, index=index, place=place, share=piles.share)


def pile_points(corners: Array, place: Array) -> Array:
    """Points on the centre lines of footprints, with one footprint for each."""
    start, end = corners[:, :2].mean(axis=1), corners[:, 2:].mean(axis=1)
    return start + place[:, None] * (end - start)
