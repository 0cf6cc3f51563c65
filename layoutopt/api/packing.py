"""Packing a polygon in plain metres, with no map, weather or money."""

from functools import cached_property
from typing import Any

import numpy as np
import shapely

from layoutopt.arrays import Array, many_objects
from layoutopt.designs.search.packers import plant_of
from layoutopt.designs.search.plot import Plot, asked_angles
from layoutopt.equipment.mounts import one_mount
from layoutopt.errors import InputError, SettingsError, choices
from layoutopt.geo.shapes import areas, rectangles
from layoutopt.model.mount import Rows
from layoutopt.model.plant import Plant
from layoutopt.settings.input import MAX_AREA_HA, MAX_EXTENT_KM
from layoutopt.settings.load import Assignments, Config, layered
from layoutopt.site.usable import usable_land
from layoutopt.spacing.rule import check_pitch, given_pitch_m, space_rows

_FLAGS = (
    "preset",
    "module",
    "mount",
    "pitch",
    "gcr",
    "tilt",
    "azimuth",
    "packing",
    "offsets",
    "roads",
    "target_mwp",
    "lat",
)
_USUAL_LAT = 40.0
_DEGREES_SPAN = 1.0  # no module fits in this many metres, and no parcel spans this many degrees
_AT_ONCE = 4096
_NO_ROADS = np.array([])
_NOTHING = shapely.MultiPolygon()


class Packed:
    """Tables on a polygon. Get one from `layoutopt.pack`.

    Attributes
    ----------
    modules : int
        The number of modules on all the tables.
    pitch_m : float
        From row to row, m.
    tilt_deg : float
        The tables' tilt, degrees. A tracker's is 0.
    azimuth_deg : float
        Where fixed modules face, or a tracker's axis, in degrees clockwise from the polygon's y axis.

    Examples
    --------
    >>> packed = layoutopt.pack(shapely.box(0, 0, 100, 130), mount="tracker-1v", pitch=5.055)
    >>> packed.modules, packed.pitch_m, packed.tilt_deg, packed.azimuth_deg
    (2240, 5.055, 0.0, 180.0)
    >>> print(packed.kinds[0], round(packed.footprints[0].area, 1))
    1Vx56 130.3
    >>> [packed.modules_at(pitch) for pitch in (6, 7)]
    [1904, 1568]
    """

    def __init__(self, plot: Plot, pitch_m: float, origin: Array) -> None:
        self._plot, self._origin = plot, origin
        self._placed, _ = plot.place(pitch_m)
        self.pitch_m, self.tilt_deg, self.azimuth_deg = pitch_m, plot.tilt_deg, plot.azimuth_deg
        self.modules = self._placed.modules

    def __repr__(self) -> str:
        return f"<Packed: {self.modules} modules on {len(self.footprints)} tables>"

    @cached_property
    def _plant(self) -> Plant:
        return plant_of(self._placed, Rows(self._plot.mount, self.tilt_deg, self.azimuth_deg, self.pitch_m))

    @cached_property
    @many_objects()
    def footprints(self) -> Array:
        """One shapely polygon for each table, in the input's metres, by row and then along it."""
        # A few thousand at a time, so that their corners stay in the processor's cache.
        pieces = [np.array([], object)]
        for start in range(0, len(self._plant), _AT_ONCE):
            some = Plant(self._plant.rows, self._plant.tables.where(slice(start, start + _AT_ONCE)))
            pieces.append(rectangles(some.outlines() + self._origin))
        return np.concatenate(pieces)

    @property
    def kinds(self) -> Array:
        """Each table's kind, such as 1Vx56."""
        return np.array([table.kind for table in self._plot.mount.tables])[self._plant.tables.kind]

    def modules_at(self, pitch: float) -> int:
        """The modules that the same land holds at another pitch, before any target or dropping of strays.

        The land is already prepared, so this costs far less than `pack`.

        Parameters
        ----------
        pitch
            From row to row, m.
        """
        if not pitch >= self._placed.stock.width_m:
            check_pitch(self._plot.mount, self.tilt_deg, np.nan_to_num(pitch))
        return int(self._plot.packer.count(pitch) @ self._placed.stock.modules)


