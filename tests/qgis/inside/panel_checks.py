"""The panel, driven as a user drives it."""

import contextlib
import os
import shutil
import signal
import sqlite3
from pathlib import Path
from unittest import mock

from hands import (
    CANVAS,
    EAST,
    NORTH,
    click,
    click_map,
    click_variant,
    draw,
    enter,
    figure,
    find,
    look_at,
    message,
    open_panel,
    panel,
    picture,
    plant,
    press,
    reach,
    settle,
)
from qgis.core import QgsGeometry, QgsLayoutExporter, QgsPointXY, QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QDialog, QLineEdit, QMessageBox
from qgis.utils import iface
from support import FOLDER, IS_AGAIN, SAMPLES, engines, in_one_qgis, saved, scratch, square, wait_until

PROJECT = QgsProject.instance()
_PLAIN = {"electrical.layout": "none"}
"""For speed."""


def start(side=200, **entries):
    """A project with one parcel, and a plant of trackers on it."""
    land = saved(scratch({"north": square(side=side), "<b>south</b>": square(0, -300)}))
    open_panel()
    look_at(side)
    land.selectByIds([1])
    for key, text in {"layout.mount": "tracker-1v", **entries}.items():
        enter(key, text)
    press("design")
    assert not message(), message()
    return land


def parcel():
    return next(plant("parcels").getFeatures())


def assert_figures_are_the_maps():
    parcels, tables = list(plant("parcels").getFeatures()), list(plant("tables").getFeatures())
    assert figure("tables") == len(tables) == plant("tables").featureCount(), (figure("tables"), len(tables), message())
    assert sum(each["modules"] for each in tables) == sum(each["modules"] for each in parcels)
    for name, column, unit in (("mwp", "dc_kwp", 1e3), ("gwh", "energy_mwh", 1e3), ("capex", "capex", 1e6)):
        assert abs(figure(name) - sum(each[column] for each in parcels) / unit) <= 0.005, name


def covered(layer):
    return QgsGeometry.unaryUnion([each.geometry() for each in layer.getFeatures()])


def box(left, low, right, high):
    return [(left, low), (right, low), (right, high), (left, high)]


def exported(folder):
    """Press Export, and give the tables of the shapefile."""
    press("export")
    dialog = panel().findChild(QDialog)
    dialog.findChild(QLineEdit).setText(str(folder))
    picture("export", dialog)
    dialog.accept()
    settle()
    assert f"in {folder}" in message(), message()
    (path,) = folder.glob("*tables*.shp")
    return QgsVectorLayer(str(path))


def check_four_clicks_give_a_plant_which_follows_its_fields_to_shapefiles():
    panel().hide()
    saved(scratch({"north": square(side=200), "south": square(0, -300)}))
    look_at(200)
    open_panel()  # 1
    picture("empty")
    press("select")  # 2
    click_map(100, 100)  # 3
    settle()
    assert find("selected").text() == "1 selected", find("selected").text()
    press("design", wait=False)  # 4
    assert find("progress").isVisible() and not find("mwp").isVisible(), "the click must not wait for the engine"
    settle()
    assert (parcel()["parcel"], plant("parcels").featureCount()) == ("north", 1)
    assert_figures_are_the_maps()
    assert (
        abs(figure("pr") - 100 * parcel()["kwh_kwp"] / parcel()["poa_kwh_m2"]) <= 0.05
        and abs(figure("lcoe_mwh") - parcel()["lcoe_mwh"]) <= 0.05
    )
    assert find("project.preset").currentText() == "utility" and plant("roads").featureCount()
    picture("plant")

    engine, tables = engines(), plant("tables")
    enter("electrical.layout", "none", wait=False)
    enter("layout.mount", "tracker-1v")
    tables.renderer().updateCategoryLabel(0, "my own label")
    enter("layout.pitch", "7,5")
    assert parcel()["pitch_m"] == 7.5 and plant("tables") is tables and engines() == engine
    assert tables.renderer().categories()[0].label() == "my own label"
    assert_figures_are_the_maps()

    enter("layout.pitch", "-3")
    assert "“Pitch” cannot be -3" in message() and parcel()["pitch_m"] == 7.5, message()
    picture("refused")
    enter("layout.pitch", "9", wait=False)
    enter("layout.pitch", "8")
    assert parcel()["pitch_m"] == 8 and not message(), message()
    enter("search", "albedo")
    before = figure("gwh")
    enter("energy.albedo", "0.6")
    assert figure("gwh") > before
    picture("search")
    press("energy.albedo:reset")
    assert figure("gwh") == before
    enter("search", "")
    assert exported(FOLDER / "first").featureCount() == figure("tables")


