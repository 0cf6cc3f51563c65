"""What a weather file says, before it is checked and laid on the reference year."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from layoutopt.arrays import Array
from layoutopt.io.tabular import Stamps
from layoutopt.model.note import Note

Label = Literal["start", "middle", "end"]
LIGHT = ("ghi", "dni", "dhi", "bhi")


class Station(NamedTuple):
    """Where a file's weather is from."""

    lat: float
    lon: float
    utc_offset_h: float | None = None
    """The site's standard time, if stated."""


class Column(NamedTuple):
    """One quantity as the file gives it, with NaN for an empty cell."""

    values: Array
    unit: str | None


@dataclass(frozen=True)
class Record:
    """A file's rows, with its format's time convention."""

    name: str
    site: Station | None
    stamps: Stamps
    columns: dict[str, Column]
    """Some of ghi, dni, dhi, bhi (the beam on the horizontal), temp and the `EXTRAS`."""
    clock_h: float | None
    """How far the stamps' clock is ahead of UTC, if the format says."""
    label: Label | None
    """The part of its interval that a stamp names, if the format says."""
    shift_h: float = 0.0
    """A stated offset: the irradiance belongs this much later than the convention says."""
    is_instant: bool = False
    """Whether the values are of moments, as a satellite's are, and not means."""
    notes: tuple[Note, ...] = ()
    has_horizon: bool = False
    is_solar_time: bool = False
    """Whether the clock follows the equation of time."""
    are_parts_optional: bool = False
    """Whether DNI and DHI come from models of their own, so that GHI alone serves if they do not add up."""


@dataclass(frozen=True)
class MonthlyRecord:
    """A file of monthly sums, as twelve means over its years."""

    name: str
    site: Station | None
    columns: dict[str, Column]
    """ghi, and perhaps dhi and temp."""
    is_daily: bool = False
    """Whether the rows were days, so that an energy is that of a mean day."""
    notes: tuple[Note, ...] = ()
    has_horizon: bool = False
