"""The algorithms, with the real engine."""

import os
import time
from pathlib import Path
from unittest import mock

import processing
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsExpression,
    QgsExpressionContextUtils,
    QgsGeometry,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDate
from support import FOLDER, QUICK, SAMPLES, Log, command_line, feature, refusal, rows, scratch, square, tables_of


def design(output, log=None, run=processing.run, **parameters):
    return run("layoutopt:design", {**QUICK, "OUTPUT": str(FOLDER / output), **parameters}, feedback=log or Log())


def shown():
    (group,) = QgsProject.instance().layerTreeRoot().findGroups()
    return {node.name(): node.layer() for node in group.findLayers()}


def check_the_same_tables_as_the_command_line_whatever_qgis_has_in_its_environment():
    source = SAMPLES / "obstacles.gpkg"
    flags = ["--mount=tracker-1v", "--setback=8", "--roads=200", "--pitch=6.5"]
    exclude = f"--exclude={source},layer=obstacles,buffer_field=buffer_m"
    command_line("design", source, "--layer=parcel", exclude, *flags, "-o", FOLDER / "shell.gpkg")
    fields = {"EXCLUDE": [f"{source}|layername=obstacles"], "EXCLUDE_FIELD": "buffer_m", "ROADS": 200, "PITCH": 6.5}
    with mock.patch.dict(os.environ, PYTHONHOME=str(FOLDER), PYTHONPATH="/usr/lib/python3/dist-packages"):
        results = design("same.gpkg", INPUT=f"{source}|layername=parcel", SETBACK=8, **fields)
    assert len(tables_of(results["OUTPUT"])) > 100
    assert tables_of(results["OUTPUT"]) == tables_of(FOLDER / "shell.gpkg")
    assert results["MWP"] == rows(results["OUTPUT"], "parcels")[0]["dc_kwp"] / 1000
    assert QgsVectorLayer(results["TABLES"]).featureCount() == len(tables_of(results["OUTPUT"]))


def check_a_selection_with_unsaved_edits_curves_a_crossed_outline_and_a_custom_crs():
    layer = scratch({"left out": square(), "moved": square(200), "tiny": square(0, 400, 3)}, "CurvePolygon")
    own = "+proj=tmerc +lat_0=0 +lon_0=-3.3 +k=1 +x_0=460000 +y_0=0 +ellps=GRS80 +units=m +no_defs"
    layer.setCrs(QgsCoordinateReferenceSystem.fromProj(own))
    layer.startEditing()
    layer.changeGeometry(2, QgsGeometry.fromWkt(square(200, side=100)))
    disc = "CURVEPOLYGON(CIRCULARSTRING(462000 4377000, 462200 4377000, 462000 4377000))"
    crossed = "POLYGON((463000 4377000, 463200 4377200, 463200 4377000, 463000 4377200, 463000 4377000))"
    layer.addFeatures([feature(layer, disc, "<b>Peñón</b>"), feature(layer, crossed, "crossed")])
    layer.selectByExpression("name <> 'left out'")
    log = Log()
    path = design("selected.gpkg", log, INPUT=QgsProcessingFeatureSourceDefinition(layer.id(), True))["OUTPUT"]
    layer.rollBack()
    parcels = {each["parcel"]: each for each in rows(path, "parcels")}
    expected = {"moved": 1, "tiny": 0.0009, "<b>Peñón</b>": 3.14159, "crossed": 2}
    assert set(parcels) == set(expected), list(parcels)
    for name, area_ha in expected.items():
        assert abs(parcels[name]["area_ha"] / area_ha - 1) < 1e-4, (name, parcels[name]["area_ha"])
    assert parcels["tiny"]["status"] == "empty"
    assert QgsVectorLayer(f"{path}|layername=tables").crs().toProj().startswith(own)
    assert "3 of 4 parcels have a plant" in str(log) and "Note: parcel crossed" in str(log), log
    assert log.percents == sorted(log.percents) and len(set(log.percents)) > 1, log.percents


def check_the_result_loads_in_one_styled_group_and_can_be_replaced_while_open():
    land, load = scratch({"north": square(side=300)}), processing.runAndLoadResults
    currency = "R'$\\<&"
    design("open.gpkg", run=load, INPUT=land, ROADS=100, SET=f"costs.currency={currency}")
    layers = shown()
    assert list(layers) == ["Parcels", "Tables", "Roads", "Usable land", "Mounts compared"], list(layers)
    assert [each.value() for each in layers["Tables"].renderer().categories()] == ["1Vx56", "1Vx28"]
    (parcel,) = layers["Parcels"].getFeatures()
    context = QgsExpressionContextUtils.createFeatureBasedContext(parcel, parcel.fields())
    label = QgsExpression(layers["Parcels"].labeling().settings().fieldName).evaluate(context)
    figures = f"{parcel['dc_kwp'] / 1000:.2f} MWp, {parcel['energy_mwh'] / 1000:.2f} GWh a year"
    assert label == f"north\n{figures}\nLCOE {parcel['lcoe_mwh']:.1f} {currency}/MWh", label
    assert layers["Parcels"].labelsEnabled()
    assert "Choose the layer that has the parcels" in refusal("design", INPUT=layers["Tables"], OUTPUT="again.gpkg")

    results = design("open.gpkg", run=load, INPUT=land, MOUNT=[3])
    assert results["OUTPUT"] == str(FOLDER / "open.gpkg")
    assert [path.name for path in FOLDER.glob("**/open*.gpkg")] == ["open.gpkg"]
    assert list(shown()) == ["Parcels", "Tables", "Usable land", "Mounts compared"], list(shown())
    (parcel,), tables = shown()["Parcels"].getFeatures(), shown()["Tables"]
    assert tables is layers["Tables"], "print layouts that show the layer would lose it"
    assert parcel["mount"] == "fixed-2v" and tables.featureCount() == parcel["tables"]
    styled = {each.value() for each in tables.renderer().categories() if each.value()}
    assert {each["kind"] for each in tables.getFeatures()} == styled, styled

    message = refusal("design", INPUT=land, OUTPUT=results["OUTPUT"], SET="layout.setbak_m=3")
    assert "There is no setting layout.setbak_m" in message, message
    assert len(list(tables.getFeatures())) == parcel["tables"], "a failed run must leave the map as it was"

    log = Log()
    folder = processing.run("layoutopt:export", {"INPUT": tables, "OUTPUT": str(FOLDER / "out")}, feedback=log)[
        "OUTPUT"
    ]
    (shapefile,) = Path(folder).glob("*tables*.shp")
    assert QgsVectorLayer(str(shapefile)).featureCount() == parcel["tables"]
    assert shapefile.name in str(log)

    tables.startEditing()
    assert design("open.gpkg", log, INPUT=land)["OUTPUT"] == str(FOLDER / "open_2.gpkg")
    assert "open.gpkg is in use" in str(log) and tables.isEditable() and tables.rollBack()
    assert not [path for path in FOLDER.glob(".layoutopt-*") if path.is_dir()]


