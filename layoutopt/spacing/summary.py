"""All that is said of a row spacing at a site with no parcel, on any plane."""

import datetime
import math
from dataclasses import dataclass

import numpy as np

from layoutopt.errors import SettingsError
from layoutopt.geo.vectors import SOLSTICE_DEG, direction, ground_slopes, winter_declination_deg
from layoutopt.model.mount import Mount, Rows
from layoutopt.model.note import Note, message, note
from layoutopt.settings import Settings
from layoutopt.spacing.fixed import pitch_ratio, window_suns
from layoutopt.spacing.rule import (
    bounded,
    given_pitch_m,
    least_rule_pitch_m,
    shade_free_pitch_m,
    space_rows,
    stated_angles,
)
from layoutopt.spacing.tracker import Period, backtrack_deg, operating_periods, tracker_rule, transverse_deg


@dataclass(frozen=True)
class Spacing:
    """A row spacing. Get one from `layoutopt.row_spacing`. Its attributes are the keys of `layoutopt spacing --json`.

    Examples
    --------
    >>> rows = layoutopt.row_spacing(lat=41.23, mount="tracker-2v", day="06-21")
    >>> rows.mount, rows.lat, rows.tilt_deg, rows.azimuth_deg, rows.case, rows.message
    ('tracker-2v', 41.23, 0.0, 180.0, 'A1', '')
    >>> [round(m, 2) for m in (rows.width_m, rows.pitch_m, rows.ground_pitch_m, rows.gap_m, rows.walkway_m)]
    [4.25, 7.19, 7.19, 2.95, 5.07]
    >>> [round(each, 2) for each in (rows.gcr, rows.post_height_m, rows.power_kwp_m2)]
    [0.59, 2.24, 0.11]
    >>> [round(deg) for deg in (rows.sun_angle_deg, rows.backtrack_deg, rows.declination_deg)]
    [54, 54, 23]
    >>> [(period.mode, round(period.start_h, 1)) for period in rows.periods]
    [('backtracking', 4.5), ('tracking', 7.9), ('backtracking', 16.1)]
    """

    mount: str
    """The mount's name."""
    lat: float
    """Latitude, degrees north."""
    tilt_deg: float
    """The tables' tilt, degrees. A tracker's is 0."""
    azimuth_deg: float
    """Where fixed modules face, or a tracker's axis, in degrees from true north."""
    width_m: float
    """The slant width of a row's modules, m. A dome's is that of both sides."""
    pitch_m: float
    """From row to row on the plan, m."""
    ground_pitch_m: float
    """From row to row along the ground, m."""
    gcr: float
    """The ground coverage ratio: `width_m` over `ground_pitch_m`."""
    gap_m: float
    """The clear gap between rows, with trackers lying flat, m."""
    walkway_m: float
    """The clear gap with trackers at their limit, m."""
    post_height_m: float
    """The height of a table's centre line above the ground, m."""
    power_kwp_m2: float
    """DC power on a square metre of the ground's surface, kWp/m²."""
    sun_angle_deg: float
    """The rule's sun, in degrees from the vertical, as seen along the rows."""
    message: str
    """The notes' texts, joined by semicolons."""
    case: str | None = None
    """For a tracker, its case in Barbón et al. (2023), §3.1: A1, A2a, A2b, B1 or B2."""
    backtrack_deg: float | None = None
    """For a tracker, the sun's angle beyond which it backtracks, in degrees, measured as `sun_angle_deg` is."""
    declination_deg: float | None = None
    """For a tracker, the sun's declination on the day of `periods`, degrees."""
    periods: tuple[Period, ...] = ()
    """A tracker's day: each `mode` (backtracking, limit or tracking) from `start_h` to `end_h`, in solar hours."""


def declination_deg(day: str) -> float:
    """The sun's declination on a day given as MM-DD, as a full date, or as its number in the year.

    References
    ----------
    Cooper (1969). doi:10.1016/0038-092X(69)90047-4
    """
    try:
        date = (
            datetime.date(2026, 1, 1) + datetime.timedelta(int(day) - 1)
            if day.isdigit() and 0 < int(day) < 367
            else None
        )
        date = date or datetime.date.fromisoformat(
            day if day.count("-") == 2 else f"2026-{day}".replace("02-29", "02-28")
        )
    except ValueError:
        raise SettingsError(
            f"--day cannot be {day!r}. Give month and day, such as 06-21, or a number to 366."
        ) from None
    return SOLSTICE_DEG * math.sin(2 * math.pi * (284 + date.timetuple().tm_yday) / 365)


def site_aspect_deg(settings: Settings, lat: float) -> float:
    aspect = settings.site.aspect_deg
    return (180.0 if lat >= 0 else 0.0) if aspect is None else aspect


