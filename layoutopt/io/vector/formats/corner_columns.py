"""Which columns of a list of corners hold the coordinates, and which tells the parcels apart."""

import re
import unicodedata
from typing import Literal, NamedTuple

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.errors import InputError
from layoutopt.io.tabular import Table, is_number

_EAST = r"e|east|eastings?|este?|leste|ost|ostwert|rechts|rechtswert|rw|oost"
_NORTH = r"n|north|northings?|norte|nord|nordwert|hoch|hochwert|hw|noord"
_LON = r"lon|long|lng|longitude?|longitudine|lange|langengrad|laenge"
_LAT = r"lat|latitude?|latitudine|breite|breitengrad"
_X, _Y = "x|xcoord", "y|ycoord"
_FILLER = (
    r"coord\w*|koord\w*|utm|wgs|etrs|point|pt|punto|pos|position|grid|gps|dd|deg|degrees|decimal|m|ft|us|in|val\w*"
    r"|dms|gms|ddm|dm"
)
_WHOLE = re.compile(r"[0-9]+([.,]0)?")
_GROUP = (
    r"(parcel|parcell?[ae]|polygon|poligono|lot|plot|field|site|area|flurstuck|finca|feature|shape|ring|part|orig)?"
    r"(id|fid|name|no|nr|number)?"
)


class AxisColumns(NamedTuple):
    """The columns of the coordinates."""

    east: int
    north: int
    sureness: Literal["known", "usual", "unknown"]
    is_degrees: bool = False


def words_of(name: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", re.sub(r"[(\[].*", "", name)).encode("ascii", "ignore").decode()
    return re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain).lower())


def degree_words(text: str) -> list[str]:
    """`lat` or `lon` for each word of a text that names one of them."""
    words = words_of(re.sub(r"[(\[]", " ", text))
    kinds = (("lat", _LAT), ("lon", _LON))
    return [kind for word in words for kind, name in kinds if re.fullmatch(f"({name})(d|deg)?", word)]


def named_axes(header: list[str], *, prefer_grid: bool = False) -> AxisColumns | None:
    """The columns that a header names. x and y are less sure, since many national grids have x to the north."""
    if sum(map(is_number, header)) > 1:
        return None
    words = [[word for word in words_of(name) if not re.fullmatch(_FILLER, word)] for name in header]

    def find(pattern: str) -> int | None:
        hits = [i for i, name in enumerate(words) if any(re.fullmatch(pattern, word) for word in name)]
        hits = [
            i for i in hits if all(re.fullmatch(f"{pattern}|[xynesw]|north|east|south|west", word) for word in words[i])
        ]
        # "Latitude N" is no northing, and in "N°, E, N" the first is the point's number.
        hits = [i for i in hits if not re.fullmatch(r"n\s*[°º.]", header[i].strip(), re.I)]
        return hits[0] if hits else None

    degrees, grids = [(_LON, _LAT)], [(_EAST, _NORTH), (_X, _Y)]
    for first, second in grids + degrees if prefer_grid else degrees + grids:
        east, north = find(first), find(second)
        if east is not None and north is not None and east != north:
            return AxisColumns(east, north, "usual" if first == _X else "known", first == _LON)
    return None


def guessed_axes(table: Table) -> AxisColumns:
    """The coordinates among unnamed columns: x y, x y z, or a point's number and then those (PNEZD or PENZD)."""
    numeric = [i for i in range(table.width) if np.mean([is_number(text) for text in table.texts(i)[:200]]) > 0.5]
    while len(numeric) > 2 and _is_label(table, numeric):
        numeric.pop(0)
    is_numbering = bool(numeric) and table.texts(numeric[0]) == [str(i + 1) for i in range(len(table.rows))]
    if len(numeric) < 2 + (is_numbering and len(table.rows) > 2):
        raise InputError(
            f"{table.name} is not a list of corners: it has no two columns of coordinates. "
            "Give one corner a line, under a header such as easting,northing or lon,lat."
        )
    if len(numeric) > 3 or (len(numeric) == 3 and _is_doubtful(table, numeric)):
        raise InputError(
            f"{table.name}, line {table.lines[0]}: it is not clear which of the {table.width} columns are the "
            "coordinates. Name them in a header, such as point,easting,northing,z or lon,lat."
        )
    if set(table.texts(numeric[0] + 1)) <= {"N", "S"} and set(table.texts(numeric[1] + 1)) <= {"E", "W"}:
        return AxisColumns(numeric[1], numeric[0], "known")
    return AxisColumns(numeric[0], numeric[1], "unknown" if numeric[0] else "usual")


def _is_label(table: Table, numeric: list[int]) -> bool:
    """Whether the first of the numeric columns numbers the points or the parcels."""
    texts = table.texts(numeric[0])
    if not all(_WHOLE.fullmatch(text) or not is_number(text) for text in texts):
        return False
    first = np.array([float(text.replace(",", ".")) for text in texts if _WHOLE.fullmatch(text)])
    if len(first) > 1 and np.median(np.abs(np.diff(first))) <= 1 and np.ptp(first) < 2 * len(first):
        return True
    second, third = (np.nanmedian(np.abs(table.numbers(i, gaps=True))) for i in numeric[1:3])
    if len(numeric) > 3:  # unless they are a whole x, then y, a height and a code
        return bool(first.min() <= 20 * third)
    return bool(20 * first.max() < min(second, third))


def _is_doubtful(table: Table, numeric: list[int]) -> bool:
    """Whether three columns may be a point's number, x and y as well as x, y and a height."""
    first, second, third = (table.numbers(i, gaps=True) for i in numeric)
    if not all(text.isdecimal() for text in table.texts(numeric[0])):
        return False
    has_fractions = bool((second % 1 > 0).any())
    return has_fractions or not np.ptp(np.nan_to_num(third)) < 0.3 * min(np.ptp(first), np.ptp(second))


def group_labels(table: Table, axes: AxisColumns, id_field: str | None) -> tuple[str, list[str]] | None:
    """The name and the values of the column that has one value for all the corners of a parcel."""
    names = [name.casefold() for name in table.header]
    if id_field and id_field.casefold() in names:
        columns = [names.index(id_field.casefold())]
    elif table.header:
        columns = [i for i, name in enumerate(table.header) if re.fullmatch(_GROUP, "".join(words_of(name)) or "-")]
    else:
        columns = list(range(min(axes.east, axes.north)))
    for column in columns:
        # A spreadsheet often names a parcel on its first row alone.
        labels = table.texts(column)
        for row in range(1, len(labels)):
            labels[row] = labels[row] or labels[row - 1]
        if any(labels) and len(labels) >= 3 * len(set(labels)):
            return table.header[column] if table.header else "parcel", labels
    return None


def untangling_labels(table: Table, axes: AxisColumns, points: Array) -> tuple[str, list[str]] | None:
    """For corners that cross as one ring: a column of any name that parts them into sound rings.

    Its values change from one parcel to the next, or they are points' numbers that start again.
    """
    if len(points) < 6 or shapely.Polygon(points).is_valid:
        return None
    for column in (i for i in range(table.width) if i not in axes[:2]):
        texts = np.array(table.texts(column))
        for is_label, is_start in ((True, texts[1:] != texts[:-1]), (False, texts[1:] == texts[0])):
            rings = np.split(points, np.flatnonzero(is_start) + 1)
            if all(len(ring) >= 3 and shapely.Polygon(ring).is_valid for ring in rings):
                if is_label and table.header[column : column + 1] and len(set(texts)) == len(rings):
                    return table.header[column], texts.tolist()
                return "parcel", [str(number) for number in np.cumsum([1, *is_start])]
    return None
