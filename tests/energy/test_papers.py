"""Against the papers: Sánchez-Carbajal and Rodrigo (2019), Barbón et al. (2023), and Wittmer and Mermoud."""

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from layoutopt.energy import ArrayGeometry
from layoutopt.geo.vectors import direction
from layoutopt.weather.monthly import builtin_weather
from tests.energy.plants import PAPER, Plant, angles, moments

WIDTH_M = Plant("fixed-2v").mount.width_m
AGUASCALIENTES = builtin_weather(21.88, -102.3, "gldas")
GENEVA = builtin_weather(46.25, 6.13, "gldas")


def paper_plant(free=0.383, length=20, front=0.0, tilt=20, azimuth=180, **energy):
    changes = PAPER | {f"energy.{key}": value for key, value in energy.items()}
    gcr = 1 / (np.cos(np.radians(tilt)) + free)
    return Plant("fixed-2v", gcr, tilt, azimuth, ArrayGeometry(length * WIDTH_M, front), changes)


@pytest.mark.parametrize(
    ("length", "turn", "elevation", "shaded"), [(20, 0, 20, 0.2962), (20, 50, 15, 0.2394), (7, -50, 15, 0.2225)]
)
def test_shaded_share_of_equation_4(length, turn, elevation, shaded):
    light = paper_plant(length=length, albedo=0).modules(moments(direction(90 - elevation, 180 + turn), dni=800))
    assert 1 - light.poa_shaded / light.poa_nominal == pytest.approx(shaded, abs=5e-5)


def test_sky_view_of_equation_5():
    assert paper_plant(albedo=0).modules(moments([0, 0, 1], dhi=1)).poa_shaded == pytest.approx(0.9046, abs=5e-5)


def test_the_papers_variant_is_its_equations_exactly():
    weather, beta, free, length, count = AGUASCALIENTES, np.radians(25), 0.2, 9, 6
    day = weather.ghi > 0
    zenith, azimuth = (np.radians(angle[day]) for angle in angles(weather))
    gamma, delta, pitch = np.pi / 2 - zenith, azimuth - np.radians(195), np.cos(beta) + free
    lam = np.cos(delta) + np.tan(gamma) / np.tan(beta)
    x, y = pitch * np.sin(delta) / lam, 1 - pitch * np.tan(gamma) / (lam * np.sin(beta))
    shaded = np.maximum(y, 0) * np.maximum(1 - np.abs(x) / length, 0)
    beam = weather.dni[day] * np.maximum(lam, 0) * np.sin(beta) * np.cos(gamma)
    views = (1 + np.cos(beta)) / 2, (1 + pitch - np.hypot(np.sin(beta), free)) / 2
    first, other = (weather.dhi[day] * view + 0.2 * weather.ghi[day] * (1 - view) for view in views)
    light = (beam + first + (count - 1) * (beam * (1 - shaded) + other)) / count
    p = 1.5 * light / 1000 * (1 - 0.004 * (weather.temp_c[day] + light / 800 * 25 - 25)) * 0.9
    output = np.clip(p - (0.0048 + 0.0159 * p + 0.0144 * p**2), 0, 1) * 0.98

    year = paper_plant(free, length, 1 / count, 25, 195, dc_ac_ratio=1.5).year(weather)
    assert dict(year.losses)["clipping"] < 1
    assert year.poa_effective == pytest.approx(light.sum() / 1000, rel=1e-12)
    np.testing.assert_allclose(year.ac, output / 1.5, atol=1e-12)


@pytest.mark.parametrize(("tilt", "best"), [(10, 0.196), (20, 0.383), (30, 0.560)])
def test_best_spacing_of_table_2(tilt, best):
    """The paper's weather is not public, so this is on the built-in climate, within 5 %."""

    def cost_per_yield(free):
        pitch = np.cos(np.radians(tilt)) + free
        kwh_kwp = paper_plant(free, front=pitch / 20, tilt=tilt).year(AGUASCALIENTES).kwh_kwp
        return (1100 + 25 / 0.17 + 10 * pitch / 0.17) / kwh_kwp

    assert minimize_scalar(cost_per_yield, bounds=(0, 1.5)).x == pytest.approx(best, rel=0.05)


def test_granjera():
    one, two = (
        Plant(name, gcr, changes={"energy.sky": "isotropic"}).year().poa_nominal
        for name, gcr in [("tracker-1v", 2.11 / 5.055), ("tracker-2v", 4.245 / 7.194)]
    )
    assert (one, two) == pytest.approx((1962, 1873), rel=0.05)
    assert one / two == pytest.approx(1962 / 1873, rel=0.005)


def test_best_tilt_falls_toward_level_as_rows_close_up():
    tilts = range(0, 45, 3)
    best = [max(tilts, key=lambda t: Plant("fixed-2v", gcr, t).year(GENEVA).kwh_kwp) for gcr in (0.1, 0.5, 0.8, 1)]
    assert best == sorted(set(best), reverse=True)
    assert best[-1] == 0


def test_domes_yield_alike_at_any_azimuth_and_most_when_level():
    turned = [Plant("dome-1v", 0.8, 10, azimuth).year(GENEVA).kwh_kwp for azimuth in range(0, 180, 30)]
    assert max(turned) / min(turned) < 1.02
    tilted = [Plant("dome-1v", 0.8, tilt, 90).year(GENEVA).kwh_kwp for tilt in (0, 5, 10, 20, 30)]
    assert tilted == sorted(tilted, reverse=True)


def test_a_roof_does_best_facing_east_and_west_the_more_so_the_steeper():
    def roof(tilt, azimuth):
        return Plant("dome-1v", 0.8, tilt, azimuth, ArrayGeometry(front_share=1)).year(GENEVA).kwh_kwp

    gains = [roof(tilt, 90) / roof(tilt, 180) for tilt in (15, 30, 45)]
    assert 1 < gains[0] < gains[1] < gains[2]
