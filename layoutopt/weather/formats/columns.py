"""Which column holds which quantity, by the names that formats, loggers and people give them."""

import contextlib
import re
import unicodedata

import numpy as np

from layoutopt.errors import InputError
from layoutopt.io.tabular import Table, month_number, time_columns, words
from layoutopt.model.note import Note, note
from layoutopt.weather.extras import EXTRAS, extra_unit
from layoutopt.weather.record import LIGHT, Column
from layoutopt.weather.units import irradiance_unit, temp_unit

_LIGHT = "(solar )?(irradiance|irradiation|radiation|rad|irr|insolation)"
# For each quantity, its sure names and then its likely ones, which count only where no column has a sure one.
_NAMES = {
    "ghi": (
        f"ghim?|globhor|globh|([gh] )?gh|global ?(horizontal|horiz|hor)( {_LIGHT})?|allsky sfc sw dwn|globalstrahlung",
        f"(global|glob|shortwave|sw)( {_LIGHT})?|{_LIGHT}( global)?|g|slrw|swd|sw in|swdown"
        "|(radiacion|irradiancia|rayonnement|radiacao|radiazione)( solar| globale?)?( horizontal)?",
    ),
    "dni": (f"dni|beamnor|dn|bni|g bn|allsky sfc sw dni|(direct|beam) ?normal( {_LIGHT})?", f"direct|beam( {_LIGHT})?"),
    "dhi": (
        f"dhi|diffhor|diffh|df|diff?m?|([gh] )?dh|allsky sfc sw diff|diffuse ?(horizontal|horiz|hor)( {_LIGHT})?"
        "|diffusstrahlung",
        f"diffuse( {_LIGHT})?",
    ),
    "bhi": (f"bhi|beamhor|(direct|beam) ?horizontal( {_LIGHT})?", "(?!)"),
    "temp": (
        "t ?2m|t24|t ?amb|t ?air|tdry|airtc?|dry ?bulb( temp(erature)?)?|(air|ambient|amb|outdoor) ?temp(erature)?"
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
_TRAILER = re.compile(
    r"( (avg|mean|average|(per )?(day|month)|[km]?(w|wh|j) ?c?m ?2|(deg ?)?[cfk]|celsius|fahrenheit|kelvin))+$"
)
_EXTRA_TRAILER = re.compile(r"( (avg|mean|tot|sum|m s|ms|mps|km ?h|mph|kn|knots|kg m2|[mc]?m|in|inch|h|day))+$")
_NOT_HORIZONTAL = re.compile(r"poa|tilt|inclin|plane|\(i\)|clear", re.I)


def _name(cell: str) -> str:
    known = _PVGIS.get(unicodedata.normalize("NFKC", cell).strip().lower().partition(" ")[0])
    return known or ("" if _NOT_HORIZONTAL.search(cell) else _TRAILER.sub("", words(cell)))


def named_columns(header: list[str]) -> dict[str, list[int]]:
    """For each quantity that a header has, the columns that may hold it."""
    names = [_name(cell[:200]) for cell in header]
    bare = [_EXTRA_TRAILER.sub("", name) for name in names]
    found = {}
    for quantity, patterns in _NAMES.items():
        for pattern in reversed(patterns):
            known = bare if quantity in EXTRAS else names
            if columns := [i for i, name in enumerate(known) if re.fullmatch(pattern, name)]:
                found[quantity] = columns
    return found


def header_row(rows: Table) -> int | None:
    """The row that names the columns of irradiance: the last such above the data, since a title may name them too."""
    found = None
    for i, row in enumerate(rows.rows[:120]):
        if found is not None and (re.match(r"\s*\d", row[0]) or month_number(row[0])):
            break
        named = named_columns(row) if len(row) > 1 and not re.match(r"\s*\d", row[0]) else {}
        if "ghi" in named or ("dhi" in named and ("dni" in named or "bhi" in named)):
            found = i if found is None or len(row) > len(rows.rows[found]) else found
    return found


def data_table(rows: Table) -> Table:
    """The data under the row that names the columns of irradiance."""
    at = header_row(rows)
    if at is None:
        raise InputError(
            f"No irradiance in {rows.name}: no column holds global horizontal irradiance. Add one, named GHI."
        )
    table = rows.under(at)
    if not table.rows:
        raise InputError(f"No data in {rows.name}: there are no rows under its header. Give the whole file.")
    return table


def guess_notes(table: Table) -> tuple[Note, ...]:
    """A note if the global irradiance's column has a name that a tilted sensor's might have too."""
    names = [table.header[i] for i in named_columns(table.header).get("ghi", [])]
    doubtful = [name.replace(";", ",") for name in names if not re.fullmatch(_NAMES["ghi"][0], _name(name))]
    return tuple(note("weather-column-assumed", column=name) for name in doubtful)


def _legend(table: Table, name: str) -> str:
    """The title line that explains a column, as in `#GHI - Global horizontal irradiation [Wh/m2]`."""
    lines = (" ".join(row)[:300] for row in table.title)
    return next((line for line in lines if re.match(rf"[#\s]*{re.escape(name)}(\s+-\s|:|\s\s|\s[A-Z]{{4}})", line)), "")


def _column(table: Table, column: int, quantity: str) -> Column:
    name = table.header[column]
    legend, values = _legend(table, name), table.numbers(column, gaps=True)
    if code := re.search(r"no data value\W*?(-\d+)", legend, re.I):
        values = np.where(values == int(code[1]), np.nan, values)
    stated = re.findall(r"[(\[][^)\]]*[)\]]", legend)[-1:]
    for text in (name, *(f"x {unit}" for unit in stated)):
        parse = temp_unit if quantity == "temp" else irradiance_unit
        if unit := extra_unit(quantity, text) if quantity in EXTRAS else parse(text):
            is_daily = quantity in LIGHT and re.search(r"(/|per|_|\.) ?(day|d)\b|\bd-1|daily", text, re.I)
            return Column(values, unit + "/day" * bool(is_daily and unit not in ("W/m2", "kW/m2")))
    return Column(values, None)


def read_columns(table: Table) -> dict[str, Column]:
    """The quantities in a table, each with the unit that its name or a title line states."""
    found, times = {}, time_columns(table)
    header = ["" if i in times else name for i, name in enumerate(table.header)]
    for quantity, (column, *others) in named_columns(header).items():
        if quantity in EXTRAS:
            with contextlib.suppress(InputError):  # no reason to refuse a file whose irradiance is good
                found[quantity] = _column(table, column, quantity)
            continue
        if others:
            raise InputError(
                f"Two columns for one quantity in {table.name}: '{table.header[column]}' and "
                f"'{table.header[others[0]]}'. Rename or remove the one that is not meant."
            )
        found[quantity] = _column(table, column, quantity)
    rain, snow = found.get("precipitation_mm"), found.get("snowfall_cm")
    if rain and snow and rain.unit == snow.unit == "kg/m2":  # liquid and solid, side by side
        found["precipitation_mm"] = Column(rain.values + snow.values, "kg/m2")
    return found
