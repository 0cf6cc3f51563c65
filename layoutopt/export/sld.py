"""The single-line diagram of each plant, as SVG and as DXF, on the smallest sheet that holds it."""

import functools
from pathlib import Path

from layoutopt.errors import SettingsError
from layoutopt.export.diagram import symbols
from layoutopt.export.diagram.block import BlockDiagram
from layoutopt.export.diagram.circuit import AC, DC, MV, SingleLine
from layoutopt.export.diagram.network import NetworkDiagram
from layoutopt.export.drawings.facts import plant_summary
from layoutopt.export.package import Package
from layoutopt.export.paper.border import SideColumn, TitleBlock, drawing_area
from layoutopt.export.paper.dxf import write_dxf
from layoutopt.export.paper.marks import PALE, SIZES_MM, Paper
from layoutopt.export.paper.svg import write_svg
from layoutopt.layoutfile.contents import Contents
from layoutopt.report.electrical import wiring_facts

_TITLE = "Single-line diagram"
_PAD_MM, _HEADING_MM = 8, 14
_NOTES = (
    "Switchgear and metering are indicative. Protection, earthing, fault levels and the grid operator's side are not "
    "designed.",
    "A cable reads: parallel runs × (conductors × size), and one run's length. Currents and drops are at the rating.",
    "The workbook (xlsx) lists every cable, string and piece of equipment.",
)


def _fitted(plant: SingleLine, block: BlockDiagram) -> tuple[Paper, NetworkDiagram]:
    """Text keeps its size, so a larger plant takes larger paper, and beyond A0 a longer roll."""
    for size_mm in SIZES_MM.values():
        left, bottom, right, top = drawing_area(size_mm)
        room_mm = right - left - block.width_mm - 3 * _PAD_MM
        network = NetworkDiagram(plant, room_mm)
        short_mm = max(network.height_mm, block.height_mm) + _HEADING_MM + 2 - (top - bottom)
        if short_mm <= 0 and network.width_mm <= room_mm:
            break
    return Paper((size_mm[0], size_mm[1] + max(short_mm, 0))), network


def _legend(column: SideColumn, plant: SingleLine) -> None:
    paper = column.paper

    def symbol(draw: symbols.Symbol, x: float, y: float) -> None:
        draw(symbols.Spot(paper, x, y, scale=0.85))

    def wire(colour: str, x: float, y: float) -> None:
        paper.line((x - 3, y), (x + 3, y), colour=colour, width_mm=0.35)

    unused = () if plant.is_central else (symbols.fuse, symbols.combiner)
    keys = [(name, functools.partial(symbol, draw)) for draw, name in symbols.NAMES.items() if draw not in unused]
    wires = {"Medium voltage": MV, "Low-voltage AC": AC, "DC": DC}
    column.heading("Legend")
    column.legend([*keys, *((name, functools.partial(wire, colour)) for name, colour in wires.items())], 7)


def diagram(contents: Contents, parcel: str) -> Paper:
    """For a layout of just this parcel."""
    plant = SingleLine(contents)
    block = BlockDiagram(plant)
    paper, network = _fitted(plant, block)
    column = SideColumn(paper, TitleBlock(contents.info.name, parcel, _TITLE, "Not to scale", "1 of 1"))
    _legend(column, plant)
    column.heading("Plant")
    column.facts([*plant_summary(contents, parcel), *wiring_facts(contents)])
    column.heading("Notes")
    for number, text in enumerate(_NOTES, 1):
        column.entry(f"{number}.", text, 5)
    left, bottom, right, top = drawing_area((paper.width_mm, paper.height_mm))
    split = right - block.width_mm - 2 * _PAD_MM
    paper.line((split, bottom), (split, top), colour=PALE, width_mm=0.18)
    which = ", the largest" * (len(plant.stations) > 1)
    for x, words in ((left, "Medium-voltage network"), (split, f"Station {block.station}{which}")):
        paper.text(x + _PAD_MM, top - 9, words, 3.6, is_bold=True, room_mm=block.width_mm)
    network.draw(paper, left + _PAD_MM, top - _HEADING_MM)
    block.draw(paper, split + _PAD_MM, top - _HEADING_MM)
    return paper


def write(package: Package, folder: Path, stem: str) -> None:
    """Write `{stem}_sld.svg` and `.dxf`; in a batch, `{stem}_sld_{parcel}` for each plant."""
    wired = set(package.contents.layer("equipment")["parcel"])
    parcels = [parcel for parcel in package.featured("sld") if parcel in wired]
    if not parcels and package.is_named("sld"):
        raise SettingsError(
            "There is no single-line diagram to draw, as no parcel has a wired plant. Each parcel's message says why."
        )
    for parcel, contents in package.each_alone(parcels):
        name = f"{stem}_sld" + f"_{package.names[parcel]}" * (len(package.names) > 1)
        paper = diagram(contents, parcel)
        write_svg(paper, folder / f"{name}.svg", f"{_TITLE}: {parcel}")
        write_dxf(paper, folder / f"{name}.dxf")
