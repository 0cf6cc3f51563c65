"""TopoJSON's objects as GeoJSON, by the format's specification (Bostock and Metcalf, version 1.0)."""

from typing import Any

import numpy as np

from layoutopt.arrays import Array

_DEPTHS = {"LineString": 0, "MultiLineString": 1, "Polygon": 1, "MultiPolygon": 2}
"""How many lists lie round each line's list of arcs."""


class Topology:
    """A document, with its arcs decoded."""

    def __init__(self, document: dict[str, Any]) -> None:
        transform = document.get("transform")
        self._scale, self._shift = np.array(
            [transform["scale"], transform["translate"]] if transform else [1, 0], float
        )
        arcs = [np.array([position[:2] for position in arc], float) for arc in document.get("arcs", ())]
        # With a transform, each position but the first is a step from the one before.
        self._arcs = [self._placed(arc.cumsum(axis=0) if transform else arc) for arc in arcs]
        self.layers = {
            name: [self._feature(each) for each in item.get("geometries", [item])]
            for name, item in document["objects"].items()
        }

    def _placed(self, positions: Any) -> Array:
        return np.array(positions, float)[..., :2] * self._scale + self._shift

    def _feature(self, item: dict[str, Any]) -> dict[str, Any]:
        return {"id": item.get("id"), "properties": item.get("properties"), "geometry": self._geometry(item)}

    def _geometry(self, item: dict[str, Any]) -> dict[str, Any] | None:
        kind = item.get("type")
        if kind == "GeometryCollection":
            return {"type": kind, "geometries": list(filter(None, map(self._geometry, item["geometries"])))}
        if kind in _DEPTHS:
            return {"type": kind, "coordinates": self._lines(item["arcs"], _DEPTHS[kind])}
        return {"type": kind, "coordinates": self._placed(item["coordinates"]).tolist()} if kind else None

    def _lines(self, arcs: Any, depth: int) -> list[Any]:
        if depth:
            return [self._lines(each, depth - 1) for each in arcs]
        # A negative index is the ones' complement of an arc that is walked backward.
        pieces = [self._arcs[index] if index >= 0 else self._arcs[~index][::-1] for index in arcs]
        return np.vstack([pieces[0], *(piece[1:] for piece in pieces[1:])]).tolist()
