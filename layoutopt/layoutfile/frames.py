"""Parcels' results as the layers of a layout file."""

import hashlib
import json
from collections.abc import Collection, Iterable, Sequence

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from layoutopt.arrays import Array
from layoutopt.designs.result import Result, Row
from layoutopt.geo.shapes import rectangles
from layoutopt.layoutfile.schema import COLUMNS, DIGESTS, EDITABLE, GEOMETRY, WORKS, columns_of, layer_names
from layoutopt.settings import Settings

Frames = dict[str, pd.DataFrame]


def _frame(name: str, values: Row, settings: Settings, crs: pyproj.CRS) -> pd.DataFrame:
    count, kinds = len(values.get("parcel", ())), columns_of(name, settings)
    columns: Row = {key: np.asarray(values.get(key, [None] * count), kind) for key, kind in kinds.items()}
    index = pd.RangeIndex(count)
    columns |= {key: pd.Series(columns[key], index, object) for key in kinds if kinds[key] == "object"}
    if name not in GEOMETRY:
        return pd.DataFrame(columns, index, copy=False)
    shapes = np.empty(count, object)
    shapes[:] = values.get("geometry", [])
    return gpd.GeoDataFrame(columns, index=index, geometry=gpd.array.from_shapely(shapes, crs), copy=False)


def frame_of(name: str, rows: Iterable[Row], settings: Settings, crs: pyproj.CRS) -> pd.DataFrame:
    """A layer with these rows. What they lack is blank."""
    listed = list(rows)
    return _frame(
        name,
        {key: [row.get(key) for row in listed] for key in [*columns_of(name, settings), "geometry"]},
        settings,
        crs,
    )


def _long_layer(name: str, results: Sequence[Result], settings: Settings) -> Row:
    own = [(result.parcel["parcel"], result.columns[name]) for result in results if name in result.columns]
    if not own:
        return {}
    counts = [len(next(iter(columns.values()))) for _, columns in own]
    values = {"parcel": np.array([parcel for parcel, _ in own], object).repeat(counts)}
    for key in [*list(columns_of(name, settings))[1:], *["geometry"] * (name in GEOMETRY)]:
        values[key] = np.concatenate(
            [columns.get(key, [None] * count) for (_, columns), count in zip(own, counts, strict=True)]
        )
    if name in GEOMETRY and values["geometry"].ndim > 1:
        values["geometry"] = rectangles(values["geometry"])
    return values


def numbers_of(column: pd.Series) -> Array:
    """As floats, with NaN for whatever is blank or no number."""
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "fib":
        return column.to_numpy(float)
    return pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)


def digests(frames: Frames, settings: Settings) -> dict[str, str]:
    """For each parcel, a checksum of its shapes and numbers in the layers that a user may edit."""
    sums: dict[str, hashlib._Hash] = {}
    for name in (name for name in EDITABLE if name in frames):
        frame, kinds = frames[name], columns_of(name, settings)
        shapes = frame.geometry.to_numpy()
        points, sizes = shapely.get_coordinates(shapes), shapely.get_num_coordinates(shapes)
        numbers = [numbers_of(frame[key]) for key in kinds if kinds[key] != "object"]
        table = np.column_stack([sizes, *numbers])
        table, ends = np.where(np.isnan(table), -1e300, table) + 0.0, sizes.cumsum()
        words = frame.get("kind", frame.get("mount", pd.Series([""] * len(frame)))).fillna("").to_numpy(object)
        for parcel, rows in frame.groupby(frame["parcel"].fillna("").to_numpy(object), sort=False).indices.items():
            own = sums.setdefault(str(parcel), hashlib.sha256())
            own.update(table[rows].tobytes() + "".join(map(str, words[rows])).encode(errors="replace"))
            is_run = rows[-1] - rows[0] == len(rows) - 1
            for first, last in [(rows[0], rows[-1])] if is_run else zip(rows, rows, strict=True):
                own.update(points[ends[first] - sizes[first] : ends[last]] + 0.0)
    return {parcel: own.hexdigest()[:24] for parcel, own in sums.items()}


def frames_of(results: Sequence[Result], attributes: pd.DataFrame, settings: Settings, crs: pyproj.CRS) -> Frames:
    """Some parcels' results as layers. `attributes` are the input's own columns for the same parcels."""
    frames: Frames = {}
    for name in layer_names(settings):
        rows: Iterable[Row]
        if name in ("tables", "piles", *WORKS):
            frames[name] = _frame(name, _long_layer(name, results, settings), settings, crs)
            continue
        if name == "parcels":
            rows = (result.parcel for result in results)
        elif name == "details":
            rows = (
                {"parcel": each.parcel["parcel"], "json": json.dumps(each.details)} for each in results if each.details
            )
        elif name == DIGESTS:
            rows = ({"parcel": parcel, "digest": digest} for parcel, digest in digests(frames, settings).items())
        else:
            rows = (row | {"parcel": each.parcel["parcel"]} for each in results for row in each.rows.get(name, ()))
        frames[name] = frame_of(name, rows, settings, crs)
    ours = frames["parcels"]
    frames["parcels"] = ours.join(attributes.reset_index(drop=True))[[*COLUMNS["parcels"], *attributes, "geometry"]]
    return frames


def _joined(new: pd.DataFrame, old: pd.DataFrame, place: dict[str, int]) -> pd.DataFrame:
    if isinstance(new, gpd.GeoDataFrame):
        old = old.set_crs(new.crs, allow_override=True)
    both = pd.concat([part for part in (new, old) if len(part)], ignore_index=True).reindex(columns=new.columns)
    return both.iloc[np.argsort(both["parcel"].map(place).to_numpy(), kind="stable")].reset_index(drop=True)


def spliced(old: Frames, new: Frames, kept: Collection[str], order: Sequence[str]) -> Frames:
    """The `new` layers, with the `old` rows of the parcels that are `kept`, in the parcels' order."""
    place = {parcel: index for index, parcel in enumerate(order)}
    others = {name: old[name][old[name]["parcel"].isin(kept)] for name in new.keys() & old.keys()}
    return {
        name: _joined(frame, others[name], place) if len(others.get(name, ())) else frame for name, frame in new.items()
    }
