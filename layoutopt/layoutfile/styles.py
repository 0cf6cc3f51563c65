"""How QGIS draws each layer when it opens a layout file."""

import itertools
from collections.abc import Mapping, Sequence
from xml.etree.ElementTree import Element, SubElement, tostring

from layoutopt.layoutfile import pens
from layoutopt.layoutfile.info import Info
from layoutopt.layoutfile.pens import Pen

# Blues, as modules are. A mount's long and short tables are neighbours in this list, so neighbours differ most.
_TABLE_COLOURS = ("23,55,115", "66,140,210", "44,34,104", "28,88,165", "90,175,230", "20,110,125")
_OUTLINES = {"ok": ("With a plant", "40,40,40"), "empty": ("No room", "217,130,0"), "failed": ("Failed", "200,30,30")}
_NONE, _INK = "0,0,0,0", "27,39,51"
_ROADS = {"perimeter": "Perimeter", "service": "Service", "link": "Link", "own": "Own", "": "Other"}
_FINE_M = 0.2
# The smallest scales at which names are shown.
_STRING_NAMES, _EQUIPMENT_NAMES = "400", "if(\"kind\" IN ('station', 'substation'), 20000, 1500)"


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


def _rgb(colour: str) -> str:
    return ",".join(map(str, bytes.fromhex(colour[1:])))


def _marker(pen: Pen) -> Element:
    look = {"name": pen.form, "color": _rgb(pen.colour), "size": str(pen.size_mm)}
    return _symbol("marker", look | {"outline_color": _INK, "outline_width": "0.1"})


def _line(pen: Pen, *, is_fine: bool = False) -> Element:
    """A fine line has a width on the ground, so that thousands of them fade away as the map zooms out."""
    width = {"line_width": str(_FINE_M), "line_width_unit": "RenderMetersInMapUnits"}
    look = {"line_color": _rgb(pen.colour), "line_style": pen.form, "line_width": str(pen.size_mm), "capstyle": "flat"}
    return _symbol("line", look | (width if is_fine else {}))


def _footprint(pen: Pen) -> Element:
    """With a marker, as a box of a metre would be lost on a map of the site. A pad covers its own once it is larger."""
    symbol, centroid = _fill(_rgb(pen.colour), _INK, 0.15), Element("layer", {"class": "CentroidFill", "enabled": "1"})
    marker = _marker(pen)
    marker.set("name", "@0@1")
    centroid.append(marker)
    symbol.insert(int(pen.form == "circle"), centroid)
    return symbol


def _names(column: str, scale: str, *, is_line: bool = False) -> Element:
    """Labels from a column, on maps of at least the scale that an expression gives."""
    labeling = Element("labeling", type="simple")
    settings = SubElement(labeling, "settings")
    font = {
        "fontSize": "8",
        "fontSizeUnit": "Point",
        "fontWeight": "75",
        "textColor": f"{_INK},255",
        "textOpacity": "1",
        "allowHtml": "0",
    }
    text = f'if(@map_scale <= {scale}, "{column}", NULL)'
    style = SubElement(settings, "text-style", font, fieldName=text, isExpression="1")
    halo = {"bufferSize": "0.7", "bufferSizeUnits": "MM", "bufferColor": "255,255,255,255", "bufferOpacity": "1"}
    SubElement(style, "text-buffer", halo, bufferDraw="1")
    place = (
        {"placement": "2", "placementFlags": "10"} if is_line else {"placement": "0", "dist": "2", "distUnits": "MM"}
    )
    SubElement(settings, "placement", place, priority="5")
    SubElement(settings, "rendering", drawLabels="1", obstacle="0")
    return labeling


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
    notes = {severity: (pen.label, _marker(pen)) for severity, pen in pens.NOTES.items()}
    lines = {
        layer: {kind: (pen.label, _line(pen, is_fine=kind == "string")) for kind, pen in kinds.items()}
        for layer, kinds in pens.LINES.items()
    }
    equipment = {kind: (pen.label, _footprint(pen)) for kind, pen in pens.EQUIPMENT.items()}
    roads = {
        kind: (label, _fill(_rgb(pens.LINK_ROAD) if kind == "link" else "205,175,125", "150,120,75", 0.1))
        for kind, label in _ROADS.items()
    }
    return {
        **{layer: _qml(_categorised("kind", kinds)) for layer, kinds in lines.items()},
        "strings": _qml(_single(_line(pens.STRING, is_fine=True)), _names("string_id", _STRING_NAMES, is_line=True)),
        "equipment": _qml(_categorised("kind", equipment), _names("equip_id", _EQUIPMENT_NAMES)),
        "parcels": _qml(_categorised("status", parcels), _parcel_labels(info.settings.costs.currency)),
        "tables": _qml(_categorised("kind", tables | {"": ("Other", _fill("90,90,90"))})),
        "usable": _qml(_single(_fill("200,226,170,130", "120,160,80", 0.15))),
        "roads": _qml(_categorised("kind", roads)),
        "exclusions": _qml(_single(_fill("90,140,170", "90,140,170", 0.15, "f_diagonal"))),
        "grading": _qml(_single(_fill("230,140,40,150", "170,90,10", 0.15))),
        "owners": _qml(_single(_fill(_NONE, "130,80,160", 0.25, "no"))),
        "notes": _qml(_categorised("severity", notes)),
        "lost": _qml(_single(_fill("200,70,50", "200,70,50", 0.15, "b_diagonal"))),
        "contours": _qml(_single(_symbol("line", {"line_color": "140,100,60,200", "line_width": "0.15"}))),
    }