@in_one_qgis
def check_the_plant_follows_what_is_drawn():
    open_panel()
    look_at(220)
    enter("layout.mount", "tracker-1v")
    enter("electrical.layout", "none")
    draw("parcel", *box(0, 0, 220, 220))
    assert abs(parcel()["area_ha"] - 4.84) < 0.1, message()
    whole, hole = figure("mwp"), QgsGeometry.fromWkt(square(62, 62, 46))
    draw("exclusion", *box(60, 60, 110, 110))
    assert figure("mwp") < whole and not covered(plant("tables")).intersects(hole), message()
    draw("road", (150, 2), (150, 218))
    on_road = QgsGeometry.fromPointXY(QgsPointXY(EAST + 150, NORTH + 110))
    assert covered(plant("roads")).contains(on_road) and not covered(plant("tables")).contains(on_road), message()
    draw("gate", (220, 30))
    draw("poi", (0, 200))
    press("electrical.layout:reset")
    for table, kind, x, y in (("fence", "gate", 220, 30), ("equipment", "substation", 0, 200)):
        point = QgsGeometry.fromPointXY(QgsPointXY(EAST + x, NORTH + y))
        assert min(each.geometry().distance(point) for each in plant(table).getFeatures(f"kind = '{kind}'")) < 25, kind
    picture("drawn")
    press("exclusion:erase")
    assert covered(plant("tables")).intersects(hole)
    assert_figures_are_the_maps()


def check_edits_by_hand_are_counted_marked_and_never_lost():
    start(**_PLAIN)
    count, power, tables = figure("tables"), figure("mwp"), plant("tables")
    press("move")
    middle = QgsGeometry.fromWkt(square(80, 40, 30))
    gone = [each.id() for each in tables.getFeatures() if each.geometry().intersects(middle)]
    assert gone
    tables.deleteFeatures(gone)
    enter("finance.tariff", "70")
    assert "not saved" in message() and tables.isModified(), message()
    iface.actionSaveActiveLayerEdits().trigger()
    settle()
    assert figure("tables") == count - len(gone) and figure("mwp") < power and tables.isEditable(), message()
    assert_figures_are_the_maps()

    draw("fill", *box(60, -10, 130, 210))
    picture("filled")
    assert figure("mwp") == power and "Added" in message() and not find("faults").isVisible(), (
        power,
        figure("mwp"),
        message(),
    )
    before = {each["table_id"]: each.geometry().centroid().asPoint() for each in tables.getFeatures()}
    picked = min(before.values(), key=lambda point: point.distance(EAST + 100, NORTH + 60))
    draw("slide", (picked.x() - EAST, picked.y() - NORTH), (picked.x() - EAST + 1, picked.y() - NORTH - 45))
    steps = [each.geometry().centroid().asPoint() - before[each["table_id"]] for each in tables.getFeatures()]
    moved = [step for step in steps if step.length() > 1e-3]
    assert moved and all(abs(step.y() + 45) < 1 and abs(step.x()) < 0.4 for step in moved), (moved, message())

    assert find("faults").isVisible()
    notes = reach("notes")
    click(notes.viewport(), notes.visualItemRect(notes.item(0)).center())
    places = [each.geometry().asPoint() for each in plant("notes").getFeatures("severity = 'error'")]
    assert min(place.distance(CANVAS.center()) for place in places) < 0.01 and CANVAS.scale() < 1000
    picture("faults")

    edited, cost = covered(tables), figure("capex")
    enter("costs.module_per_w", "0.3")
    assert figure("capex") > cost and covered(tables).symDifference(edited).area() < 0.01, message()
    enter("layout.pitch", "9")
    assert parcel()["pitch_m"] == 9 and "kept as the variant “Edited by hand”" in message(), message()
    click_variant(0)
    assert covered(tables).symDifference(edited).area() < 0.01


def check_the_plant_stays_on_the_map_if_editing_begins_while_it_is_drawn():
    """That race leaves QGIS a reader from before the file was in WAL mode. Here one is left on purpose."""
    start(120, **_PLAIN)
    tables = plant("tables")
    tables.selectByIds([1])
    assert_figures_are_the_maps()
    with contextlib.closing(sqlite3.connect(str(panel().desk.book.shown.file))) as database:
        database.execute("PRAGMA journal_mode = WAL")
        database.execute("SELECT * FROM tables").fetchall()
        tables.editingStarted.emit()
        settle()
        assert_figures_are_the_maps()
    assert tables.selectedFeatureIds() == [1]