def _checked(polygon: Any) -> tuple[shapely.Geometry, Array]:
    """The polygon, valid and near the origin, and where that origin was."""
    if not isinstance(polygon, shapely.Polygon | shapely.MultiPolygon):
        raise InputError(
            f"pack takes a shapely Polygon or MultiPolygon in metres, not a {type(polygon).__name__}. "
            "For a file or a GeoDataFrame, use layoutopt.design."
        )
    if polygon.is_empty:
        return _NOTHING, np.zeros(2)
    points = shapely.get_coordinates(polygon)
    origin = np.floor(points.min(axis=0))
    if not (points.max(axis=0) - origin).max() <= MAX_EXTENT_KM * 1000 or polygon.area > MAX_AREA_HA * 1e4:
        raise InputError(
            f"The polygon is beyond the limits of {MAX_AREA_HA:,} ha and {MAX_EXTENT_KM} km, or is not finite. "
            "Check that it is in metres, or split it."
        )
    if (np.abs(points) <= (360, 90)).all() and np.ptp(points, axis=0).max() < _DEGREES_SPAN:
        raise InputError(
            f"The polygon is only {np.ptp(points, axis=0).max():.3g} across, so it seems to be in degrees, and pack "
            "takes metres. Project it first, or give it to layoutopt.design in a GeoSeries with its CRS."
        )
    land = shapely.transform(polygon, lambda points: points - origin)
    return land if land.is_valid else areas(shapely.make_valid(land, method="structure")), origin


def pack(
    polygon: shapely.Geometry,
    *,
    setback: float | None = None,
    config: Config = None,
    set: Assignments = None,
    **flags: Any,
) -> Packed:
    """Fill a polygon with tables, with no map, weather or money.

    Parameters
    ----------
    polygon
        A shapely Polygon or MultiPolygon whose coordinates are metres, with y to the north.
    setback
        From the boundary and from holes, m. Here it is 0 unless it is given.
    config
        A TOML file, a mapping of the same shape, or `Settings`.
    set
        Single settings, as `{"energy.sky": "isotropic"}` or `["energy.sky=isotropic"]`. They beat `config`.
    **flags
        `preset`, `module`, `mount` (tracker-1v), `pitch` or `gcr`, `tilt`, `azimuth`, `packing`, `offsets`, `roads`
        and `target_mwp`, as for `design`; and `lat`, in degrees north. The pitch rule needs `lat`. Without it, the
        default tilt and azimuth are those of 40° N.

    Examples
    --------
    >>> layoutopt.pack(shapely.box(0, 0, 100, 130), mount="tracker-1v", pitch=5.055)
    <Packed: 2240 modules on 40 tables>
    """
    if unknown := [name for name in flags if name not in _FLAGS]:
        raise SettingsError(f"pack has no option {unknown[0]}. {choices(unknown[0], _FLAGS)}")
    settings = layered([{"layout": {"setback_m": 0}}, config], set, flags | {"setback": setback})
    if settings.exclude or settings.terrain.dem or settings.roads.lines:
        raise SettingsError("pack has no map to place exclusions, road lines or terrain on. Use layoutopt.design.")
    mount, layout, lat = one_mount(settings), settings.layout, settings.site.lat
    if "best" in (layout.pitch, layout.tilt, layout.azimuth):
        raise SettingsError("pack has no weather or prices to judge the best by. Use layoutopt.design.")
    if lat is None and given_pitch_m(mount, layout) is None:
        raise SettingsError("pack needs a pitch or a gcr, or lat for the pitch rule. Give one, as in pitch=5.5.")
    (outline, origin), lat = _checked(polygon), _USUAL_LAT if lat is None else lat
    angles = asked_angles(mount, lat, settings, outline)
    rows, _ = space_rows(mount, lat, *angles, layout)
    return Packed(
        Plot(usable_land(outline, _NOTHING, _NO_ROADS, settings), mount, *angles, settings), rows.pitch_m, origin
    )
