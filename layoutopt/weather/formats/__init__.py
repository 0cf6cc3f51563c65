"""The formats of weather files, told apart by content. Each module has `matches`, `site` and `read`.

pvlib reads the formats whose values are known by their position: EPW, TMY2, CAMS and PVGIS's JSON. The formats with
named columns share the reader of a logger's CSV, and their modules add only the place and the time convention. pvlib's
readers of those refuse a file that a spreadsheet has saved, and NSRDB's also a zone of UTC+5:30 or a minute of 7.5.
"""

from pathlib import Path
from typing import Protocol

from layoutopt.errors import InputError
from layoutopt.io.tabular import Table, parse_rows
from layoutopt.text import decode, read_text
from layoutopt.weather.formats import cams, epw, meteonorm, plain, power, pvgis_csv, pvgis_json, pvsyst, sam, tmy2, tmy3
from layoutopt.weather.record import MonthlyRecord, Record, Station

_HEAD_BYTES = 32_768


class TextFormat(Protocol):
    """A format that is not one delimited table. The start of its text is enough for `matches`."""

    def matches(self, text: str) -> bool: ...
    def site(self, text: str, name: str) -> Station | None: ...
    def read(self, text: str, name: str) -> Record | MonthlyRecord: ...


class TableFormat(Protocol):
    """A format of delimited text. Its first rows are enough for `matches` and `site`."""

    def matches(self, rows: Table) -> bool: ...
    def site(self, rows: Table) -> Station | None: ...
    def read(self, rows: Table, date_order: str | None) -> Record | MonthlyRecord: ...


_TEXT_FORMATS: tuple[TextFormat, ...] = (pvgis_json, tmy2, meteonorm)
_TABLE_FORMATS: tuple[TableFormat, ...] = (epw, pvgis_csv, pvsyst, cams, power, tmy3, sam, plain)


def _table_format(rows: Table) -> TableFormat:
    head = rows.cut(0, 120)
    if found := next((candidate for candidate in _TABLE_FORMATS if candidate.matches(head)), None):
        return found
    raise InputError(
        f"Not a weather file: {rows.name} has no column of global horizontal irradiance. Give an EPW, TMY, "
        "PVGIS, NSRDB, SAM or PVsyst file, or a CSV file with a column of times or months and one named GHI."
    )


def parse_record(text: str, name: str, date_order: str | None = None) -> Record | MonthlyRecord:
    """What the text of a weather file of any known format says."""
    if found := next((candidate for candidate in _TEXT_FORMATS if candidate.matches(text)), None):
        return found.read(text, name)
    rows = parse_rows(text, name)
    return _table_format(rows).read(rows, date_order)


def read_record(path: Path, date_order: str | None = None) -> Record | MonthlyRecord:
    """What a weather file of any known format says."""
    return parse_record(read_text(path), path.name, date_order)


def read_site(path: Path) -> Station | None:
    """A weather file's place, from its first lines alone."""
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Check the path.") from error
    text = decode(head)
    if found := next((candidate for candidate in _TEXT_FORMATS if candidate.matches(text)), None):
        return found.site(text, path.name) or found.site(read_text(path), path.name)
    rows = parse_rows(text.rpartition("\n")[0] if len(head) == _HEAD_BYTES else text, path.name)
    return _table_format(rows).site(rows)
