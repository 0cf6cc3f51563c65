"""Copper, Sproul and Bruce (2016): values recomputed from its equations, and rays cast here."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import layoutopt
from layoutopt.equipment.mounts import build_mount
from layoutopt.geo.vectors import ground_slopes
from layoutopt.settings import load_settings
from layoutopt.spacing.rule import shade_free_pitch_m

WIDTH = 2.115
BARE_RULE = {"fixed.walkway_m": 0, "layout.rule_min_gcr": 0.01}


def spacing(lat, tilt, azimuth, slope=0, aspect=None):
    return layoutopt.row_spacing(
        lat=lat, mount="fixed-1v", tilt=tilt, azimuth=azimuth, slope=slope, aspect=aspect, set=BARE_RULE
    )


@pytest.mark.parametrize(
    ("case", "ratio"),
    [
        ((21.88, 20, 180), 1.3261),
        ((21.88, 20, 195), 1.3819),
        ((41.23, 30, 180), 2.0934),
        ((41.23, 30, 180, 10, 180), 1.4836),
        ((41.23, 30, 180, 10, 0), 3.7480),
        ((41.23, 30, 180, 10, 90), 2.8016),
        ((-33.9, 30, 0), 1.7500),
        ((-33.9, 30, 0, 15, 135), 3.8846),
    ],
)
def test_the_pitch_along_the_ground(case, ratio):
    found = spacing(*case)
    assert (found.ground_pitch_m / WIDTH, 1 / found.gcr) == pytest.approx((ratio, ratio), abs=1e-4)
    assert found.power_kwp_m2 == pytest.approx(0.430 / 2.115 / 1.052 / ratio, rel=1e-4)


def test_the_pitch_is_measured_on_the_plan():
    assert spacing(41.23, 30, 180, 10, 180).pitch_m == pytest.approx(1.4836 * WIDTH * np.cos(np.radians(10)), abs=1e-3)


def test_ground_in_shade_has_no_answer():
    assert "the ground is in shade" in spacing(41.23, 30, 180, 25, 0).message


def test_in_the_tropics_the_walkway_decides():
    found = layoutopt.row_spacing(lat=3, mount="fixed-2v")
    assert (found.tilt_deg, found.gap_m) == pytest.approx((10, 2.5))


def normal(tilt, azimuth):
    tilt, azimuth = np.radians([tilt, azimuth])
    return np.array([np.sin(tilt) * np.sin(azimuth), np.sin(tilt) * np.cos(azimuth), np.cos(tilt)])


def is_shaded(lat, modules, ground, pitch):
    """Whether a ray from the foot of one row toward a midwinter sun, from 10:00 to 14:00, meets the row before it."""
    axis = np.cross(modules, ground)
    up_the_table, forward = np.cross(modules, axis), np.cross(ground, axis)
    up_the_table *= np.sign(up_the_table @ ground) / np.linalg.norm(up_the_table)
    forward *= -np.sign(forward @ up_the_table) / np.linalg.norm(forward)
    phi, delta = np.radians(lat), np.radians(-23.45 if lat >= 0 else 23.45)
    for omega in np.radians(np.linspace(-30, 30, 41)):
        sun = np.cos(delta) * np.array([-np.sin(omega), -np.sin(phi) * np.cos(omega), np.cos(phi) * np.cos(omega)])
        sun += np.sin(delta) * np.array([0, np.cos(phi), np.sin(phi)])
        reach, height, _ = np.linalg.solve(np.column_stack([sun, -up_the_table, axis]), pitch * forward)
        if reach > 0 and 0 < height < WIDTH:
            return True
    return False


@settings(max_examples=80)
@given(
    st.floats(24, 50),
    st.sampled_from([1, -1]),
    st.floats(20, 45),
    st.floats(-50, 50),
    st.floats(0, 15),
    st.floats(0, 360),
)
def test_rays_confirm_the_rule_on_any_slope(lat, hemisphere, tilt, turn, slope, aspect):
    azimuth = turn + 90 + 90 * hemisphere
    found = spacing(lat * hemisphere, tilt, azimuth, slope, aspect)
    assume(not found.message and found.gap_m > 0.05)
    surfaces = normal(tilt, azimuth), normal(slope, aspect)
    assert not is_shaded(lat * hemisphere, *surfaces, found.ground_pitch_m * 1.001)
    assert is_shaded(lat * hemisphere, *surfaces, found.ground_pitch_m * 0.999)


@pytest.mark.parametrize(("along", "across"), [(0.15, 0.1), (-0.2, 0.05), (0.1, -0.12)])
def test_a_dome_needs_the_pitch_of_the_worse_of_two_fixed_rows_on_the_same_hillside(along, across):
    settings = load_settings()
    dome, fixed = build_mount("dome-1v", settings), build_mount("fixed-1v", settings)
    slope_deg, uphill_deg = np.degrees([np.arctan(np.hypot(along, across)), np.arctan2(across, along)])

    def needs_m(mount, azimuth_deg):
        slopes = ground_slopes(slope_deg, uphill_deg + 180, mount.row_bearing_deg(azimuth_deg))
        return float(shade_free_pitch_m(mount, 35, 12, azimuth_deg, 2, *slopes))

    for azimuth_deg in (70, 250):
        worse_m = max(needs_m(fixed, azimuth_deg), needs_m(fixed, azimuth_deg + 180))
        assert needs_m(dome, azimuth_deg) == pytest.approx(worse_m + dome.ridge_gap_m)
