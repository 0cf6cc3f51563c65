"""Filling an area and sliding a row, judged by the packer's own tables and by `update`."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import layoutopt
from layoutopt.service import edits

LAND = shapely.Polygon([(461000, 4377000), (461190, 4377020), (461170, 4377180), (461010, 4377150)])
CASES = [
    {"mount": "tracker-1v", "azimuth": 20},
    {"mount": "fixed-2v", "out_crs": "EPSG:4326"},
    {"mount": "dome-1v", "azimuth": 100},
]


def designed(tmp_path, flags):
    path = tmp_path / "plant.gpkg"
    return path, layoutopt.design(gpd.GeoSeries([LAND], crs=25830), path, **flags)


def line_of(tables, flags):
    """Each side of a dome has a row number of its own."""
    return (tables["row"] + 1) // 2 if "dome" in flags["mount"] else tables["row"]


def in_metres(shapes, crs):
    return gpd.GeoSeries(shapely.from_wkt(shapes), crs=crs).to_crs(25830)


@pytest.mark.parametrize("flags", CASES, ids=lambda flags: flags["mount"])
def test_filling_gives_back_the_modules_that_were_deleted_on_the_same_rows(tmp_path, flags):
    path, layout = designed(tmp_path, flags)
    tables, everything = layout.tables, layout.parcels.geometry[0].envelope.wkt
    with pytest.raises(layoutopt.InputError, match="No table fits"):
        edits.fill(path, everything)
    lines, notes = line_of(tables, flags), set(layout.notes["code"])
    is_hole = lines.between(5, 7) & (tables.groupby("row").cumcount() == 1)
    left = tables[~is_hole & (lines != 3)]
    left.to_file(path, layer="tables")
    added = [each["shape"] for each in edits.fill(path, everything)["added"]]
    new = gpd.GeoDataFrame(geometry=shapely.from_wkt(added), crs=tables.crs)
    pd.concat([left, new]).to_file(path, layer="tables")
    after = layoutopt.update(path)
    assert after.parcels["modules"][0] == layout.parcels["modules"][0]
    assert after.parcels["energy_mwh"][0] == pytest.approx(layout.parcels["energy_mwh"][0], rel=1e-3)
    assert set(after.notes["code"]) - notes == {"tables-numbered"}
    assert after.tables["row"].nunique() == tables["row"].nunique()


@pytest.mark.parametrize("flags", CASES, ids=lambda flags: flags["mount"])
@pytest.mark.parametrize("is_along", [True, False])
def test_a_row_slides_one_way_only(tmp_path, flags, is_along):
    path, layout = designed(tmp_path, flags)
    tables = layout.tables.to_crs(25830)
    row = tables[line_of(tables, flags) == 6]
    corners = shapely.get_coordinates(row.geometry.iloc[0])
    across, along = (side / np.hypot(*side) for side in np.diff(corners[:3], axis=0))
    wanted, stray = (3 * along, across) if is_along else (-2 * across, along)
    start = corners[:4].mean(axis=0)
    arrow = gpd.GeoSeries([shapely.LineString([start, start + wanted + stray])], crs=25830).to_crs(layout.tables.crs)
    fids, shapes = zip(*edits.slide(path, arrow[0].wkt)["moved"], strict=True)
    assert sorted(fids) == list(row.index + 1)
    moved, before = in_metres(shapes, layout.tables.crs), tables.geometry[np.array(fids) - 1]
    assert np.abs(shapely.get_coordinates(moved) - shapely.get_coordinates(before) - wanted).max() < 1e-3


def test_a_road_ends_the_run_that_slides_and_bare_land_has_none(tmp_path):
    path, layout = designed(tmp_path, {"mount": "tracker-1v", "roads": 90})
    row = layout.tables[layout.tables["row"] == 10]
    x, y = row.geometry.iloc[0].centroid.coords[0]
    assert 0 < len(edits.slide(path, f"LINESTRING({x} {y}, {x} {y + 1})")["moved"]) < len(row)
    with pytest.raises(layoutopt.InputError, match="not on a parcel"):
        edits.slide(path, "LINESTRING(460000 4377000, 460001 4377000)")
