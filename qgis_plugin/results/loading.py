"""Putting a layout's layers on the map, in one group and with the styles that the file holds."""

from __future__ import annotations

import itertools
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsLayerTreeLayer,
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingUtils,
)

from .layers import TITLES, UNTICKED, open_layers, restyle, table_of, tables_in

_WAITING: list[_Arranger] = []
"""QGIS does not keep the Python half of a post-processor alive."""


def _rank(layer: Any) -> int:
    return list(TITLES).index(table_of(layer)) if layer is not None and table_of(layer) in TITLES else -1


def insert_in_order(group: Any, layer: Any) -> None:
    ranks = [_rank(child.layer()) if isinstance(child, QgsLayerTreeLayer) else -1 for child in group.children()]
    node = group.insertLayer(next((at for at, rank in enumerate(ranks) if rank > _rank(layer)), len(ranks)), layer)
    node.setItemVisibilityChecked(table_of(layer) not in UNTICKED)
    node.setExpanded(table_of(layer) == "tables")


class _Arranger(QgsProcessingLayerPostProcessorInterface):
    """Processing's own groups, from QGIS 3.32, open at the selected layer, which may lie under an earlier plant."""

    def __init__(self, group: str, currency: str) -> None:
        super().__init__()
        self._group, self._currency = group, currency

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        restyle(layer, self._currency)
        root = context.project().layerTreeRoot()
        node = root.findLayer(layer.id())
        if node is not None:
            insert_in_order(root.findGroup(self._group) or root.insertGroup(0, self._group), layer)
            node.parent().removeChildNode(node)


def _group_name(wanted: str, shown: list[Any], root: Any) -> str:
    """That of the group where this file is already, or else a new one."""
    for node in (root.findLayer(layer.id()) for layer in shown if table_of(layer) in TITLES):
        if node is not None and node.parent().name():
            return node.parent().name()
    names = itertools.chain([wanted], (f"{wanted} ({number})" for number in itertools.count(2)))
    return next(name for name in names if root.findGroup(name) is None)


def load_on_completion(path: Path, group: str, currency: str, context: Any) -> None:
    """Have Processing load the layers that are not on the map yet, if its caller loads results."""
    project = context.project()
    shown = open_layers(path, project)
    group = _group_name(group, shown, project.layerTreeRoot())
    missing = tables_in(path) - {table_of(layer) for layer in shown}
    for table, title in TITLES.items():
        if table in missing:
            details = QgsProcessingContext.LayerDetails(title, project, "", QgsProcessingUtils.LayerHint.Vector)
            details.forceName = True
            _WAITING.append(_Arranger(group, currency))
            details.setPostProcessor(_WAITING[-1])
            context.addLayerToLoadOnCompletion(f"{path}|layername={table}", details)
