"""A list as a worksheet. A cell is a formula only if it is a `Formula`, whatever a user's text looks like."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.utility import xl_col_to_name

from layoutopt.export.names import printable
from layoutopt.report.headline import PRELIMINARY
from layoutopt.report.pages import COLOURS

FIRST_ROW = 6
"""The first below the headings, counted from 1 as formulas do."""
MOST_ROWS = 1_000_000  # a worksheet holds 1,048,576
_MOST_LETTERS, _WIDEST, _A4 = 32_000, 110, 9
_TITLE_PT = 22
_HEAD = {"bold": True, "font_color": COLOURS["paper"], "bg_color": COLOURS["primary"]}
_INPUT = {"font_color": "#0000ff", "bg_color": "#fffbe6"}
_TOTAL = {"bold": True, "top": 1}


@dataclass(frozen=True)
class Formula:
    text: str
    value: float
    """Stored with it, for readers that do not calculate."""


class Heading(NamedTuple):
    key: str
    title: str
    number_form: str = "General"
    is_input: bool = False
    is_summed: bool = False


class Listing(NamedTuple):
    name: str
    remark: str
    headings: list[Heading]
    frame: pd.DataFrame


def _put(sheet: Any, row: int, column: int, value: Any, style: Any = None) -> None:
    if isinstance(value, str):
        text = printable(value[:_MOST_LETTERS])
        if text.startswith("<r>"):  # XlsxWriter would pass it on as XML
            sheet.write_rich_string(row, column, text[0], text[1], text[2:], *[style] * bool(style))
        elif text:
            sheet.write_string(row, column, text, style)
    elif isinstance(value, Formula):
        sheet.write_formula(row, column, value.text, style, value.value)
    elif isinstance(value, int | float) and math.isfinite(value):
        sheet.write_number(row, column, value, style)


def _add_column(book: Workbook, sheet: Any, column: int, heading: Heading, values: list[Any]) -> None:
    is_text = any(isinstance(value, str) for value in values[:100])
    form = {"num_format": heading.number_form} | ({"indent": 1} if is_text and column else {})
    style = book.add_format(form | (_INPUT if heading.is_input else {}))
    head = _HEAD | ({"indent": int(column > 0)} if is_text else {"align": "right", "indent": 2})
    _put(sheet, FIRST_ROW - 2, column, heading.title, book.add_format(head))
    for row, value in enumerate(values, FIRST_ROW - 1):
        _put(sheet, row, column, value, style)
    letters = max((len(value) for value in values if isinstance(value, str)), default=16 * heading.is_summed)
    sheet.set_column(column, column, min(max(letters + 4, len(heading.title) + 6), _WIDEST))
    # A blank row keeps the total out of a filter and a sort.
    last, letter, total = FIRST_ROW + len(values), xl_col_to_name(column), book.add_format(form | _TOTAL)
    if heading.is_summed:
        amount = math.fsum(value.value if isinstance(value, Formula) else value for value in values)
        _put(sheet, last, column, Formula(f"=SUM({letter}{FIRST_ROW}:{letter}{last})", amount), total)


def add_listing(book: Workbook, listing: Listing, source: str) -> None:
    """A list that is too long for one worksheet goes on in further ones."""
    for part, first in enumerate(range(0, max(len(listing.frame), 1), MOST_ROWS), 1):
        frame = listing.frame.iloc[first : first + MOST_ROWS]
        sheet = book.add_worksheet(listing.name + f" {part}" * (part > 1))
        _put(sheet, 0, 0, listing.name, book.add_format({"bold": True, "font_size": 14}))
        _put(sheet, 1, 0, PRELIMINARY, book.add_format({"bold": True, "font_color": COLOURS["bad"]}))
        _put(sheet, 2, 0, source, book.add_format({"font_color": COLOURS["muted"]}))
        _put(sheet, 3, 0, listing.remark, book.add_format({"font_color": COLOURS["muted"]}))
        for column, heading in enumerate(listing.headings):
            _add_column(book, sheet, column, heading, frame[heading.key].tolist())
        if any(heading.is_summed for heading in listing.headings):
            _put(sheet, FIRST_ROW + len(frame), 0, "Total", book.add_format(_TOTAL))
        sheet.set_row(0, _TITLE_PT)
        sheet.autofilter(FIRST_ROW - 2, 0, FIRST_ROW - 2 + len(frame), len(listing.headings) - 1)
        sheet.freeze_panes(FIRST_ROW - 1, 0)
        sheet.repeat_rows(FIRST_ROW - 2)
        sheet.set_landscape()
        sheet.set_paper(_A4)
        sheet.fit_to_pages(1, 0)
        sheet.set_footer(f"&L{PRELIMINARY}&R&P / &N")
