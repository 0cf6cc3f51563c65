"""Properties that any year must have."""

import dataclasses
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import settings as examples
from hypothesis import strategies as st

from layoutopt.energy import ArrayGeometry
from layoutopt.geo.vectors import direction
from layoutopt.weather.monthly import builtin_weather
from tests.energy.plants import GRANJERA, MOUNTS, Plant, mirrored, moments

pytestmark = pytest.mark.filterwarnings("error")
BIFACIAL = {"module.bifaciality": 0.8}
TWILIGHT = dataclasses.replace(GRANJERA, ghi=GRANJERA.ghi + 2, dhi=GRANJERA.dhi + 2, dni=GRANJERA.dni + 1)
WEATHERS = [GRANJERA, TWILIGHT, builtin_weather(-33.9, 18.6), builtin_weather(0, 32), builtin_weather(69, 20)]
rises = st.sampled_from([0, 0.3]) | st.floats(-2, 2)


def figures(year):
    return [year.poa_nominal, year.poa_shaded, year.poa_effective, year.rear, year.kwh_kwp]


def on(along=0.0, across=0.0):
    return ArrayGeometry(120, 0.05, along, across)


@examples(max_examples=150)
@given(
    st.sampled_from(WEATHERS),
    st.sampled_from(MOUNTS),
    st.sampled_from([0.005, 0.5, 1, 5]) | st.floats(0.1, 1.5),
    st.sampled_from([0, 85]) | st.floats(0, 85),
    st.floats(-360, 360),
    st.builds(
        ArrayGeometry,
        st.just(math.inf) | st.floats(0, 500),
        st.floats(0, 1),
        rises,
        rises,
    ),
    st.fixed_dictionaries(
        {
            "energy.sky": st.sampled_from(["perez", "isotropic"]),
            "energy.ground": st.sampled_from(["between-rows", "open", "sanchez-carbajal"]),
            "energy.row_shading": st.sampled_from(["geometric", "string", "cells"]),
            "energy.reflection": st.booleans(),
            "tracker.backtrack": st.booleans(),
            "module.bifaciality": st.sampled_from([0, 0.8]),
        }
    ),
)
def test_any_geometry_gives_a_chain_that_multiplies_out(weather, name, gcr, tilt, azimuth, field, changes):
    year = Plant(name, gcr, tilt, azimuth, field, changes).year(weather)
    factors = dict(year.losses)
    assert year.ghi == pytest.approx(weather.ghi.sum() / 1000)
    assert year.ghi * math.prod(factors.values()) == pytest.approx(year.kwh_kwp, rel=1e-12)
    assert year.ac.min() >= 0
    assert year.ac.sum() == pytest.approx(year.kwh_kwp)
    assert min(figures(year)) >= 0
    assert all(0 <= factors[step] <= 1 + 1e-9 for step in ("reflection", "string shading", "inverter", "clipping"))


@pytest.mark.parametrize("name", MOUNTS)
def test_a_site_mirrored_across_the_equator(name):
    # A mirror keeps x, where fixed modules face, and reverses y; a tracker's x stays on the east side.
    north = Plant(name, 0.55, 25, 200, on(0.08, 0.05), BIFACIAL).year()
    south = Plant(name, 0.55, 25, -20, on(-0.08, 0.05), BIFACIAL).year(mirrored(GRANJERA, 1))
    assert figures(south) == pytest.approx(figures(north), rel=1e-7)


@pytest.mark.parametrize(
    ("name", "azimuth", "east", "west"),
    [
        ("tracker-1v", 180, on(across=-0.1), on(across=0.1)),
        ("dome-1v", 90, on(across=-0.1), on(across=0.1)),
        ("fixed-2v", 180, on(along=-0.1), on(along=0.1)),
    ],
)
def test_east_and_west_slopes_mirror_each_other(name, azimuth, east, west):
    one, other = (Plant(name, 0.55, 20, azimuth, slope, BIFACIAL) for slope in (east, west))
    assert figures(other.year(mirrored(GRANJERA, 0))) == pytest.approx(figures(one.year()), rel=1e-7)
    morning = GRANJERA.sun[GRANJERA.ghi > 0, 0] > 0
    assert one.year().ac[morning].sum() > other.year().ac[morning].sum()


