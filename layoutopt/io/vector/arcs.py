"""Circular arcs as points."""

import math

import numpy as np

from layoutopt.arrays import Array


def sagitta(radius: float) -> float:
    """How far a chord may lie from its arc: 2 mm in a drawing in metres.

    A drawing's unit is not to be relied on, so shares of the radius bound it for millimetres and for degrees.
    """
    return min(max(0.002, 1e-6 * radius), 2e-4 * radius)


def arc_points(start: Array, end: Array, centre: Array, *, clockwise: bool) -> Array:
    """Points along an arc, with both ends exact. Equal ends make a full circle."""
    (x0, y0), (x1, y1) = start - centre, end - centre
    radius, first, sign = math.hypot(x0, y0), math.atan2(y0, x0), -1 if clockwise else 1
    if not 0 < radius < math.inf:
        return np.array([start, end])
    sweep = (sign * (math.atan2(y1, x1) - first)) % math.tau or math.tau
    share = np.linspace(0, 1, math.ceil(sweep / math.sqrt(8 * sagitta(radius) / radius)) + 1)
    angles, radii = first + sign * sweep * share, radius + (math.hypot(x1, y1) - radius) * share
    points = centre + radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    points[0], points[-1] = start, end
    return points


def bulged_points(vertices: Array, *, closed: bool) -> Array:
    """A CAD polyline's points from rows of x, y and bulge: the tangent of a quarter of the next side's sweep."""
    if closed:
        vertices = np.vstack([vertices, vertices[:1]])
    points, pieces, done = vertices[:, :2], [], 0
    for i in np.flatnonzero(np.abs(vertices[:-1, 2]) > 1e-8).tolist():
        (dx, dy), bulge = points[i + 1] - points[i], vertices[i, 2]
        if dx or dy:
            centre = (points[i] + points[i + 1]) / 2 + np.array([-dy, dx]) * (1 - bulge**2) / (4 * bulge)
            pieces += [points[done:i], arc_points(points[i], points[i + 1], centre, clockwise=bulge < 0)[:-1]]
            done = i + 1
    return np.vstack([*pieces, points[done:]])
