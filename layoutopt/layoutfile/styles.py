"""How QGIS draws each layer when it opens a layout file."""

import itertools
from collections.abc import Mapping, Sequence
from xml.etree.ElementTree import Element, SubElement, tostring

from layoutopt.layoutfile.info import Info

# Blues, as modules are. A mount's long and short tables are neighbours in this list, so neighbours differ most.
_TABLE_COLOURS = ("23,55,115", "66,140,210", "44,34,104", "28,88,165", "90,175,230", "20,110,125")
_OUTLINES = {"ok": ("With a plant", "40,40,40"), "empty": ("No room", "217,130,0"), "failed": ("Failed", "200,30,30")}
_MARKS = {"error": ("215,25,28", 3.6), "warning": ("245,160,0", 3.0), "info": ("70,130,200", 2.2)}
_CABLES = {
    "string": ("String", "150,150,150,140", 0.05),
    "dc": ("DC", "240,140,0", 0.3),
    "ac": ("AC", "240,140,0", 0.3),
    "mv": ("Medium voltage", "215,25,28", 0.5),
}
_EQUIPMENT = {
    "combiner": ("Combiner box", "240,140,0"),
    "inverter": ("Inverter", "240,140,0"),
    "station": ("Station", "215,25,28"),
    "substation": ("Substation", "110,20,110"),
}
_NONE = "0,0,0,0"


def _symbol(kind: str, properties: Mapping[str, str]) -> Element:
    symbol = Element("symbol", type=kind, name="0", alpha="1")
    layer = SubElement(symbol, "layer", {"class": f"Simple{kind.title()}", "enabled": "1"})
    options = SubElement(layer, "Option", type="Map")
    for name, value in properties.items():
        SubElement(options, "Option", type="QString", name=name, value=value)
    return symbol


def _fill(colour: str, outline: str = _NONE, width_mm: float = 0, pattern: str = "solid") -> Element:
    stroke = {"outline_color": outline, "outline_width": str(width_mm), "outline_style": "solid"}
    return _symbol(
        "fill", {"color": colour, "style": pattern} | ({"outline_style": "no"} if outline == _NONE else stroke)
    )


def _marker(colour: str, size_mm: float) -> Element:
    return _symbol("marker", {"name": "circle", "color": colour, "size": str(size_mm), "outline_color": "255,255,255"})


def _line(colour: str, width_mm: float, pattern: str = "solid") -> Element:
    return _symbol("line", {"line_color": colour, "line_width": str(width_mm), "line_style": pattern})


def _single(symbol: Element) -> Element:
    renderer = Element("renderer-v2", type="singleSymbol")
    SubElement(renderer, "symbols").append(symbol)
    return renderer


def _categorised(column: str, classes: Mapping[str, tuple[str, Element]]) -> Element:
    """`classes` has a label and a symbol for each value. The value "" stands for all others."""
    renderer = Element("renderer-v2", type="categorizedSymbol", attr=column)
    categories, symbols = SubElement(renderer, "categories"), SubElement(renderer, "symbols")
    for number, (value, (label, symbol)) in enumerate(classes.items()):
        SubElement(categories, "category", value=_legal(value), label=_legal(label), symbol=str(number), render="true")
        symbol.set("name", str(number))
        symbols.append(symbol)
    return renderer


def _legal(text: str) -> str:
    """XML has no way to write a control character."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _literal(text: str) -> str:
    """A user's text as a string in a QGIS expression."""
    return "'" + _legal(text).replace("\\", "\\\\").replace("'", "''") + "'"


