"""The piles under the tables, whatever the CRS."""

import numpy as np
import pandas as pd

from layoutopt.arrays import Array, spread
from layoutopt.equipment.loads import pile_shares
from layoutopt.export.tables import TableFacts

LABELS = ["pile_id", "parcel", "table_id", "pile", "role"]


def _grounds_m(tables: TableFacts, counts: Array) -> Array:
    texts = tables.frame["grounds_m"].fillna("").tolist()
    tables.require(np.array([len(text.split()) for text in texts]) == counts, "lacks the ground level of a pile")
    return np.array(" ".join(texts).split(), float)


def pile_frame(tables: TableFacts, embedment_m: float) -> pd.DataFrame:
    """One row for each pile: its `LABELS`, then its sizes, whose names end in _m.

    `index` is its table's row, `place` its share of the way from the end with corner 0, and `share` that of the load.
    """
    counts = np.zeros(len(tables), np.int64)
    for _, table, rows in tables.kinds:
        counts[rows] = len(table.pile_places)
    index, number = spread(counts)
    first = np.cumsum(counts) - counts
    place, share, is_drive = np.zeros(len(index)), np.zeros(len(index)), np.zeros(len(index), bool)
    for mount, table, rows in tables.kinds:
        places = np.array(table.pile_places)
        own = first[rows, None] + np.arange(len(places))
        place[own], share[own] = places, pile_shares(table)
        is_drive[own[:, np.abs(places - 0.5).argmin()]] = mount.is_tracker
    # A dome's two tables have their piles side by side, though one of them is drawn from its far end.
    place = np.where(tables.is_backward[index], 1 - place, place)
    exposed_m = tables.post_m[index]
    sizes = {"post_m": exposed_m}
    if tables.on_terrain:
        start_m, end_m = tables.ends_m[index].T
        ground_m, top_m = _grounds_m(tables, counts), start_m + place * (end_m - start_m)
        exposed_m = top_m - ground_m
        sizes |= {"ground_m": ground_m, "top_m": top_m, "exposed_m": exposed_m}
    return pd.DataFrame(
        {
            "pile_id": np.arange(1, len(index) + 1),
            "parcel": pd.Series(tables.parcel[index], dtype=object),
            "table_id": tables.frame["table_id"].to_numpy()[index],
            "pile": number + 1,
            "role": pd.Series(np.array(["bearing", "drive"], object)[is_drive.astype(int)], dtype=object),
            **sizes,
            "length_m": exposed_m + embedment_m,
            "index": index,
            "place": place,
            "share": share,
        }
    )


def pile_points(corners: Array, place: Array) -> Array:
    """Points on the centre lines of footprints, with one footprint for each."""
    start, end = corners[:, :2].mean(axis=1), corners[:, 2:].mean(axis=1)
    return start + place[:, None] * (end - start)
