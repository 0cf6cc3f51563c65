"""The name and colour of each part of the works: the same in QGIS, on plans and sheets, in CAD and in Google Earth."""

from typing import NamedTuple


class Pen(NamedTuple):
    label: str
    colour: str
    size_mm: float
    """On paper: a line's width, or a marker's size."""
    form: str = "solid"
    """A line is solid or dash. A marker is a circle, square, diamond or triangle."""


LINES = {
    "trenches": {"lv": Pen("Trench, low voltage", "#7a4a1e", 0.2), "mv": Pen("Trench, medium voltage", "#f3b9ac", 1)},
    "cables": {
        "string": Pen("String cable", "#8d99a6", 0.13),
        "dc": Pen("DC cable", "#e040b0", 0.32),
        "ac": Pen("AC cable", "#ff8c00", 0.32),
        "mv": Pen("MV cable", "#d7191c", 0.55),
    },
    "fence": {"fence": Pen("Fence", "#6a3d9a", 0.3, "dash"), "gate": Pen("Gate", "#00a050", 1.3)},
}
"""By layer and kind, from the bottom up."""
EQUIPMENT = {
    "combiner": Pen("Combiner box", "#ffd21f", 1.3, "circle"),
    "inverter": Pen("Inverter", "#ffd21f", 1.5, "circle"),
    "station": Pen("Station", "#f0503c", 2.6, "square"),
    "substation": Pen("Substation", "#a040c8", 3.6, "diamond"),
}
NOTES = {
    "error": Pen("Error", "#d7191c", 3.6, "triangle"),
    "warning": Pen("Warning", "#f5a000", 3.0, "triangle"),
    "info": Pen("Note", "#4682c8", 2.4, "triangle"),
}
STRING = Pen("String", "#ffffff", 0.25)
STRING_COLOURS = ("#1f6fd0", "#1a9c58", "#8a4fd0", "#00a5b5", "#7f8c1a", "#b0562c", "#33425b")
"""To tell one box's strings from its neighbours'."""
LINK_ROAD = "#8f7a55"
EXCLUSION = "#c5dbe8"
GRADING = "#f3c58f"