def _parcel_labels(currency: str) -> Element:
    def figure(column: str, large: str, small: str) -> str:
        few, many = f"format_number({column}, 0) || ' {small}'", f"format_number({column} / 1000, 2) || ' {large}'"
        return f"if({column} < 1000, {few}, {many})"

    power, energy = figure('"dc_kwp"', "MWp", "kWp"), figure('"energy_mwh"', "GWh", "MWh")
    cost = f"""'\\nLCOE ' || format_number("lcoe_mwh", 1) || {_literal(f" {currency}/MWh")}"""
    figures = f"concat({power}, ', ', {energy}, ' a year', {cost})"
    text = (
        f"""concat("parcel", '\\n', CASE WHEN "status" = 'ok' THEN {figures} """
        """WHEN "status" = 'empty' THEN 'no room for a table' ELSE 'failed' END)"""
    )
    labeling = Element("labeling", type="simple")
    settings = SubElement(labeling, "settings")
    font = {"fontSize": "10", "fontSizeUnit": "Point", "fontWeight": "75", "textColor": "20,20,20,255"}
    style = SubElement(settings, "text-style", font, fieldName=text, isExpression="1", textOpacity="1", allowHtml="0")
    # Tables fill the parcel, so the text needs a plate to be read.
    plate = {"shapeFillColor": "255,255,255,255", "shapeOpacity": "0.9", "shapeSizeX": "1.5", "shapeSizeY": "1"}
    SubElement(style, "background", plate, shapeDraw="1", shapeType="0", shapeSizeType="0", shapeSizeUnit="MM")
    SubElement(settings, "text-format", multilineAlign="1")
    SubElement(settings, "placement", placement="1", centroidInside="1", quadOffset="4", priority="8")
    SubElement(settings, "rendering", drawLabels="1", obstacle="0")
    return labeling


def _qml(renderer: Element, labeling: Element | None = None) -> str:
    root = Element("qgis", version="3.22.0", styleCategories="Symbology|Labeling", labelsEnabled="0")
    root.append(renderer)
    if labeling is not None:
        root.set("labelsEnabled", "1")
        root.append(labeling)
    return tostring(root, encoding="unicode")


def layer_styles(info: Info, laid_kinds: Sequence[str] = ()) -> dict[str, str]:
    """The QML of each layer that has a style. The kinds of table are those given, or else the mounts'."""
    kinds = dict.fromkeys(laid_kinds or [table.kind for mount in info.mounts.values() for table in mount.tables])
    tables = {kind: (kind, _fill(colour)) for kind, colour in zip(kinds, itertools.cycle(_TABLE_COLOURS))}
    parcels = {status: (label, _fill(_NONE, colour, 0.5, "no")) for status, (label, colour) in _OUTLINES.items()}
    notes = {severity: (severity.title(), _marker(colour, size_mm)) for severity, (colour, size_mm) in _MARKS.items()}
    fence = {"fence": ("Fence", _line("30,110,50", 0.35, "dash")), "gate": ("Gate", _line("30,170,60", 1.2))}
    cables = {kind: (label, _line(colour, width_mm)) for kind, (label, colour, width_mm) in _CABLES.items()}
    trenches = {
        "lv": ("Low voltage", _line("120,90,60,90", 0.9)),
        "mv": ("Medium voltage", _line("120,60,40,110", 1.3)),
    }
    equipment = {kind: (label, _fill(colour, colour, 0.6)) for kind, (label, colour) in _EQUIPMENT.items()}
    return {
        "fence": _qml(_categorised("kind", fence)),
        "trenches": _qml(_categorised("kind", trenches)),
        "strings": _qml(_single(_line("255,255,255,110", 0.05))),
        "cables": _qml(_categorised("kind", cables)),
        "equipment": _qml(_categorised("kind", equipment)),
        "parcels": _qml(_categorised("status", parcels), _parcel_labels(info.settings.costs.currency)),
        "tables": _qml(_categorised("kind", tables | {"": ("Other", _fill("90,90,90"))})),
        "usable": _qml(_single(_fill("200,226,170,130", "120,160,80", 0.15))),
        "roads": _qml(_single(_fill("205,175,125", "150,120,75", 0.1))),
        "exclusions": _qml(_single(_fill("90,140,170", "90,140,170", 0.15, "f_diagonal"))),
        "grading": _qml(_single(_fill("230,140,40,150", "170,90,10", 0.15))),
        "owners": _qml(_single(_fill(_NONE, "130,80,160", 0.25, "no"))),
        "notes": _qml(_categorised("severity", notes)),
        "lost": _qml(_single(_fill("200,70,50", "200,70,50", 0.15, "b_diagonal"))),
        "contours": _qml(_single(_symbol("line", {"line_color": "140,100,60,200", "line_width": "0.15"}))),
    }
