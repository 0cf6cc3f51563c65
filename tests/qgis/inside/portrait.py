"""The scene of docs/images/qgis.png."""

from hands import CANVAS, WINDOW, enter, message, open_panel, panel, picture, press, reach
from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDockWidget
from support import SAMPLES


def check_the_picture():
    WINDOW.resize(1400, 860)
    WINDOW.findChild(QDockWidget, "Browser").hide()
    project, source = QgsProject.instance(), SAMPLES / "obstacles.gpkg"
    land = project.addMapLayer(QgsVectorLayer(f"{source}|layername=parcel", "Las Encinas"))
    layers = [
        project.addMapLayer(QgsVectorLayer(f"{source}|layername=obstacles|geometrytype={kind}", name))
        for kind, name in (("LineString", "Stream and power line"), ("Point", "Oaks"))
    ]
    open_panel()
    docks = [WINDOW.findChild(QDockWidget, "Layers"), panel()]
    WINDOW.resizeDocks(docks, [250, 320], Qt.Orientation.Horizontal)
    menu = reach("add_exclusion").menu()
    for layer in layers:
        menu.aboutToShow.emit()
        next(action for action in menu.actions() if action.text() == layer.name()).trigger()
        enter("distance", "buffer_m")
    press("design")
    assert not message(), message()
    for layer in (land, *layers):
        project.layerTreeRoot().findLayer(layer).setItemVisibilityChecked(False)
    project.layerTreeRoot().findGroups()[0].setExpanded(False)  # it counts as open, and is drawn shut
    project.layerTreeRoot().findGroups()[0].setExpanded(True)
    reach("project.preset")
    CANVAS.setDestinationCrs(land.crs())
    CANVAS.setExtent(land.extent().buffered(20))
    CANVAS.refresh()
    picture("qgis")