def check_terrain_and_a_settings_file():
    settings = Path(processing.run("layoutopt:settings", {"OUTPUT": str(FOLDER / "mine.toml")})["OUTPUT"])
    settings.write_text(settings.read_text("utf-8").replace("# setback_m = 5.0", "setback_m = 60"), "utf-8")
    assert "Choose another name" in refusal("settings", OUTPUT=str(settings))
    fields = {"INPUT": str(SAMPLES / "hill.gpkg"), "DEM": str(SAMPLES / "hill.tif"), "CONFIG": str(settings)}
    path = design("hill.gpkg", run=processing.runAndLoadResults, **fields)["OUTPUT"]
    (parcel,), (usable,) = rows(path, "parcels"), rows(path, "usable")
    assert usable.geometry().distance(QgsGeometry(parcel.geometry().constGet().boundary())) > 59.9
    assert shown()["Contours"].renderer().symbol().color().getRgb()[:3] == (140, 100, 60)


def check_a_model_that_designs_and_exports_a_layer_with_awkward_columns():
    columns = "fid:integer&field=geom:string&field=status:string&field=sold:date&field=owners:string[]&field=lot:string"
    land = scratch({}, "PolygonZ", columns)
    values = [7, "x", "free", QDate(2020, 1, 2), ["Ana", "Bo"]]
    land.dataProvider().addFeatures([feature(land, square(), *values, "A"), feature(land, square(200), *values, "B")])
    model, source = QgsProcessingModelAlgorithm("both"), QgsProcessingModelChildParameterSource
    steps = {
        "design": {**QUICK, "INPUT": land.id(), "ID_FIELD": "lot", "OUT_CRS": "EPSG:32630", "LOAD": False},
        "export": {"INPUT": source.fromChildOutput("design", "PARCELS"), "PARCEL": "B"},
    }
    for name, parameters in steps.items():
        step = QgsProcessingModelChildAlgorithm(f"layoutopt:{name}")
        step.setChildId(name)
        for key, value in parameters.items():
            step.addParameterSources(key, [value if isinstance(value, source) else source.fromStaticValue(value)])
        model.addChildAlgorithm(step)
    results = processing.run(model, {}, feedback=Log())["CHILD_RESULTS"]
    assert [each["in_status"] for each in rows(results["design"]["OUTPUT"], "parcels")] == ["free", "free"]
    (shapefile,) = Path(results["export"]["OUTPUT"]).glob("land*tables*.shp")
    tables = QgsVectorLayer(str(shapefile))
    assert ({each["parcel"] for each in tables.getFeatures()}, tables.crs().authid()) == ({"B"}, "EPSG:32630")


def check_a_study():
    fields = {"LOCATION": "461000,4377000 [EPSG:25830]", "MOUNT": 0, "OUTPUT": str(FOLDER / "study.html")}
    page = Path(processing.run("layoutopt:study", fields)["OUTPUT"]).read_text("utf-8")
    assert "39.5" in page and "tracker-1v" in page


def _processes_in(session):
    found = []
    for path in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, _, _, own = path.read_text().rpartition(")")[2].split()[:4]
        except OSError:
            continue
        if own == session and state != "Z":
            found.append(path.parent.name)
    return found


def check_cancel_stops_the_engine_and_its_workers():
    land, log, seen = scratch({str(i): square(i % 30 * 200, i // 30 * 200) for i in range(900)}), Log(), {}

    def cancel():
        (seen["engine"],) = Path(f"/proc/self/task/{os.getpid()}/children").read_text().split()
        seen["processes"], seen["at"] = _processes_in(seen["engine"]), time.monotonic()
        log.cancel()

    log.progressChanged.connect(cancel)
    results = design("cancelled.gpkg", log, INPUT=land, SEARCH=[0])
    assert time.monotonic() - seen["at"] < 6
    assert not results and "Stopped." in log.lines, (results, str(log))
    assert len(seen["processes"]) > 1 or os.cpu_count() == 1
    time.sleep(0.3)
    assert not _processes_in(seen["engine"])
    assert not list(FOLDER.glob("*cancelled*"))


def check_a_file_that_is_no_layout_is_left_alone():
    path = FOLDER / "survey.gpkg"
    path.write_bytes((SAMPLES / "hill.gpkg").read_bytes())
    assert "left alone" in refusal("design", INPUT=scratch({"a": square()}), OUTPUT=str(path))
    assert path.read_bytes() == (SAMPLES / "hill.gpkg").read_bytes()
