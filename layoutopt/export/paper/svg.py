"""A sheet as SVG, at its size on paper, with its text as text."""

import itertools
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

from layoutopt.export.names import printable
from layoutopt.export.paper.marks import DASHES_MM, WHITE, Paper, Ring, Trace, Words

_ANCHORS = {"left": "start", "center": "middle", "right": "end"}


def _element(mark: Trace | Ring | Words, top: float) -> Element:
    if isinstance(mark, Trace):
        steps = " ".join("M" + "L".join(f"{x:.2f} {top - y:.2f}" for x, y in line) for line in mark.lines)
        pen = {"stroke": mark.colour or "none", "stroke-width": f"{mark.width_mm:g}", "fill": mark.fill or "none"}
        dashes = {"stroke-dasharray": " ".join(map(str, DASHES_MM))} if mark.is_dashed else {}
        return Element("path", pen | dashes, d=steps)
    x, y = f"{mark.x:.2f}", f"{top - mark.y:.2f}"
    if isinstance(mark, Ring):
        pen = {"stroke": mark.colour, "stroke-width": "0.25", "fill": mark.colour if mark.is_filled else "none"}
        return Element("circle", pen, cx=x, cy=y, r=f"{mark.radius_mm:g}")
    font = {"font-size": f"{mark.size_mm:.2f}", "text-anchor": _ANCHORS[mark.align], "fill": mark.colour}
    font |= {"font-weight": "bold"} if mark.is_bold else {}
    font |= {"transform": f"rotate({-mark.angle_deg:g} {x} {y})"} if mark.angle_deg else {}
    element = Element("text", font, x=x, y=y)
    element.text = mark.text
    return element


def write_svg(paper: Paper, path: Path, title: str) -> None:
    width, height = f"{paper.width_mm:g}", f"{paper.height_mm:g}"
    look = {"font-family": "Arial, 'Liberation Sans', Helvetica, sans-serif", "stroke-linecap": "square"}
    size = {"width": f"{width}mm", "height": f"{height}mm", "viewBox": f"0 0 {width} {height}"}
    root = Element("svg", look | size, xmlns="http://www.w3.org/2000/svg")
    SubElement(root, "title").text = printable(title)
    SubElement(root, "rect", width=width, height=height, fill=WHITE)
    for layer, marks in itertools.groupby(paper.marks, lambda mark: mark.layer):
        SubElement(root, "g", {"class": layer.lower()}).extend([_element(mark, paper.height_mm) for mark in marks])
    indent(root, "")
    with path.open("wb") as file:
        ElementTree(root).write(file, "utf-8", xml_declaration=True)
