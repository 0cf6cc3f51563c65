"""Excel and OpenDocument workbooks. Each sheet is a layer, and is read as the same list in CSV would be."""

import datetime
import functools
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from layoutopt.errors import InputError
from layoutopt.io.vector.archive import check_swelling
from layoutopt.io.vector.formats.corners import has_named_axes, text_offers
from layoutopt.io.vector.layer import Context, Layer, Offer

_Sheet = tuple[str, bool, str]
"""A sheet's name, whether it is shown, and its cells as tab-separated text."""


def offers(path: Path, context: Context) -> list[Offer]:
    found, errors, readings = [], [], []
    for title, is_shown, text in _sheets(path):
        try:
            if not text.strip():
                raise InputError(f"{path.name}, sheet {title} is empty. Choose another.")
            first, *others = text_offers(text, path, title, f"{path.name}, sheet {title}", context, "\t")
            first.load()
        except InputError as error:
            errors.append(((len(re.findall(r"\d[\d.,]{3}", text)), len(text)), error))
            # A cover or a sheet of prices is passed over. Corners with a slip in them are not.
            is_meant = is_shown and ", line " in str(error) and has_named_axes(text)
            found.append(Offer(title, functools.partial(_fail, error), is_meant))
            continue
        found.append(first._replace(is_default=is_shown))
        readings += [(title, text, others)] * is_shown
    # Any table of numbers could be corners, so where some sheets name their coordinates, only those count.
    if named := [title for title, text, _ in readings if has_named_axes(text)]:
        unnamed = {title for title, _, _ in readings}.difference(named)
        found = [each._replace(is_default=False) if each.name in unnamed else each for each in found]
        readings = [each for each in readings if each[0] in named]
    if not any(each.is_default for each in found) and context.options.layer is None:
        nothing = InputError(f"{path.name} has no sheet that is shown. Name one with --layer.")
        raise max(errors, key=lambda each: each[0])[1] if errors else nothing
    for title, _, others in readings:
        found += [each._replace(name=f"{title}/{each.name}") if readings[1:] else each for each in others]
    return found


def _fail(error: InputError) -> Layer:
    raise error


def _sheets(path: Path) -> list[_Sheet]:
    try:
        is_xlsx = False
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                check_swelling(archive, path)
                is_xlsx = "xl/workbook.xml" in archive.namelist()
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return list(_excel_sheets(file) if is_xlsx else _other_sheets(file))
    except InputError:
        raise
    except Exception:  # the libraries pass on whatever a damaged file makes their parsers raise
        raise InputError(
            f"{path.name} is damaged, needs a password, or is a document and no workbook. Save the corners as CSV."
        ) from None


def _excel_sheets(file: Any) -> Iterator[_Sheet]:
    """Row by row, so that one stray cell far down and to the right takes no memory."""
    import openpyxl

    for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False).worksheets:
        sheet.reset_dimensions()  # some programs state them wrongly
        yield sheet.title, sheet.sheet_state == "visible", _text(sheet.iter_rows(values_only=True))


def _other_sheets(file: Any) -> Iterator[_Sheet]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(file)
    for sheet in book.sheets_metadata:
        rows = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
        yield sheet.name, sheet.visible == SheetVisibleEnum.Visible, _text(rows)


def _text(rows: Iterable[Iterable[Any]]) -> str:
    return "\n".join("\t".join(map(_cell, row)).rstrip("\t") for row in rows)


def _cell(value: Any) -> str:
    """
    >>> _cell(12.0), _cell(1.234), _cell(datetime.timedelta(hours=39, seconds=4.5))
    ('12', '1.2340', '39:00:04.5000')
    """
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):  # Excel takes 39:33:04.9 for a time
        minutes, seconds = divmod(abs(value.total_seconds()), 60)
        return f"{'-' * (value.days < 0)}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:07.4f}"
    if isinstance(value, float):
        # Three decimals could be taken for thousands.
        return str(int(value)) if value.is_integer() else re.sub(r"(\.\d{3})$", r"\g<1>0", repr(value))
    return "" if value is None else " ".join(str(value).split()).lstrip('"')
