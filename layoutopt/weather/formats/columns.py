"""Which column holds which quantity, by the names that formats, loggers and people give them."""

import contextlib
import re
import unicodedata

from layoutopt.errors import InputError
from layoutopt.io.tabular import Table, time_columns, words
from layoutopt.model.note import Note, note
from layoutopt.weather.extras import EXTRAS, extra_unit
from layoutopt.weather.record import Column
from layoutopt.weather.units import light_unit, temp_unit

_LIGHT = "(solar )?(irradiance|irradiation|radiation|rad|irr|insolation)"
# For each quantity, its sure names and then its likely ones, which count only where no column has a sure one.
_NAMES = {
    "ghi": (
        f"ghi|globhor|gh|global ?(horizontal|horiz|hor)( {_LIGHT})?|allsky sfc sw dwn|globalstrahlung",
        f"(global|glob|shortwave|sw)( {_LIGHT})?|{_LIGHT}( global)?|g|slrw|swd|sw in|swdown"
        "|(radiacion|irradiancia|rayonnement|radiacao|radiazione)( solar| globale?)?( horizontal)?",
    ),
    "dni": (f"dni|beamnor|dn|bni|(direct|beam) ?normal( {_LIGHT})?", f"direct|beam( {_LIGHT})?"),
    "dhi": (f"dhi|diffhor|df|dif|diffuse ?(horizontal|horiz|hor)( {_LIGHT})?|diffusstrahlung", f"diffuse( {_LIGHT})?"),
    "bhi": (f"bhi|beamhor|(direct|beam) ?horizontal( {_LIGHT})?", "(?!)"),
    "temp": (
        "t ?2m|t ?amb|t ?air|tdry|airtc?|dry ?bulb( temp(erature)?)?|(air|ambient|amb|outdoor) ?temp(erature)?"
        "|temp(erature)? ?(air|amb|ambient|2m)|lufttemperatur|temperatura ambiente",
        "temp|temperatur[ea]?|ta?",
    ),
    "wind_m_s": (
        "(wind ?(speed|spd|vel|velocity)|ws|wspd)( ?10 ?m?)?|windgeschwindigkeit|velocidad( del)? viento",
        "wind|ff|(wind ?speed|ws) ?2 ?m",
    ),
    "precipitation_mm": (
        "(total |liquid )?precip(itation)?( depth| amount)?|lprecip depth|prec|prcp|prectot(corr)?|niederschlag",
        "rain(fall)?|rr",
    ),
    "snow_depth_cm": ("snow ?(depth|height)|snodp|schneehohe", "snow"),
    "snowfall_cm": ("snow ?fall|solid precipitation|neuschnee", "(?!)"),
}
_PVGIS = {"g(h)": "ghi", "gb(n)": "dni", "gd(h)": "dhi"}
_TRAILER = re.compile(r"( (avg|mean|average|[km]?(w|wh|j) ?c?m ?2|(deg ?)?[cfk]|celsius|fahrenheit|kelvin))+$")
_EXTRA_TRAILER = re.compile(r"( (avg|mean|tot|sum|m s|ms|mps|km ?h|mph|kn|knots|kg m2|[mc]?m|in|inch|h|day))+$")
_NOT_HORIZONTAL = re.compile(r"poa|tilt|inclin|plane|\(i\)|clear", re.I)


def _name(cell: str) -> str:
    known = _PVGIS.get(unicodedata.normalize("NFKC", cell).strip().lower().partition(" ")[0])
    return known or ("" if _NOT_HORIZONTAL.search(cell) else _TRAILER.sub("", words(cell)))


def named_columns(header: list[str]) -> dict[str, list[int]]:
    """For each quantity that a header has, the columns that may hold it."""
    names = [_name(cell) for cell in header]
    found = {}
    for quantity, patterns in _NAMES.items():
        for pattern in reversed(patterns):
            bare = [_EXTRA_TRAILER.sub("", name) for name in names] if quantity in EXTRAS else names
            if columns := [i for i, name in enumerate(bare) if re.fullmatch(pattern, name)]:
                found[quantity] = columns
    return found


def header_row(rows: Table) -> int | None:
    """The row that names the columns of light: the last such above the data, since a title may name them too."""
    found = None
    for i, row in enumerate(rows.rows[:120]):
        if found is not None and re.match(r"\s*\d", row[0]):
            break
        named = named_columns(row) if len(row) > 1 and not re.match(r"\s*\d", row[0]) else {}
        if "ghi" in named or ("dhi" in named and ("dni" in named or "bhi" in named)):
            found = i if found is None or len(row) > len(rows.rows[found]) else found
    return found


def data_table(rows: Table) -> Table:
    """The data under the row that names the columns of light."""
    at = header_row(rows)
    if at is None:
        raise InputError(f"No light in {rows.name}: no column holds global horizontal light. Add one, named GHI.")
    table = rows.under(at)
    if not table.rows:
        raise InputError(f"No data in {rows.name}: there are no rows under its header. Give the whole file.")
    return table


def guess_notes(table: Table) -> tuple[Note, ...]:
    """A note if the global light's column has a name that a tilted sensor's might have too."""
    names = [table.header[i] for i in named_columns(table.header).get("ghi", [])]
    doubtful = [name.replace(";", ",") for name in names if not re.fullmatch(_NAMES["ghi"][0], _name(name))]
    return tuple(note("weather-column-assumed", column=name) for name in doubtful)


def read_columns(table: Table) -> dict[str, Column]:
    """The quantities in a table, each with the unit that its name states."""
    found, times = {}, time_columns(table)
    header = ["" if i in times else name for i, name in enumerate(table.header)]
    for quantity, (column, *others) in named_columns(header).items():
        if quantity in EXTRAS:
            with contextlib.suppress(InputError):  # no reason to refuse a file whose light is good
                found[quantity] = Column(table.numbers(column, gaps=True), extra_unit(quantity, table.header[column]))
            continue
        if others:
            raise InputError(
                f"Two columns for one quantity in {table.name}: '{table.header[column]}' and "
                f"'{table.header[others[0]]}'. Rename or remove the one that is not meant."
            )
        unit = (temp_unit if quantity == "temp" else light_unit)(table.header[column])
        found[quantity] = Column(table.numbers(column, gaps=True), unit)
    return found
