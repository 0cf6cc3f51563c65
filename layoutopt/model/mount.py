"""Mounts, their tables, and the geometry of their rows."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class TableType:
    """One length of table."""

    kind: str
    modules: int
    length_m: float
    pile_places: tuple[float, ...]
    """Each pile's place along the table, as a share of its length."""
    structure_cost: float
    parts: str | None


@dataclass(frozen=True)
class Mount:
    """A kind of row. A dome's row is two tables back to back, and `tables` describes one of them."""

    name: str
    type: Literal["tracker", "fixed", "dome"]
    width_m: float
    """A table's slant width."""
    strings_up: int
    tables: tuple[TableType, ...]
    """Longest first."""
    motor_cost: float
    control_cost: float
    exposure: float
    walkway_m: float
    clearance_m: float
    ridge_gap_m: float
    max_angle_deg: float
    max_slope_pct: float
    max_cross_slope_pct: float
    pile_tolerance_m: float

    @property
    def is_tracker(self) -> bool:
        return self.type == "tracker"

    @property
    def is_portrait(self) -> bool:
        return self.tables[0].kind.lstrip("0123456789").startswith("V")

    @property
    def sides(self) -> int:
        """The tables that stand side by side in one row."""
        return 2 if self.type == "dome" else 1

    @property
    def row_width_m(self) -> float:
        """The slant width of all the modules in a row: GCR is this over the pitch."""
        return self.sides * self.width_m

    def footprint_m(self, tilt_deg: float) -> float:
        """A row's width on the plan. A tracker's tilt is 0."""
        return self.row_width_m * math.cos(math.radians(tilt_deg)) + self.ridge_gap_m

    def walkway_pitch_m(self, tilt_deg: float) -> float:
        """The least pitch that leaves the walkway, which for trackers counts with the tables at their limit."""
        standing_m = self.footprint_m(self.max_angle_deg if self.is_tracker else tilt_deg)
        return max(standing_m + self.walkway_m, self.footprint_m(tilt_deg))

    def post_height_m(self, tilt_deg: float) -> float:
        """The height of the table's centre line above level ground."""
        steepest_deg = self.max_angle_deg if self.is_tracker else tilt_deg
        return self.width_m / 2 * math.sin(math.radians(steepest_deg)) + self.clearance_m

    def default_tilt_deg(self, lat: float) -> float:
        return {"tracker": 0.0, "dome": 10.0, "fixed": round(min(max(0.6 * abs(lat), 10.0), 30.0), 2)}[self.type]

    def default_azimuth_deg(self, lat: float) -> float:
        """Toward the equator; domes face east and west."""
        return 90.0 if self.type == "dome" else 180.0 if lat >= 0 else 0.0

    def row_bearing_deg(self, azimuth_deg: float) -> float:
        """The direction of the site frame's y axis. Fixed modules face its x axis, a right angle clockwise."""
        return (azimuth_deg + 90) % 180 - 90 if self.is_tracker else azimuth_deg - 90

    def table(self, kind: str) -> TableType:
        return next(table for table in self.tables if table.kind == kind)


@dataclass(frozen=True)
class Rows:
    """The geometry of a plant's rows, without their place."""

    mount: Mount
    tilt_deg: float
    azimuth_deg: float
    pitch_m: float

    @property
    def gcr(self) -> float:
        return self.mount.row_width_m / self.pitch_m

    @property
    def bearing_deg(self) -> float:
        return self.mount.row_bearing_deg(self.azimuth_deg)


def tilt_line(mounts: Sequence[Mount], tilts_deg: Iterable[float]) -> tuple[str, list[str]]:
    """The heading and the cells of a comparison's line. A tracker has no tilt, and shows its range of rotation."""
    trackers = [mount.is_tracker for mount in mounts]
    heading = "Rotation" if all(trackers) else "Tilt or rotation" if any(trackers) else "Tilt"
    pairs = zip(mounts, tilts_deg, strict=True)
    return f"{heading}, °", [f"±{each.max_angle_deg:g}" if each.is_tracker else f"{tilt:.1f}" for each, tilt in pairs]
