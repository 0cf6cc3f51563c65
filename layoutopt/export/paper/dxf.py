"""A sheet as a CAD drawing, in millimetres of paper."""

from pathlib import Path
from typing import Any

from ezdxf.colors import rgb2int
from ezdxf.enums import TextEntityAlignment
from ezdxf.filemanagement import new

from layoutopt.export.dxf_bulk import STYLE
from layoutopt.export.names import plain
from layoutopt.export.paper.marks import DASHES_MM, INK, WHITE, Paper, Ring, Trace

_MILLIMETRES = 4
_CAPITAL = 0.716  # CAD gives the height of a capital, and this is Arial's share of the font's size
_WEIGHTS = (13, 18, 25, 35, 50, 70, 100, 140)  # in 1/100 mm
_ALIGN = {"left": TextEntityAlignment.LEFT, "center": TextEntityAlignment.CENTER, "right": TextEntityAlignment.RIGHT}


def write_dxf(paper: Paper, path: Path) -> None:
    drawing, (dash, gap) = new("R2010", units=_MILLIMETRES), DASHES_MM
    drawing.header["$LWDISPLAY"] = 1
    drawing.styles.add(STYLE, font="arial.ttf")
    drawing.linetypes.add("DASHED", [dash + gap, dash, -gap])
    for layer in dict.fromkeys(mark.layer for mark in paper.marks):
        drawing.layers.add(layer)
    space = drawing.modelspace()
    for mark in paper.marks:
        if mark.colour in (None, WHITE):
            continue
        own: dict[str, Any] = {"layer": mark.layer}
        if mark.colour and mark.colour != INK:  # ink is the layer's colour, which shows on any background
            red, green, blue = bytes.fromhex(mark.colour[1:])
            own["true_color"] = rgb2int((red, green, blue))
        if isinstance(mark, Trace):
            own["lineweight"] = min(_WEIGHTS, key=lambda weight: abs(weight - 100 * mark.width_mm))
            own |= {"linetype": "DASHED"} if mark.is_dashed else {}
            for line in mark.lines:
                space.add_lwpolyline(line.round(3).tolist(), format="xy", dxfattribs=own)
        elif isinstance(mark, Ring) and mark.is_filled:  # CAD's dot is a wide polyline of two half circles
            ends = [(mark.x + side * mark.radius_mm / 2, mark.y, 1) for side in (-1, 1)]
            space.add_lwpolyline(ends, format="xyb", close=True, dxfattribs=own | {"const_width": mark.radius_mm})
        elif isinstance(mark, Ring):
            space.add_circle((mark.x, mark.y), mark.radius_mm, dxfattribs=own)
        else:
            height = round(mark.size_mm * _CAPITAL, 2)
            text = space.add_text(plain(mark.text), height=height, rotation=mark.angle_deg, dxfattribs=own)
            text.set_placement((mark.x, mark.y), align=_ALIGN[mark.align]).dxf.style = STYLE
    space.dxf.extmin, space.dxf.extmax = (0, 0, 0), (paper.width_mm, paper.height_mm, 0)
    drawing.set_modelspace_vport(1.05 * paper.height_mm, (paper.width_mm / 2, paper.height_mm / 2))
    drawing.saveas(path)
