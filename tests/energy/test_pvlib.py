"""The parts that are written out for speed, against pvlib's own."""

import numpy as np
import pvlib
import pytest

from layoutopt.energy import ArrayGeometry, iam, prepare
from layoutopt.energy.cross_section import Rotation, cross_section
from layoutopt.energy.tracking import track
from layoutopt.energy.view_factors import row_view_factors
from layoutopt.geo.vectors import ground_slopes
from tests.energy.plants import GRANJERA, Plant, angles

DAY = GRANJERA.ghi > 0
ZENITH, AZIMUTH = (angle[DAY] for angle in angles(GRANJERA))


def pvlib_tracker(plant, slope_deg, aspect_deg):
    bearing = plant.rows.bearing_deg
    axis_tilt = -np.degrees(np.arctan(plant.field.along))
    cross = pvlib.tracking.calc_cross_axis_tilt(aspect_deg, slope_deg, bearing, axis_tilt)
    backtrack = plant.settings.tracker.backtrack
    return pvlib.tracking.singleaxis(ZENITH, AZIMUTH, axis_tilt, bearing, 60, backtrack, plant.gcr, cross)


def sloping_tracker(azimuth, slope_deg, aspect_deg, **changes):
    along, across = ground_slopes(slope_deg, aspect_deg, (azimuth + 90) % 180 - 90)
    return Plant("tracker-1v", 0.42, 0, azimuth, ArrayGeometry(along=along, across=across), changes)


@pytest.mark.parametrize("backtrack", [True, False])
@pytest.mark.parametrize("ground", [(180, 0, 0), (180, 8, 180), (180, 10, 90), (200, 12, 310), (65, 9, 20)])
def test_tracking(ground, backtrack):
    plant = sloping_tracker(*ground, **{"tracker.backtrack": backtrack})
    cut = cross_section(GRANJERA.sun[DAY].T, plant.rows, plant.field.along, plant.field.across)
    turn = track(cut, np.ones(DAY.sum(), bool), 60, backtrack=backtrack).rotation
    seen = cut.opening > 0  # pvlib has no rule for a sun behind the hill
    assert seen.mean() > 0.85
    expected = pvlib_tracker(plant, *ground[1:])["tracker_theta"]
    np.testing.assert_allclose(np.degrees(np.arctan2(*turn))[seen], expected[seen], atol=1e-6)


def transposed(tilt, azimuth, model):
    top = pvlib.irradiance.get_extra_radiation(GRANJERA.time_h[DAY] // 24 + 1)
    light = [values[DAY] for values in (GRANJERA.dni, GRANJERA.ghi, GRANJERA.dhi)]
    high, low = (
        pvlib.irradiance.get_total_irradiance(tilt, azimuth, ZENITH, AZIMUTH, *light, top, albedo=0.2, model=sky)
        for sky in (model, "isotropic")
    )
    return np.where(ZENITH < 87.5, high["poa_global"], low["poa_global"])


@pytest.mark.parametrize("model", ["perez", "isotropic"])
@pytest.mark.parametrize(("tilt", "azimuth"), [(0, 180), (30, 180), (60, 250), (85, 10)])
def test_nominal_light_on_fixed_rows_and_domes(model, tilt, azimuth):
    fixed, dome = (Plant(name, 0.4, tilt, azimuth, changes={"energy.sky": model}) for name in ("fixed-1v", "dome-1v"))
    front, back = transposed(tilt, azimuth, model), transposed(tilt, azimuth + 180, model)
    np.testing.assert_allclose(fixed.modules(GRANJERA).poa_nominal, front, atol=1e-6)
    np.testing.assert_allclose(dome.modules(GRANJERA).poa_nominal, (front + back) / 2, atol=1e-6)


def test_nominal_light_on_a_sloping_tracker():
    plant = sloping_tracker(200, 12, 310, **{"tracker.backtrack": False})
    surface = pvlib_tracker(plant, 12, 310)
    expected = transposed(surface["surface_tilt"], surface["surface_azimuth"], "perez")
    np.testing.assert_allclose(plant.modules(GRANJERA).poa_nominal, expected, atol=1e-6)


def test_incidence_angle_modifier():
    degrees = np.linspace(0, 90, 200)
    expected = pvlib.iam.physical(degrees, n_ar=1.29)
    np.testing.assert_allclose(iam.beam_iam(np.cos(np.radians(degrees))), expected, atol=1e-3)
    for tilt in (20, 45, 80):
        marion = pvlib.iam.marion_diffuse("physical", tilt, n_ar=1.29)
        passed = iam.diffuse_iam(np.cos(np.radians(tilt)))
        assert passed == pytest.approx((marion["sky"], marion["ground"]), abs=3e-3)


@pytest.mark.parametrize(("gcr", "tilt"), [(0.3, 10), (0.5, 30), (0.9, 55)])
def test_view_factors(gcr, tilt):
    plant, utils = Plant("fixed-2v", gcr, tilt), pvlib.bifacial.utils
    turn = Rotation(np.sin(np.radians(tilt)), np.cos(np.radians(tilt)))
    views = row_view_factors(cross_section(np.eye(3), plant.rows), turn, plant.mount)
    for side, sky, ground in [(tilt, *views[:2]), (180 - tilt, *views[2:4])]:
        assert sky == pytest.approx(float(utils.vf_row_sky_2d_integ(side, gcr)), abs=1e-6)
        # pvlib counts the ground of a finite number of rows.
        assert ground == pytest.approx(float(utils.vf_row_ground_2d_integ(side, gcr)), abs=5e-4)
    on_ground = utils.vf_ground_sky_2d(tilt, gcr, np.linspace(0, 1, 400, endpoint=False), 1 / gcr, 0.7, max_rows=40)
    assert views.sky_from_ground == pytest.approx(on_ground.mean(), abs=2e-3)


def test_rear_light_is_that_of_infinite_sheds():
    changes = {"energy.sky": "isotropic", "energy.reflection": False, "energy.rear_loss": 0, "module.bifaciality": 1}
    year = Plant("fixed-2v", 0.4, 30, changes=changes).year()
    light = (values[DAY] for values in (GRANJERA.ghi, GRANJERA.dhi, GRANJERA.dni))
    sheds = pvlib.bifacial.infinite_sheds.get_irradiance(30, 180, ZENITH, AZIMUTH, 0.4, 0.5, 2.5, *light, 0.2)
    assert year.poa_shaded == pytest.approx(sheds["poa_front"].sum() / 1000, rel=0.002)
    assert year.rear == pytest.approx(sheds["poa_back"].sum() / 1000, rel=0.02)


def test_a_sky_is_kept_for_its_weather_and_model():
    perez, isotropic = (Plant("fixed-1v", changes={"energy.sky": sky}).settings for sky in ("perez", "isotropic"))
    assert prepare(GRANJERA, perez) is prepare(GRANJERA, Plant("dome-1v").settings)
    assert prepare(GRANJERA, perez) is not prepare(GRANJERA, isotropic)