def sloping_rows(mount: Mount, lat: float, settings: Settings) -> tuple[Rows, tuple[float, float], list[Note]]:
    """Rows as a layout would have them on the site's plane, and that plane's rise along and across them."""
    tilt, azimuth = stated_angles(mount, lat, settings.layout)
    slopes = ground_slopes(settings.site.slope_deg, site_aspect_deg(settings, lat), mount.row_bearing_deg(azimuth))
    needed_m = float(shade_free_pitch_m(mount, lat, tilt, azimuth, settings.layout.shade_free_h, *slopes))
    rows, notes = space_rows(mount, lat, tilt, azimuth, settings.layout, needed_m)
    return rows, slopes, notes


def _copper(mount: Mount, lat: float, settings: Settings) -> tuple[Rows, float, float, list[Note]]:
    """Fixed rows that keep their tilt and azimuth, and so run askew on a cross slope.

    Gives the rows, the plan's metres in one metre of ground across them, a row's width on the ground, and notes.
    """
    layout, (tilt, azimuth) = settings.layout, stated_angles(mount, lat, settings.layout)
    modules, ground = direction(tilt, azimuth), direction(settings.site.slope_deg, site_aspect_deg(settings, lat))
    axis = np.cross(modules, ground)
    if np.linalg.norm(axis) < 1e-9:  # the modules lie in the plane
        axis = direction(90, azimuth - 90)
    to_plan = float(ground[2] * np.linalg.norm(axis) / np.hypot(axis[0], axis[1]))
    covered_m = mount.width_m * abs(float(modules @ ground))
    if given_pitch_m(mount, layout) is None:
        needed_m = mount.width_m * float(pitch_ratio(modules, ground, window_suns(lat, layout.shade_free_h, azimuth)))
        limits_m = covered_m * to_plan + mount.walkway_m, mount.width_m / layout.rule_min_gcr * to_plan
        pitch_m, notes = bounded(needed_m * to_plan, *limits_m)
        pitch_m = max(pitch_m, least_rule_pitch_m(mount, layout) * to_plan)
        return Rows(mount, tilt, azimuth, pitch_m), to_plan, covered_m, notes
    if layout.gcr:
        layout = layout.model_copy(update={"gcr": layout.gcr / to_plan})
    rows, notes = space_rows(mount, lat, tilt, azimuth, layout)
    return rows, to_plan, covered_m, notes


def rule_sun_deg(rows: Rows, lat: float, hours: float) -> float:
    """The lowest sun that the rule reckons with, from the vertical, as seen along the rows."""
    return min(float(transverse_deg(window_suns(lat, hours, rows.azimuth_deg), rows.bearing_deg).max()), 90.0)


def day_periods(rows: Rows, lat: float, declination: float, *, backtrack: bool) -> list[Period]:
    """A tracker's operating periods on level ground."""
    mount = rows.mount
    theta_b = backtrack_deg(rows.pitch_m, mount.width_m, mount.max_angle_deg) if backtrack else 90
    return operating_periods(lat, declination, theta_b, mount.max_angle_deg, rows.azimuth_deg)


def summarise(mount: Mount, lat: float, settings: Settings, declination: float | None = None) -> Spacing:
    """The spacing of a mount at a latitude, with a tracker's periods on the day of `declination` (midwinter)."""
    hours = settings.layout.shade_free_h
    if mount.type == "fixed":
        rows, to_plan, covered_m, notes = _copper(mount, lat, settings)
        covered_m *= to_plan
    else:
        rows, (along, across), notes = sloping_rows(mount, lat, settings)
        to_plan = math.sqrt((1 + along**2) / (1 + along**2 + across**2))
        covered_m = mount.footprint_m(rows.tilt_deg)
    case = theta_b = None
    periods: list[Period] = []
    if mount.is_tracker:
        case = tracker_rule(lat, mount.width_m, mount.max_angle_deg, mount.walkway_m, rows.azimuth_deg, hours).case
        theta_b = backtrack_deg(rows.pitch_m, mount.width_m, mount.max_angle_deg)
        declination = winter_declination_deg(lat) if declination is None else declination
        periods = day_periods(rows, lat, declination, backtrack=settings.tracker.backtrack)
        if settings.site.slope_deg:
            notes.append(note("periods-on-level"))
    return Spacing(
        mount=mount.name,
        lat=lat,
        tilt_deg=rows.tilt_deg,
        azimuth_deg=rows.azimuth_deg,
        width_m=mount.row_width_m,
        pitch_m=rows.pitch_m,
        ground_pitch_m=rows.pitch_m / to_plan,
        gcr=rows.gcr * to_plan,
        gap_m=rows.pitch_m - covered_m,
        walkway_m=rows.pitch_m - (mount.footprint_m(mount.max_angle_deg) if mount.is_tracker else covered_m),
        post_height_m=mount.post_height_m(rows.tilt_deg),
        power_kwp_m2=settings.module.efficiency * rows.gcr * to_plan,
        sun_angle_deg=rule_sun_deg(rows, lat, hours),
        message=message(notes),
        case=case,
        backtrack_deg=theta_b,
        declination_deg=declination if mount.is_tracker else None,
        periods=tuple(periods),
    )
