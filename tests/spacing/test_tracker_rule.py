"""Barbón et al. (2023), §3.1–3.3, recomputed from its equations with a declination of 23.45°."""

import numpy as np
import pvlib
import pytest

import layoutopt
from layoutopt.equipment.mounts import build_mount
from layoutopt.spacing.summary import summarise


@pytest.mark.parametrize("hemisphere", [1, -1])
@pytest.mark.parametrize(
    ("lat", "mount", "case", "theta_st", "theta_b", "pitch"),
    [
        (41.23, "tracker-1v", "A2b", 53.839, 65.448, 5.055),
        (41.23, "tracker-2v", "A1", 53.839, 53.839, 7.194),
        (41.3886, "tracker-2v", "A1", 54.025, 54.025, 7.226),
        (36.8353, "tracker-2v", "A2a", 49.102, 50.633, 6.693),
        (52.52, "tracker-2v", "B1", 69.924, 69.924, 12.182),
        (48.8533, "tracker-1v", "B2", 64.063, 65.448, 5.055),
    ],
)
def test_the_five_cases(hemisphere, lat, mount, case, theta_st, theta_b, pitch):
    found = layoutopt.row_spacing(lat=hemisphere * lat, mount=mount)
    assert found.case == case
    assert (found.sun_angle_deg, found.backtrack_deg, found.pitch_m) == pytest.approx(
        (theta_st, theta_b, pitch), abs=1e-3
    )


@pytest.mark.parametrize("azimuth", [160, 200, 20])
def test_a_turned_axis_needs_more_room(azimuth):
    assert layoutopt.row_spacing(lat=41.23, mount="tracker-2v", azimuth=azimuth).pitch_m == pytest.approx(
        9.936, abs=1e-3
    )


def test_gaps_and_posts():
    one, two = (layoutopt.row_spacing(lat=41.23, mount=name) for name in ("tracker-1v", "tracker-2v"))
    assert (one.walkway_m, one.gap_m, one.post_height_m, two.post_height_m) == pytest.approx(
        (4, 2.945, 1.314, 2.238), abs=1e-3
    )


@pytest.mark.parametrize("mount", ["tracker-2v", "fixed-2v"])
@pytest.mark.parametrize("lat", [60, 63, 70, -89])
def test_the_rule_is_capped_toward_the_poles(lat, mount):
    found = layoutopt.row_spacing(lat=lat, mount=mount)
    assert found.gcr == pytest.approx(0.2)
    assert "capped" in found.message


def test_below_the_cap_nothing_is_said():
    found = layoutopt.row_spacing(lat=56, mount="tracker-2v")
    assert (round(found.pitch_m, 1), found.message) == (16.9, "")


@pytest.mark.parametrize(
    ("declination", "sunrise", "back_1v", "normal_1v", "back_2v"),
    [(-23.45, 7.490, 9.349, 9.671, 10.0), (0, 6.0, 8.085, 8.501, 8.945), (23.45, 4.510, 6.821, 7.331, 7.891)],
)
def test_operating_periods(declination, sunrise, back_1v, normal_1v, back_2v):
    settings = layoutopt.Settings()
    one, two = (
        summarise(build_mount(name, settings), 41.23, settings, declination).periods
        for name in ("tracker-1v", "tracker-2v")
    )
    assert [period.mode for period in one] == ["backtracking", "limit", "tracking", "limit", "backtracking"]
    assert [period.start_h for period in one] == pytest.approx(
        [sunrise, back_1v, normal_1v, 24 - normal_1v, 24 - back_1v], abs=1e-3
    )
    assert [period.end_h for period in two] == pytest.approx([back_2v, 24 - back_2v, 24 - sunrise], abs=1e-3)


@pytest.mark.parametrize("pitch", [2.5, 4, 5.055, 9])
def test_backtracking_starts_where_pvlib_leaves_true_tracking(pitch):
    theta_b = layoutopt.row_spacing(lat=40, pitch=pitch).backtrack_deg
    zenith = theta_b + np.array([-0.01, 0.01])
    angles = pvlib.tracking.singleaxis(zenith, np.full(2, 270), 0, 180, 60, True, 2.11 / pitch)["tracker_theta"]
    assert angles[0] == pytest.approx(min(zenith[0], 60))
    assert angles[1] < min(zenith[1], 60) - 1e-4


def test_a_given_pitch_is_honoured_and_only_overlap_is_refused():
    tight = layoutopt.row_spacing(lat=40, pitch=3)
    assert tight.pitch_m == 3
    assert "less than 4 m" in tight.message
    assert layoutopt.row_spacing(lat=40, gcr=0.5, mount="tracker-2v").pitch_m == pytest.approx(8.49)
    with pytest.raises(layoutopt.SettingsError, match="overlap"):
        layoutopt.row_spacing(lat=40, pitch=2.1)
