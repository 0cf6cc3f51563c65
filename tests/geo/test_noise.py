"""Dense and noisy outlines."""

import numpy as np
import pytest
import shapely

import layoutopt
from layoutopt.geo.shapes import areas, made_valid, without_noise
from layoutopt.site.usable import kept_clear

FIELD = shapely.Polygon([(0, 0), (160, 10), (150, 140), (80, 90), (0, 150)], [[(40, 30), (90, 30), (90, 70), (40, 70)]])


def noisy(seed, step_m=0.07):
    random = np.random.default_rng(seed)
    rings = [np.array(ring.segmentize(step_m).coords)[:-1] for ring in shapely.get_rings(FIELD)]
    shell, hole = (ring + random.normal(0, 0.02, ring.shape) for ring in rings)
    return areas(made_valid(shapely.Polygon(shell, [hole])))


@pytest.mark.parametrize("seed", range(2))
def test_noise_goes_to_one_side_only(seed):
    land = noisy(seed)
    less, more = without_noise(land), without_noise(land, grow=True)
    assert (less - land).area < 1e-9
    assert (land - more).area < 1e-9
    assert more.area - less.area < 0.1 * FIELD.length
    assert shapely.get_num_coordinates([less, more]).max() < 0.2 * shapely.get_num_coordinates(land)


@pytest.mark.parametrize("setback_m", [0, 3])
def test_tables_keep_to_the_true_outline(setback_m):
    land = noisy(2)
    packed, clean = (layoutopt.pack(each, pitch=5, setback=setback_m, mount="tracker-1v") for each in (land, FIELD))
    tables = shapely.union_all(packed.footprints)
    assert (tables - land).area < 1e-4
    assert tables.distance(land.boundary) >= setback_m - 1e-5
    assert packed.modules >= 0.97 * clean.modules


def test_a_noisy_exclusion_keeps_its_distance():
    wood, parcel = noisy(3), shapely.box(-20, -20, 200, 200)
    assert (parcel - kept_clear(np.array([wood]), np.array([2.0]), parcel)).distance(wood) >= 2


def test_other_outlines_are_left_alone():
    turned = shapely.affinity.rotate(FIELD, 17).segmentize(0.1)
    for land in (FIELD, turned, shapely.Point(0, 0).buffer(100, quad_segs=2000), noisy(4, step_m=1.0)):
        assert without_noise(land) is land
