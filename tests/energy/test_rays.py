"""Shade and sky view against rays cast among rectangles in three dimensions."""

import numpy as np
import pytest
from scipy.stats import qmc

from layoutopt.energy import ArrayGeometry
from layoutopt.geo.vectors import direction
from tests.energy.plants import Plant, moments

DARK_GROUND = {"energy.sky": "isotropic", "energy.albedo": 0}
POINTS = qmc.Sobol(4, seed=1).random(2048)


class Scene:
    """Nine rows on a plane, in east, north and up. `faces` are the middle row's: centre, width vector and normal."""

    def __init__(self, plant):
        slope, mount, tilt = plant.field, plant.mount, np.radians(plant.tilt)
        x, y, z = direction(90, plant.azimuth), direction(90, plant.azimuth - 90), np.array([0, 0, 1])
        self.axis = (y + slope.along * z) / np.hypot(1, slope.along)
        self.step = plant.rows.pitch_m * (x + slope.across * z)
        self.ground = np.cross(self.step, self.axis)
        self.length = min(plant.field.row_length_m, 1e7)
        self.span = plant.field.row_length_m if np.isfinite(plant.field.row_length_m) else 0
        up, self.faces = np.cross(x, self.axis), []
        for side in (1, -1)[: mount.sides]:
            width = mount.width_m * (side * np.cos(tilt) * x - np.sin(tilt) * up)
            normal = side * np.sin(tilt) * x + np.cos(tilt) * up
            self.faces.append((side * mount.ridge_gap_m / 2 * x + width / 2, width, normal))
        # The model lets no beam through a dome's ridge gap, so a strip closes it.
        self.obstacles = [*self.faces, (0 * x, mount.ridge_gap_m * x, up)]

    def clear(self, face, rays):
        """Whether each ray, from its own point of a face, reaches the sky."""
        starts = face[0] + (POINTS[:, :1] - 0.5) * face[1] + (POINTS[:, 1:2] - 0.5) * self.span * self.axis
        clear = (rays @ self.ground > 0) & (rays[:, 2] > 0)
        for row in range(-4, 5):
            for centre, width, normal in self.obstacles:
                offset = starts - centre - row * self.step
                distance = -(offset @ normal) / (rays @ normal)
                hit = offset + distance[:, None] * rays
                inside = (np.abs(hit @ width) < width @ width / 2) & (np.abs(hit @ self.axis) < self.length / 2)
                clear &= ~(inside & (distance > 1e-6))
        return clear

    def beam(self, sun):
        rays = np.tile(sun, (len(POINTS), 1))
        return np.mean([max(face[2] @ sun, 0) * self.clear(face, rays).mean() for face in self.faces])

    def sky_view(self):
        radius, turn = np.sqrt(POINTS[:, 2:3]), 2 * np.pi * POINTS[:, 3:]
        views = []
        for face in self.faces:
            sideways = np.cos(turn) * self.axis + np.sin(turn) * np.cross(face[2], self.axis)
            views.append(self.clear(face, radius * sideways + np.sqrt(1 - radius**2) * face[2]).mean())
        return np.mean(views)


def random_plant(name, seed, *, finite=False):
    random = np.random.default_rng(seed)
    along, across = random.uniform(-0.25, 0.25, 2) * ([0, 0] if finite else [1, 1])
    field = ArrayGeometry(random.uniform(8, 30) if finite else np.inf, 0, along, across)
    return Plant(name, random.uniform(0.4, 0.9), random.uniform(3, 45), random.uniform(0, 360), field, DARK_GROUND)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("finite", [False, True])
@pytest.mark.parametrize("name", ["fixed-2v", "dome-1v"])
def test_beam(name, finite, seed):
    plant, random = random_plant(name, seed, finite=finite), np.random.default_rng(seed + 100)
    suns = direction(random.uniform(55, 89, 12), random.uniform(0, 360, 12))
    scene = Scene(plant)
    np.testing.assert_allclose(plant.modules(moments(suns, dni=1)).poa_shaded, list(map(scene.beam, suns)), atol=0.003)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("name", ["fixed-2v", "dome-1v"])
def test_sky_view(name, seed):
    plant = random_plant(name, seed)
    assert plant.modules(moments([0, 0, 1], dhi=1)).poa_shaded == pytest.approx(Scene(plant).sky_view(), abs=0.015)
