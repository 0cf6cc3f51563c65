"""Merged parcels and overlapping ones, in a whole design."""

import pytest
import shapely

import layoutopt
from tests.lands import on_ground, on_map


def test_each_owner_has_the_power_that_stands_on_their_land_before_and_after_an_edit():
    land = on_map(
        shapely.box(0, 0, 70, 100), shapely.box(0, 100.1, 70, 140), shapely.box(70, 0, 100, 140), id=list("abc")
    )
    layout = layoutopt.design(land, mount="tracker-1v", merge=True)
    layout.tables = layout.tables[3:]
    for each in (layoutopt.design(land, mount="tracker-1v", merge=True), layoutopt.update(layout)):
        tables, owners = on_ground(each.tables), each.owners
        kwp = [
            shapely.area(tables & own) / shapely.area(tables) @ each.tables["modules"] * 0.43 for own in land.geometry
        ]
        assert owners["owner"].tolist() == list("abc")
        assert owners["dc_kwp"].tolist() == pytest.approx(kwp, rel=2e-3)
        assert owners["dc_kwp"].sum() == pytest.approx(each.parcels["dc_kwp"][0])
        assert owners["land_share"].tolist() == pytest.approx([0.5, 0.2, 0.3], abs=1e-3)


def test_a_parcel_that_overlaps_a_larger_one_is_laid_out_and_not_counted():
    parcels = layoutopt.design(
        on_map(shapely.box(50, 0, 130, 80), shapely.box(0, 0, 100, 100)), mount="fixed-2v"
    ).parcels
    assert (parcels["status"].tolist(), parcels["counted"].tolist()) == (["ok", "ok"], [False, True])