def test_a_slope_toward_the_equator_beats_one_away():
    for name, toward in [("fixed-2v", on(across=-0.1)), ("tracker-1v", on(along=0.1))]:
        away = on(-toward.along, -toward.across)
        yields = [Plant(name, field=slope).year().kwh_kwp for slope in (away, on(), toward)]
        assert yields == sorted(yields)


@pytest.mark.parametrize("name", MOUNTS)
def test_a_hair_of_slope_changes_nothing(name):
    level, hair = (Plant(name, field=slope).year() for slope in (on(), on(1e-7, 1e-7)))
    assert figures(hair) == pytest.approx(figures(level), rel=1e-5)


def test_backtracking_leaves_no_shade_on_a_plane_unless_the_controller_takes_it_for_level():
    slope, flat = (
        Plant("tracker-2v", field=on(0.05, 0.1), changes={"tracker.control": control}).year()
        for control in ("slope", "flat")
    )
    assert dict(slope.losses)["string shading"] == pytest.approx(1, abs=1e-9)
    assert dict(flat.losses)["string shading"] < 0.99
    assert flat.kwh_kwp < slope.kwh_kwp


@pytest.mark.parametrize("name", MOUNTS)
def test_a_single_row_has_no_shade(name):
    year = Plant(name, 0.9, field=ArrayGeometry(front_share=1), changes={"tracker.backtrack": False}).year()
    assert year.poa_shaded == pytest.approx(year.poa_nominal)
    assert dict(year.losses)["string shading"] == 1


def test_closer_rows_yield_less_and_the_ground_terms_differ():
    for name in MOUNTS:
        yields = [Plant(name, gcr, changes=BIFACIAL).year().kwh_kwp for gcr in (0.9, 0.7, 0.5, 0.3)]
        assert yields == sorted(yields)
    grounds = ("between-rows", "open", "sanchez-carbajal")
    between, open_, paper = (Plant("fixed-2v", changes={"energy.ground": ground}).year() for ground in grounds)
    assert between.poa_shaded < open_.poa_shaded < paper.poa_shaded


@pytest.mark.parametrize(
    ("name", "depth", "left"), [("fixed-1v", 0.1, 0), ("fixed-2v", 0.1, 0.5), ("fixed-2v", 0.6, 0), ("fixed-2v", 0, 1)]
)
def test_a_touched_string_loses_its_beam_and_keeps_its_diffuse_light(name, depth, left):
    # With the sun 60° from the zenith, square on modules tilted by 60°, a pitch of 2 widths just clears the row before.
    changes = {"energy.sky": "isotropic", "energy.reflection": False, "energy.albedo": 0}
    plant, sun = Plant(name, 0.5 / (1 - depth), 60, changes=changes), direction(60, 180)
    diffuse = plant.modules(moments(sun, dhi=100)).poa_effective
    light = plant.modules(moments(sun, dni=800, dhi=100))
    assert light.poa_effective == pytest.approx(800 * (1 - depth) + diffuse)
    assert light.usable == pytest.approx(800 * left + diffuse)


@pytest.mark.parametrize(
    ("half_cut", "depth", "left"), [(True, 1 / 48, 0.75), (True, 0.3, 0.5), (False, 1 / 24, 0), (True, 0.6, 0)]
)
def test_shade_on_the_bottom_cells_takes_half_of_a_half_cut_module(half_cut, depth, left):
    changes = {"energy.sky": "isotropic", "energy.reflection": False, "energy.albedo": 0, "energy.row_shading": "cells"}
    plant = Plant("fixed-1v", 0.5 / (1 - depth), 60, changes=changes | {"module.half_cut": half_cut})
    assert plant.modules(moments(direction(60, 180), dni=800)).usable == pytest.approx(800 * left, abs=1e-6)


def test_a_sun_along_the_axis_and_a_year_without_light():
    assert np.isfinite(Plant("tracker-1v").year(moments([0, 1, 1e-15], dni=10, dhi=5)).kwh_kwp)
    dark = Plant("tracker-1v").year(moments([0, 0, -1]))
    assert (dark.kwh_kwp, {factor for _, factor in dark.losses}) == (0, {1})