def check_variants_are_compared_exported_printed_and_saved_with_the_project():
    start(**_PLAIN, **{"layout.pitch": "6"})
    dense = figure("mwp"), figure("tables")
    enter("name", "<i>6 m</i> [% 1 %]/..")
    enter("layout.pitch", "10")
    draw("exclusion", *box(20, 20, 60, 60))
    wide = figure("mwp"), figure("tables")
    table = reach("variants")
    assert [float(table.item(0, place).text()) for place in range(table.columnCount())] == [dense[0], wide[0]]
    picture("variants")
    for place, (power, count), pitch in ((0, dense, "6"), (1, wide, "10")):
        click_variant(place)
        assert (figure("mwp"), find("layout.pitch").currentText()) == (power, pitch)
        assert find("exclusion:erase").isEnabled() == bool(place)
        assert_figures_are_the_maps()
        assert exported(FOLDER / f"variant {place}").featureCount() == count
    click_variant(0)
    if not IS_AGAIN:
        with mock.patch.object(QDesktopServices, "openUrl", return_value=True) as opened:
            press("report")
        assert f"{dense[0]:.2f}" in Path(opened.call_args[0][0].toLocalFile()).read_text("utf-8")

    with mock.patch.object(iface, "openLayoutDesigner"):
        press("print")
    (sheet,) = PROJECT.layoutManager().layouts()
    assert f"{dense[0]:.2f} MWp" in sheet.itemById("figures").currentText()
    assert sheet.itemById("title").currentText().endswith("[% 1 %]/..")
    assert sheet.itemById("map").extent().contains(plant("parcels").extent())
    assert sheet.itemById("legend").linkedMap() is sheet.itemById("scale").linkedMap() is sheet.itemById("map")
    if os.environ.get("CHECKS_PICTURES"):
        options = QgsLayoutExporter.ImageExportSettings()
        options.dpi = 90
        QgsLayoutExporter(sheet).exportToImage(f"{os.environ['CHECKS_PICTURES']}/print.png", options)
    click_variant(1)
    assert f"{wide[0]:.2f} MWp" in sheet.itemById("figures").currentText()

    (FOLDER / "job").mkdir()
    assert PROJECT.write(str(FOLDER / "job" / "site.qgz"))
    PROJECT.clear()
    assert not find("mwp").isVisible()
    shutil.move(str(FOLDER / "job"), str(FOLDER / "moved"))
    assert PROJECT.read(str(FOLDER / "moved" / "site.qgz"))
    settle()
    assert str(FOLDER / "moved" / "site_layouts") in plant("tables").source() and not message(), message()
    assert (figure("mwp"), find("layout.pitch").currentText()) == (wide[0], "10")
    press("design")
    assert (figure("mwp"), figure("tables")) == wide, message()
    click_variant(0)
    file = panel().desk.book.shown.file
    with mock.patch.object(QMessageBox, "question", return_value=QMessageBox.StandardButton.Yes):
        press("delete")
    assert figure("mwp") == wide[0] and not file.exists() and reach("variants").columnCount() == 1


@in_one_qgis
def check_terrain_and_a_layer_to_keep_clear_of():
    land = PROJECT.addMapLayer(QgsVectorLayer(str(SAMPLES / "hill.gpkg"), "hill"))
    raster = PROJECT.addMapLayer(QgsRasterLayer(str(SAMPLES / "hill.tif"), "heights"))
    centre = land.extent().center()
    trees = scratch({25: f"POINT({centre.x()} {centre.y()})"}, "Point", "keep:integer", "trees")
    trees.setCrs(land.crs())
    open_panel()
    for key, text in (("layout.mount", "tracker-1v"), ("electrical.layout", "none"), ("dem", raster.id())):
        enter(key, text)
    menu = reach("add_exclusion").menu()
    menu.aboutToShow.emit()
    next(action for action in menu.actions() if action.text() == "trees").trigger()
    enter("distance", "keep")
    press("design")
    assert plant("contours").featureCount() and "slope_pct" in plant("tables").fields().names(), message()
    assert covered(plant("tables")).distance(QgsGeometry.fromPointXY(centre)) > 24.9
    reach("distance")
    picture("terrain")
    PROJECT.removeMapLayer(trees)
    press("design")
    assert "has left the project" in message(), message()


@in_one_qgis
def check_cancel_and_a_kill_leave_the_last_layout_whole():
    start(**_PLAIN)
    before, path = figure("tables"), panel().desk.book.shown.file
    (engine,) = engines()
    halted = []

    def halt(percent):  # or it might end first
        if percent and not halted:
            os.kill(engine, signal.SIGSTOP)
            halted.append(percent)

    panel().desk.worker.progressed.connect(halt, Qt.ConnectionType.DirectConnection)
    enter("layout.pitch", "best", wait=False)
    wait_until(lambda: halted)
    picture("working", panel())
    press("cancel", wait=False)
    QTimer.singleShot(200, lambda: os.kill(engine, signal.SIGCONT))
    settle()
    assert engines() == [engine]
    assert "Stopped" in message() and figure("tables") == before, message()
    assert_figures_are_the_maps()

    # A reader keeps the engine from committing, so that it is killed with its write begun and not ended.
    reader = sqlite3.connect(str(path), isolation_level=None)
    reader.execute("BEGIN")
    reader.execute("SELECT * FROM tables").fetchone()
    enter("layout.pitch", "12", wait=False)
    wait_until(Path(f"{path}-journal").exists, 60)
    os.kill(engine, signal.SIGKILL)
    reader.close()
    settle()
    assert "stopped unexpectedly" in message() and figure("tables") == before, message()
    picture("crashed", panel())
    plant("tables").reload()
    assert_figures_are_the_maps()
    press("design")
    assert parcel()["pitch_m"] == 12 and engines() != [engine] and not message(), message()
