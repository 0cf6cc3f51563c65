"""Horizon profiles, in the conventions of the programs that write them."""

import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from layoutopt.arrays import Array
from layoutopt.errors import InputError
from layoutopt.io.tabular import Table, is_number, parse_rows, words
from layoutopt.text import read_text

_AZIMUTH = re.compile(r"compass|heading|bearing|azimut|acimut|direction|richtung|\b(a|az|azi|azim)\b")
_ELEVATION = re.compile(r"elev|height|h hor|hohe|hoehe|altur|altitud|hauteur|altezza|horizon|\b(h|el|alt|angle)\b")
_ZERO_AT = r"(?<![\d.,])0 ?(?:°|deg\w*)? ?(?:=|is|at) ?{0}\b|\b{0} ?(?:=|is) ?0(?![.,]?\d)|\bfrom {0}\b"
_LEAST_DIRECTIONS = 4


def read_horizon(path: Path | str, lat: float = 0.0) -> tuple[Array, Array]:
    """Azimuths in degrees clockwise from north, ascending in [0, 360), and the horizon's elevation at each, in degrees.

    PVGIS counts azimuths from the south. PVsyst counts them from the equator, so `lat` matters to its files alone.
    """
    path = Path(path)
    text = read_text(path)
    if text.lstrip().startswith("{"):
        azimuths, elevations = _pvgis_json(text, path.name)
    else:
        azimuths, elevations = _columns(text, path.name)
        azimuths = _from_north(azimuths, text, path, lat)
    directions, which = np.unique(np.round(azimuths, 6) % 360, return_inverse=True)
    if len(directions) < _LEAST_DIRECTIONS:
        raise InputError(f"{path.name} has too few directions for a horizon. Give at least {_LEAST_DIRECTIONS}.")
    # Two rows at one azimuth are the foot and the top of an upright edge, or the two ends of the circle.
    highest = np.full(len(directions), -90.0)
    np.maximum.at(highest, which, elevations)
    return directions, highest


def _pvgis_json(text: str, name: str) -> tuple[Array, Array]:
    try:
        rows = np.array([(row["A"], row["H_hor"]) for row in json.loads(text)["outputs"]["horizon_profile"]], float)
        if not (np.abs(rows) <= [360, 90]).all():
            raise ValueError
    except (ValueError, KeyError, TypeError):
        raise InputError(
            f"{name} is not a horizon profile from PVGIS. Download that, or give a table of azimuths and elevations."
        ) from None
    return rows[:, 0] + 180, rows[:, 1]


def _columns(text: str, name: str) -> tuple[Array, Array]:
    if "PVObject_" in text:  # PVsyst's own files, in which each point is a numbered key
        text = "\n".join(found[1] if (found := re.match(r"\s*Point_\d+=(.*)", x)) else "" for x in text.split("\n"))
    text = re.sub(r"(?<=[\d.]) ?°(?=[ \t]*(?:[,;\t\d\"-]|$))", "", text, flags=re.M)
    table = _body(parse_rows(text, name))
    if table.width == 1 and any(re.fullmatch(r"-?\d{3},\d+", cell) for cell in table.texts(0)):
        table = _body(parse_rows(text, name, ","))  # 180,5 is no elevation with a decimal comma
    if table.width == 1:  # as PVGIS takes it: at even steps, clockwise from north
        if table.header and re.search("azimut", words(table.header[0])):
            raise InputError(f"{name} has only one column. Give an azimuth and an elevation in each row.")
        elevations = _angles(table, 0, "an elevation", 90)
        return np.arange(len(elevations)) * 360 / len(elevations), elevations
    if any(map(is_number, table.header[:2])):
        row = ",".join(table.header)[:80]
        raise InputError(f"{name}: '{row}' is neither a header nor an azimuth and an elevation. Correct it.")
    names = ["" if "sun" in words(cell) else words(cell) for cell in table.header]
    azimuth = next((i for i, each in enumerate(names) if _AZIMUTH.search(each)), None)
    elevation = next((i for i, each in enumerate(names) if i != azimuth and _ELEVATION.search(each)), None)
    if azimuth is None or elevation is None:
        if table.width > 2:
            raise InputError(f"{name} has {table.width} columns. Name two of them azimuth and elevation.")
        azimuth, elevation = (1, 0) if azimuth == 1 else (0, 1)
    azimuths = _angles(table, azimuth, "an azimuth", 360)
    if len(azimuths) >= _LEAST_DIRECTIONS and np.ptp(azimuths) < 90:
        raise InputError(
            f"{name} has azimuths from {azimuths.min():g} to {azimuths.max():g} only. "
            "Give them in degrees, all round, in the first column."
        )
    return azimuths, _angles(table, elevation, "an elevation", 90)


def _body(table: Table) -> Table:
    """The data, without the legend that PVGIS puts below it, and the empty cells of its doubled tabs."""
    if header := next((row for row in table.rows[:20] if "H_hor" in row), None):
        named = [i for i, cell in enumerate(header) if cell.strip()]
        rows = [[row[i] for i in named if i < len(row)] if len(row) > len(named) else row for row in table.rows]
        table = replace(table, rows=rows)
    last = max((i for i, row in enumerate(table.rows) if any(map(is_number, row[:2]))), default=len(table.rows))
    return table.cut(0, last + 1).body()


def _angles(table: Table, column: int, kind: str, most: float) -> Array:
    values = table.numbers(column)
    if (wrong := np.abs(values) > most).any():
        raise table.fault(int(wrong.argmax()), f"{values[wrong][0]:g} is not {kind}. Give degrees, up to {most}.")
    return values


def _from_north(azimuths: Array, text: str, path: Path, lat: float) -> Array:
    said = " ".join(line for line in text.lower().replace("_", " ").split("\n") if re.search("[a-df-z]", line))
    if re.search(r"(counter|anti)[- ]?clockwise", said):
        raise InputError(f"{path.name} counts azimuths anticlockwise. Give them clockwise from north.")
    if re.search(_ZERO_AT.format("(?:true )?n(?:orth)?"), said) or "compass" in said:
        return azimuths
    if re.search(_ZERO_AT.format("s(?:outh)?"), said) or "h hor" in said:
        return azimuths + 180
    is_signed = azimuths.min() < 0
    if re.search("pvsyst|pvobject", said) and azimuths.max() <= 180:
        return azimuths + 180 if lat >= 0 else -azimuths
    if is_signed and ("pvgis" in said or (path.suffix.lower() == ".hor" and lat >= 0)):
        return azimuths + 180
    if is_signed or re.search("pvsyst|pvgis", said):
        raise InputError(
            f"{path.name} has azimuths from {azimuths.min():g} to {azimuths.max():g}, and does not say where 0 is. "
            "Add a first line '# 0 = south' or '# 0 = north'. They must run clockwise."
        )
    return azimuths
