"""A variant's figures in words, and a print layout that shows them."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsExpressionContextUtils,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemPage,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsPrintLayout,
    QgsRectangle,
    QgsTextFormat,
)

from .figures import FIGURES, figure
from .state import Variant

_LEFT_MM, _WIDTH_MM = 325, 85
"""Of the column beside the map, on an A3 sheet."""
_SCALES = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5, 10)


def publish(project: Any, variant: Variant) -> None:
    """As the project's variables, which a label follows, and in which a user's text stays text."""
    lines = [f"{title}: {' '.join(figure(variant.summary, key)).strip()}" for key, title in FIGURES.items()]
    QgsExpressionContextUtils.setProjectVariable(project, "layoutopt_variant", variant.name)
    QgsExpressionContextUtils.setProjectVariable(project, "layoutopt_figures", "\n".join(lines))


def _place(layout: Any, item: Any, name: str, *box_mm: float) -> Any:
    item.setId(name)
    layout.addLayoutItem(item)
    item.attemptMove(QgsLayoutPoint(*box_mm[:2]))
    if box_mm[2:]:
        item.attemptResize(QgsLayoutSize(*box_mm[2:]))
    return item


def _label(layout: Any, name: str, text: str, size_pt: float, top_mm: float, height_mm: float) -> None:
    label, style = QgsLayoutItemLabel(layout), QgsTextFormat()
    label.setText(text)
    if hasattr(label, "setTextFormat"):  # from QGIS 3.24
        style.setSize(size_pt)
        label.setTextFormat(style)
    else:
        font = label.font()
        font.setPointSizeF(size_pt)
        label.setFont(font)
    _place(layout, label, name, _LEFT_MM, top_mm, _WIDTH_MM, height_mm)


def print_layout(project: Any, variant: Variant, parcels: Any) -> Any:
    """A new A3 sheet in the project: the map at a round scale, its legend, scale bar and north, and the figures."""
    publish(project, variant)
    manager, layout = project.layoutManager(), QgsPrintLayout(project)
    layout.initializeDefaults()
    names = ["Solar plant", *(f"Solar plant {number}" for number in range(2, len(manager.layouts()) + 3))]
    layout.setName(next(name for name in names if manager.layoutByName(name) is None))
    layout.pageCollection().page(0).setPageSize("A3", QgsLayoutItemPage.Orientation.Landscape)

    plan = _place(layout, QgsLayoutItemMap(layout), "map", 10, 10, 305, 277)
    plan.setFrameEnabled(True)
    plan.setCrs(parcels.crs())
    plan.setExtent(QgsRectangle(0, 0, 305, 277))  # zooming keeps the shape of the extent that it has
    plan.zoomToExtent(parcels.extent().scaled(1.08))
    power = 10 ** (len(str(int(plan.scale()))) - 1)
    plan.setScale(next(step * power for step in _SCALES if step * power >= plan.scale()))

    _label(layout, "title", "Solar plant: [% @layoutopt_variant %]", 16, 10, 16)
    _label(layout, "figures", "[% @layoutopt_figures %]", 11, 28, 48)
    legend = QgsLayoutItemLegend(layout)
    legend.setLinkedMap(plan)
    legend.setLegendFilterByMapEnabled(True)
    legend.setBackgroundEnabled(False)
    _place(layout, legend, "legend", _LEFT_MM - 2, 78)
    scale = "[% '1:' || format_number(map_get(item_variables('map'), 'map_scale'), 0) %] at A3"
    _label(layout, "remark", f"{scale}\n{parcels.crs().authid()}\nA preliminary design, to be checked.", 8, 275, 12)

    bar = QgsLayoutItemScaleBar(layout)
    bar.setLinkedMap(plan)
    bar.applyDefaultSettings()
    bar.applyDefaultSize()
    bar.setBackgroundEnabled(True)
    _place(layout, bar, "scale", 14, 272)
    north = QgsLayoutItemPicture(layout)
    north.setPicturePath(":/images/north_arrows/layout_default_north_arrow.svg")
    north.setLinkedMap(plan)
    north.setNorthMode(QgsLayoutItemPicture.NorthMode.TrueNorth)
    _place(layout, north, "north", 298, 14, 13, 16)
    manager.addLayout(layout)
    return layout
