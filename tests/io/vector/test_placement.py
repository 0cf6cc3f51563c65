import numpy as np
import pyproj
import pytest
import shapely
from shapely import MultiPolygon, Polygon, box
from shapely.affinity import scale, translate

from layoutopt.errors import InputError, SettingsError
from tests.io.vector.support import DEGREES, FIELD, UTM, X, Y, frame, ground_m2, read, said


def swapped(shape):
    return shapely.transform(shape, np.fliplr)


@pytest.mark.parametrize("shape", [FIELD, box(0, 0, 80, 60), box(10, 10, 12, 12)])
def test_no_crs_asks(shape):
    with pytest.raises(InputError, match=r"names no CRS.*--crs"):
        read(frame([shape], None))


def test_degrees_need_no_crs():
    parcels = read(frame([DEGREES], None))
    assert parcels.crs.to_epsg() == 4326
    assert "WGS 84" in said(parcels)
    with pytest.raises(InputError, match="in degrees"):
        read(frame([DEGREES], None), crs=UTM)


def test_the_file_s_crs_wins_unless_it_cannot_be_right():
    kept = read(frame([FIELD]), crs="EPSG:25831")
    assert kept.crs.to_epsg() == 25830
    assert "not used" in said(kept)
    with pytest.raises(InputError, match="metres or feet"):
        read(frame([FIELD], 4326))
    assert read(frame([FIELD], 4326), crs=UTM).crs.to_epsg() == 25830


def test_area_of_use():
    near, far = translate(FIELD, 400_000), translate(FIELD, 700_000)  # 1.7° and 5.1° east of the zone
    assert "outside the area of use" in said(read(frame([near], None), crs="EPSG:32630"))
    with pytest.raises(InputError, match=r"Wrong CRS.*trust_crs"):
        read(frame([far], None), crs="EPSG:32630")
    assert read(frame([far], None), crs="EPSG:32630", trust_crs=True).problems == [None]
    assert "outside the area of use" in said(read(frame([far], 32630)))
    assert read(frame([FIELD, translate(FIELD, 3e6)], 32630)).problems[1].startswith("Wrong CRS: ")


def test_a_prj_file_s_crs_has_an_area_of_use():
    with pytest.raises(InputError, match="Wrong CRS"):
        read(frame([FIELD], None), crs=pyproj.CRS(27700).to_wkt("WKT1_ESRI"))


def test_a_local_grid_given_only_a_crs_is_pointed_out():
    assert "local grid" in said(read(frame([box(0, 0, 300, 200)], None), crs="EPSG:32630"))


@pytest.mark.parametrize(
    ("shape", "crs"), [(box(-110, 35, -109.99, 35.01), 4326), (box(-78, 36, -77.99, 36.01), 4326), (FIELD, UTM)]
)
def test_swapped_axes_are_named(shape, crs):
    with pytest.raises(InputError, match=r"Swapped.*axis_order = yx"):
        read(frame([swapped(shape)], crs))
    assert read(frame([swapped(shape)], crs), axis_order="yx").outlines[0].equals(shape)


def test_a_small_island_is_not_taken_for_a_swap():
    """Mahé, swapped, is in Scotland."""
    assert read(frame([box(55.47, -4.68, 55.471, -4.679)], 4326)).problems == [None]


@pytest.mark.parametrize(
    "shape",
    [
        Polygon([(179.999, -16.8), (-179.999, -16.8), (-179.999, -16.798), (179.999, -16.798)]),
        MultiPolygon([box(179.999, -16.8, 180, -16.798), box(-180, -16.8, -179.999, -16.798)]),
        box(179.999, -16.8, 180.001, -16.798),
    ],
)
def test_antimeridian(shape):
    parcels = read(frame([shape], 4326))
    assert len(parcels.outlines[0].geoms) == 1
    assert parcels.outlines[0].area == pytest.approx(4e-6)
    assert np.abs(parcels.lonlat[0]) == pytest.approx((180, 16.799))


def test_unit():
    in_feet = scale(FIELD, 1 / 0.3048, 1 / 0.3048, origin=(0, 0))
    assert read(frame([in_feet], None), crs=UTM, unit="ft").outlines[0].bounds == pytest.approx(FIELD.bounds)
    with pytest.raises(SettingsError, match=r"input\.unit"):
        read(frame([DEGREES], 4326), unit="ft")


def test_local_grid():
    """With y turned to the east, x points south. UTM's scale on its central meridian is 0.9996."""
    source = frame([box(1000, 5000, 2000, 5500)], None)
    parcels = read(source, crs=UTM, unit="ft", local_point=(1000, 5000), known_point=(X, Y), rotation_deg=90)
    expected = (X, Y - 304.8 * 0.9996, X + 152.4 * 0.9996, Y)
    assert parcels.outlines[0].bounds == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(("crs", "point"), [("4326", (25, 62)), ("3857", (2.8e6, 8.8e6)), ("27700", (4e5, 3e5))])
def test_a_local_grid_keeps_its_size_in_any_crs(crs, point):
    parcels = read(frame([box(0, 0, 300, 200)], None), crs=crs, known_point=point, unit="m")
    assert ground_m2(parcels.outlines, parcels.crs) == pytest.approx(60_000, rel=1e-6)


def test_a_known_point_that_is_nowhere():
    with pytest.raises(SettingsError, match="known_point"):
        read(frame([box(0, 0, 300, 200)], None), crs="4326", known_point=(X, Y))
