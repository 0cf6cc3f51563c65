"""The formats of weather files, told apart by content. Each module has `matches`, `site` and `read`."""

from pathlib import Path
from typing import Protocol

from layoutopt.errors import InputError
from layoutopt.io.tabular import Table, parse_rows
from layoutopt.text import decode, read_text
from layoutopt.weather.formats import epw, plain, pvgis_csv, pvgis_json, pvsyst, sam, tmy3
from layoutopt.weather.record import MonthlyRecord, Record, Station

_HEAD_BYTES = 32_768


class Format(Protocol):
    """A format of delimited text. Its first rows are enough for `matches` and `site`."""

    def matches(self, rows: Table) -> bool: ...
    def site(self, rows: Table) -> Station | None: ...
    def read(self, rows: Table, date_order: str | None) -> Record | MonthlyRecord: ...


_FORMATS: tuple[Format, ...] = (epw, pvgis_csv, pvsyst, tmy3, sam, plain)


def _format(rows: Table) -> Format:
    head = rows.cut(0, 120)
    if found := next((candidate for candidate in _FORMATS if candidate.matches(head)), None):
        return found
    raise InputError(
        f"Not a weather file: {rows.name} has no column of global horizontal light. Give an EPW, TMY3, PVGIS, NSRDB, "
        "SAM or PVsyst file, or a CSV file with a time column and one named GHI."
    )


def read_record(path: Path, date_order: str | None = None) -> Record | MonthlyRecord:
    """What a weather file of any known format says."""
    text = read_text(path)
    if pvgis_json.matches(text):
        return pvgis_json.read(text, path.name)
    rows = parse_rows(text, path.name)
    return _format(rows).read(rows, date_order)


def read_site(path: Path) -> Station | None:
    """A weather file's place, from its first lines alone."""
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Check the path.") from error
    text = decode(head)
    if pvgis_json.matches(text):
        return pvgis_json.site(text, path.name) or pvgis_json.site(read_text(path), path.name)
    rows = parse_rows(text.rpartition("\n")[0] if len(head) == _HEAD_BYTES else text, path.name)
    return _format(rows).site(rows)
