"""docs/tutorials/qgis.md, step by step. scripts/make_tutorials.py takes its pictures from here."""

import os
import re
from pathlib import Path
from unittest import mock

from hands import (
    CANVAS,
    WINDOW,
    click_variant,
    draw,
    enter,
    figure,
    find,
    message,
    open_panel,
    panel,
    picture,
    plant,
    press,
    reach,
)
from panel_checks import box, exported
from qgis.core import QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QAbstractButton, QComboBox, QLabel, QTabWidget
from support import FOLDER, SAMPLES, in_one_qgis

PROJECT = QgsProject.instance()


def assert_the_page_names_only_what_the_panel_has():
    page = (SAMPLES.parent / "docs/tutorials/qgis.md").read_text("utf-8")
    tabs = panel().findChild(QTabWidget)
    texts = [each.text() for kind in (QAbstractButton, QLabel) for each in panel().findChildren(kind)]
    texts += [tabs.tabText(place) for place in range(tabs.count())]
    texts += [each.itemText(row) for each in panel().findChildren(QComboBox) for row in range(each.count())]
    for name in set(re.findall(r"\*\*(.+?)\*\*", page.partition("## 2.")[2])) - {"Trackers", "Draft"}:
        assert any(text.startswith(name) for text in texts), name


@in_one_qgis
def check_the_tutorial():
    if os.environ.get("CHECKS_PICTURES"):
        WINDOW.resize(1400, 860)
    open_panel()
    raster = PROJECT.addMapLayer(QgsRasterLayer(str(SAMPLES / "hill.tif"), "hill"))
    land = PROJECT.addMapLayer(QgsVectorLayer(str(SAMPLES / "hill.gpkg"), "hill"))
    CANVAS.setDestinationCrs(land.crs())
    CANVAS.setExtent(land.extent().buffered(25))
    enter("layout.mount", "tracker-1v")
    assert find("parcels").currentText() == "hill"
    press("design")
    PROJECT.layerTreeRoot().findLayer(land).setItemVisibilityChecked(False)
    flat = figure("mwp")
    picture("tutorial-plant")

    enter("dem", raster.id())
    sloping = figure("mwp")
    assert sloping < flat and plant("lost").featureCount(), message()
    draw("exclusion", *box(125, 765, 185, 840))
    trackers = figure("mwp"), figure("gwh"), figure("tables")
    assert trackers[0] < sloping, message()
    notes = reach("notes")
    assert any("built-in climate" in notes.item(row).text() for row in range(notes.count()))
    picture("tutorial-terrain")

    reach("name").setText("Trackers")
    press("keep")
    enter("layout.mount", "fixed-2v")
    variants = reach("variants")
    assert [variants.horizontalHeaderItem(place).text() for place in range(2)] == ["Trackers", "Draft"]
    assert figure("mwp") > trackers[0] and figure("gwh") / figure("mwp") < trackers[1] / trackers[0]
    picture("tutorial-variants")

    click_variant(0)
    assert exported(FOLDER / "tutorial").featureCount() == trackers[2]
    with mock.patch.object(QDesktopServices, "openUrl", return_value=True) as opened:
        press("report")
    assert Path(opened.call_args[0][0].toLocalFile()).is_file()
    assert_the_page_names_only_what_the_panel_has()
