"""What each parcel is handed of an exclusion."""

import numpy as np
import pytest
import shapely
from shapely import Point, box

from layoutopt.errors import InputError
from layoutopt.geo.frame import Frame
from tests.io.vector.support import X, Y, features, frame, read
from tests.lands import on_map


def test_heights_reach_as_far_as_their_shadows():
    trees = frame([Point(X - 290, Y), Point(X + 9, Y), Point(X - 900, Y)], h=[20, None, 20])
    assert features(trees).near(0).heights_m.tolist() == [0]
    assert features(trees, height_field="h", height_m=3).near(0).heights_m.tolist() == [20, 3]
    assert features(trees, height_m=60).near(0).heights_m.tolist() == [60] * 3
    assert len({features(trees, height_m=each).fingerprint for each in (0, 3, 4)}) == 3


@pytest.mark.parametrize("value", ["tall", -1, 1001])
def test_a_bad_height_is_explained(value):
    with pytest.raises(InputError, match=r"which is not a height\. Give metres from 0 to 1000"):
        features(frame([Point(X, Y)], h=[value]), height_field="h")


@pytest.mark.parametrize("parcel_crs", [32760, 32701, 4326])
@pytest.mark.parametrize("crs", [4326, 3857])
@pytest.mark.parametrize("east_m", [-300, 0, 300])
def test_exclusions_across_the_antimeridian(parcel_crs, crs, east_m):
    place = {"lat": -16.8, "lon": 180}
    parcels = read(on_map(box(east_m - 200, -200, east_m + 200, 200), crs=parcel_crs, **place))
    woods = [box(-600, 0, 600, 50), box(east_m - 90, -90, east_m - 10, -10), box(east_m + 10, -90, east_m + 90, -10)]
    site = Frame(parcels.crs, parcels.outlines[0], *parcels.lonlat[0])
    found = features(on_map(*woods, crs=crs, **place), parcels).near(0).on_site(site)
    assert shapely.bounds(found) == pytest.approx(shapely.bounds(woods) - np.array([east_m, 0, east_m, 0]), abs=0.05)
