"""NREL's TMY2, in fixed columns. Hours 1 to 24 name the end of their hour, in standard time."""

import re
import tempfile
from pathlib import Path

import pvlib

from layoutopt.errors import InputError
from layoutopt.weather.formats import library
from layoutopt.weather.formats.header import stated_site
from layoutopt.weather.record import Column, Record, Station

_STATION = re.compile(r"(-?\d\d?) +([NS]) *(\d\d?) +(\d\d?) +([EW]) *(\d{1,3}) +(\d\d?) *-?\d*\W*$", re.M | re.I)
_ROW = re.compile(r'^[ "]*\d[\d ]{19}[^\n,;\t]{50,}', re.M)
_WIDTH = 142
# Our names, pvlib's, and the file's units: temperature and wind are in tenths.
_COLUMNS = {
    "ghi": ("GHI", 1, "W/m2"),
    "dni": ("DNI", 1, "W/m2"),
    "dhi": ("DHI", 1, "W/m2"),
    "temp": ("DryBulb", 10, "C"),
    "wind_m_s": ("Wspd", 10, None),
    "snow_depth_cm": ("SnowDepth", 1, None),
}


def matches(text: str) -> bool:
    return bool(_STATION.search(text[:600]) and _ROW.search(text[:1000]))


def site(text: str, name: str) -> Station:
    """pvlib cannot read the line of a station with a space in its name."""
    match = _STATION.search(text[:600])
    assert match
    lat = (int(match[3]) + int(match[4]) / 60) * (1 if match[2] in "Nn" else -1)
    lon = (int(match[6]) + int(match[7]) / 60) * (1 if match[5] in "Ee" else -1)
    return stated_site(name, str(lat), str(lon), match[1])


def _row(line: str) -> str:
    """A row with its leading blank, and with the code for a missing value in the fields that a short one lacks."""
    line = line.rstrip(' \t",;').lstrip('"')
    return (line if line.startswith(" ") else " " + line).ljust(_WIDTH, "9")


def read(text: str, name: str) -> Record:
    place, first = site(text, name), _ROW.search(text)
    assert first
    lines = [_row(line) for line in text[first.start() :].split("\n") if line.strip(' \t",;')]
    if short := next((line for line in lines if not _ROW.match(line)), None):
        raise InputError(f"Damaged file: {name} has the row '{short[:24].strip()}', which is not TMY2. Remove it.")
    with tempfile.TemporaryDirectory() as folder, library.reading(name, "TMY2"):
        path = Path(folder) / "year.tm2"
        # pvlib takes only a path, and lays all rows on the first one's year: a leap year has room for any.
        rows = (" 64" + line[3:] for line in lines)
        path.write_text("\n".join(["0 - - 0 N 0 0 E 0 0 0", *rows]), "ascii", errors="replace")
        frame = pvlib.iotools.read_tmy2(path)[0]
        columns = {ours: Column(frame[its].to_numpy(float) / per, unit) for ours, (its, per, unit) in _COLUMNS.items()}
        return Record(name, place, library.stamps(frame), columns, place.utc_offset_h, "start")
