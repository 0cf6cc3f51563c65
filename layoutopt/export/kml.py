"""The elements of KML, with users' text kept as text."""

import html
from collections.abc import Iterable

import shapely

from layoutopt.export.names import printable

HIDDEN = "<visibility>0</visibility>"
BALLOON = "<BalloonStyle><text>$[description]</text></BalloonStyle>"
"""The default balloon would show a placemark's name as HTML."""


def escaped(value: str) -> str:
    return html.escape(printable(value), quote=False)


def description(lines: Iterable[str]) -> str:
    """A balloon is HTML inside XML, so its text is escaped for both. `$[` would start a substitution."""
    return "<description><![CDATA[" + "<br>".join(map(escaped, lines)).replace("$", "&#36;") + "]]></description>"


def coordinates(points: list[list[float]]) -> str:
    # 8 decimals are a millimetre.
    places = " ".join(f"{(lon + 180) % 360 - 180:.8f},{lat:.8f}" for lon, lat in points)
    return f"<coordinates>{places}</coordinates>"


def ring(points: list[list[float]]) -> str:
    return f"<LinearRing>{coordinates(points)}</LinearRing>"


def area(shape: shapely.Geometry) -> str:
    polygons = []
    for part in shapely.get_parts(shapely.orient_polygons(shape)):
        outer, *holes = (ring(shapely.get_coordinates(each).tolist()) for each in shapely.get_rings(part))
        inner = "".join(f"<innerBoundaryIs>{hole}</innerBoundaryIs>" for hole in holes)
        polygons.append(
            f"<Polygon><tessellate>1</tessellate><outerBoundaryIs>{outer}</outerBoundaryIs>{inner}</Polygon>"
        )
    return polygons[0] if len(polygons) == 1 else f"<MultiGeometry>{''.join(polygons)}</MultiGeometry>"


def placemark(name: str, lines: Iterable[str], style: str, geometry: str, *, is_shown: bool = True) -> str:
    hidden = "" if is_shown else HIDDEN
    return (
        f'<Placemark><name>{escaped(name)}</name>{hidden}<Snippet maxLines="0"/>{description(lines)}'
        f"<styleUrl>#{style}</styleUrl>{geometry}</Placemark>"
    )
