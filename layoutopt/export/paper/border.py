"""A sheet's border, its title block, and the column above that for the legend and the notes."""

import datetime
from collections.abc import Callable, Iterable
from typing import NamedTuple

from layoutopt.export.paper.marks import LEADING, PALE, RED, SIZES_MM, Box, Paper, wrapped
from layoutopt.version import __version__

_MARGIN_MM, _BINDING_MM, _COLUMN_MM, _PAD_MM = 10, 20, 86, 3
_TITLE_MM = 60


class TitleBlock(NamedTuple):
    project: str
    parcel: str
    title: str
    scale: str
    sheet: str


def drawing_area(size_mm: tuple[float, float]) -> Box:
    """What the border and the column leave."""
    return _BINDING_MM, _MARGIN_MM, size_mm[0] - _MARGIN_MM - _COLUMN_MM, size_mm[1] - _MARGIN_MM


def _title_block(paper: Paper, left: float, block: TitleBlock) -> None:
    size = next((name for name, sides in SIZES_MM.items() if sides == (paper.width_mm, paper.height_mm)), "–")
    today = datetime.date.today().isoformat()
    rows = [
        (9, 2.8, [("Drawn by", f"layoutopt {__version__}", 32), ("Date", today, 24), ("Checked by", "", 30)]),
        (9, 2.8, [("Scale", block.scale, 32), ("Paper", size, 24), ("Sheet", block.sheet, 30)]),
        (11, 4.0, [("Drawing", block.title, 86)]),
        (9, 3.0, [("Parcel", block.parcel, 86)]),
        (9, 3.0, [("Project", block.project, 86)]),
    ]
    y: float = _MARGIN_MM
    for height_mm, size_mm, cells in rows:
        x = left
        for label, text, width_mm in cells:
            paper.box(x, y, x + width_mm, y + height_mm)
            paper.text(x + 1.5, y + height_mm - 2.7, label, 1.8, colour=PALE)
            paper.text(x + 1.5, y + 1.9, text, size_mm, room_mm=width_mm - 3, is_bold=label == "Drawing")
            x += width_mm
        y += height_mm
    paper.box(left, _MARGIN_MM, left + _COLUMN_MM, _MARGIN_MM + _TITLE_MM, width_mm=0.5)
    middle = left + _COLUMN_MM / 2
    paper.text(middle, y + 7.2, "PRELIMINARY DESIGN", 4, align="center", is_bold=True, colour=RED)
    paper.text(middle, y + 2.6, "For an engineer to check. Not for construction.", 2.6, align="center", colour=RED)


class SideColumn:
    """Draws the border, and then fills the column from the top down. What would reach the title block is left out."""

    def __init__(self, paper: Paper, block: TitleBlock) -> None:
        left, bottom, edge, top = drawing_area((paper.width_mm, paper.height_mm))
        paper.layer = "FRAME"
        paper.box(left, bottom, edge + _COLUMN_MM, top, width_mm=0.7)
        paper.line((edge, bottom), (edge, top), width_mm=0.5)
        _title_block(paper, edge, block)
        paper.layer = "LEGEND"
        self.paper, self.left, self.width_mm, self.y = paper, edge + _PAD_MM, _COLUMN_MM - 2 * _PAD_MM, top

    @property
    def room_mm(self) -> float:
        return self.y - _MARGIN_MM - _TITLE_MM - 2

    def heading(self, text: str) -> None:
        if self.room_mm > 12:
            self.y -= 6.5
            self.paper.text(self.left, self.y, text.upper(), 2.6, is_bold=True)
            self.paper.line((self.left, self.y - 1.2), (self.left + self.width_mm, self.y - 1.2), width_mm=0.13)
            self.y -= 2

    def entry(self, label: str, text: str, indent_mm: float = 0, most: int = 4, size_mm: float = 2.1) -> bool:
        """Text beside a label, and whether there was room for it."""
        lines = wrapped(text, self.width_mm - indent_mm, size_mm, most)
        if len(lines) * size_mm * LEADING > self.room_mm:
            return False
        self.paper.text(self.left, self.y - size_mm * LEADING, label, size_mm, room_mm=indent_mm - 1, colour=PALE)
        for line in lines:
            self.y -= size_mm * LEADING
            self.paper.text(self.left + indent_mm, self.y, line, size_mm)
        self.y -= 0.5
        return True

    def facts(self, facts: Iterable[tuple[str, str]]) -> None:
        for label, text in facts:
            self.entry(label, text, 20)

    def legend(self, keys: list[tuple[str, Callable[[float, float], object]]], line_mm: float = 4) -> None:
        """In two columns. Each key has its label, and draws its symbol about a point."""
        count, half_mm = -(-len(keys) // 2), self.width_mm / 2
        for index, (label, draw) in enumerate(keys):
            x, y = self.left + index // count * half_mm, self.y - (index % count + 0.6) * line_mm
            draw(x + 3.5, y)
            self.paper.text(x + 8.5, y - 0.75, label, 2.1, room_mm=half_mm - 9)
        self.y -= count * line_mm
