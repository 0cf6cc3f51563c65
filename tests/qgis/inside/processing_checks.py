"""The algorithms, with the real engine."""

import time
from pathlib import Path

import processing
from osgeo import gdal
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
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDate
from support import (
    FOLDER,
    QUICK,
    SAMPLES,
    Log,
    engines,
    feature,
    in_one_qgis,
    refusal,
    rows,
    scratch,
    square,
    tables_of,
)

TEMPORARY = "TEMPORARY_OUTPUT"


def design(output, log=None, run=processing.run, **parameters):
    return run("layoutopt:design", {**QUICK, "OUTPUT": str(FOLDER / output), **parameters}, feedback=log or Log())


def shown():
    (group,) = QgsProject.instance().layerTreeRoot().findGroups()
    return {node.name(): node.layer() for node in group.findLayers()}


@in_one_qgis
def check_the_same_tables_as_the_engine_alone():
    source = SAMPLES / "obstacles.gpkg"
    fields = {"EXCLUDE": [f"{source}|layername=obstacles"], "EXCLUDE_FIELD": "buffer_m", "ROADS": 200, "PITCH": 6.5}
    results = design("same.gpkg", INPUT=f"{source}|layername=parcel", SETBACK=8, **fields)
    assert len(tables_of(results["OUTPUT"])) > 100
    assert tables_of(results["OUTPUT"]) == tables_of(FOLDER / "alone.gpkg")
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
    assert list(layers) == ["Notes", "Parcels", "Tables", "Roads", "Usable land", "Mounts compared", "Costs"], list(
        layers
    )
    assert [each.value() for each in layers["Tables"].renderer().categories()][:2] == ["1Vx56", "1Vx28"]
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
    assert list(shown()) == ["Notes", "Parcels", "Tables", "Usable land", "Mounts compared", "Costs"], list(shown())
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
    results = design("open.gpkg", log, INPUT=land, WITH_REPORT=True)
    assert (results["OUTPUT"], results["REPORT"]) == (str(FOLDER / "open_2.gpkg"), str(FOLDER / "open_2.html"))
    assert not (FOLDER / "open.html").exists(), "that is the other design's name"
    assert "open.gpkg is in use" in str(log) and tables.isEditable() and tables.rollBack()
    assert not list(FOLDER.glob(".*layoutopt-*.gpkg*"))


def check_a_settings_file_and_one_raster_of_several_in_a_geopackage():
    settings = Path(processing.run("layoutopt:settings", {"OUTPUT": str(FOLDER / "mine.toml")})["OUTPUT"])
    settings.write_text(settings.read_text("utf-8").replace("# setback_m = 5.0", "setback_m = 60"), "utf-8")
    assert "Choose another name" in refusal("settings", OUTPUT=str(settings))
    rasters = FOLDER / "rasters.gpkg"
    for table, options in (("slope", {"scaleParams": [[0, 1000, 0, 1]]}), ("heights", {})):
        creation = [f"RASTER_TABLE={table}", "APPEND_SUBDATASET=YES"]
        gdal.Translate(str(rasters), str(SAMPLES / "hill.tif"), creationOptions=creation, **options)
    dem = QgsRasterLayer(f"GPKG:{rasters}:heights", "heights")
    fields = {"INPUT": str(SAMPLES / "hill.gpkg"), "DEM": dem, "CONFIG": str(settings)}
    path = design("hill.gpkg", run=processing.runAndLoadResults, **fields)["OUTPUT"]
    (parcel,), (usable,) = rows(path, "parcels"), rows(path, "usable")
    assert usable.geometry().distance(QgsGeometry(parcel.geometry().constGet().boundary())) > 59.9
    assert min(each["z_start_m"] for each in rows(path, "tables")) > 100, "those are not the heights"
    assert shown()["Contours"].renderer().symbol().color().getRgb()[:3] == (140, 100, 60)


@in_one_qgis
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


@in_one_qgis
def check_a_study():
    fields = {"LOCATION": "461000,4377000 [EPSG:25830]", "MOUNT": 0, "OUTPUT": str(FOLDER / "study.html")}
    page = Path(processing.run("layoutopt:study", {**fields, "SET": "study.steps=5"})["OUTPUT"]).read_text("utf-8")
    assert "39.5" in page and "tracker-1v" in page


def check_a_second_run_is_the_one_offered_for_export():
    land = scratch({"a": square()})
    for pitch in (6, 12):
        last = processing.runAndLoadResults(
            "layoutopt:design", {**QUICK, "INPUT": land, "PITCH": pitch, "OUTPUT": TEMPORARY}
        )
    assert QgsProject.instance().layerTreeRoot().children()[0].name() == "Solar plant: land (2)"
    for name, field in (("export", "INPUT"), ("update", "LAYOUT")):
        dialog = processing.createAlgorithmDialog(f"layoutopt:{name}")
        offered = QgsProject.instance().mapLayer(dialog.createProcessingParameters()[field])
        dialog.deleteLater()
        assert offered.source().startswith(last["OUTPUT"]), (offered.source(), last["OUTPUT"])


@in_one_qgis
def check_a_second_run_keeps_the_users_work_and_cancel_keeps_everything():
    land, path, report = scratch({"a": square()}), FOLDER / "work.gpkg", FOLDER / "work.html"
    first = processing.runAndLoadResults("layoutopt:design", {"INPUT": land, "MOUNT": [0], "OUTPUT": str(path)})
    assert first["REPORT"] == str(report) and report.is_file()
    processing.run("native:package", {"LAYERS": [scratch({"well": square(side=5)}, name="mine")], "OUTPUT": str(path)})
    tables = shown()["Tables"]
    count = tables.featureCount()
    tables.startEditing()
    tables.deleteFeature(1)
    assert "not saved" in refusal("update", LAYOUT=tables)
    tables.commitChanges()
    results = processing.run("layoutopt:update", {"LAYOUT": tables}, feedback=Log())
    (parcel,) = shown()["Parcels"].getFeatures()
    assert (parcel["tables"], results["MWP"], results["ERRORS"]) == (count - 1, parcel["dc_kwp"] / 1000, 0)
    page = report.read_bytes()
    assert f"{parcel['dc_kwp']:,.0f}".encode() in page or f"{results['MWP']:.2f}".encode() in page

    class Late(Log):
        def setProgressText(self, text):
            if text.startswith("Writing"):  # the plant is designed by now
                self.cancel()

    before = tables_of(path)
    assert not design(path.name, Late(), INPUT=land, PITCH=12, WITH_REPORT=True)
    assert (tables_of(path), report.read_bytes()) == (before, page)

    design(path.name, INPUT=land, PITCH=12, PRESET=1)
    assert [each["name"] for each in rows(path, "mine")] == ["well"]
    assert tables_of(FOLDER / "work.edited.gpkg") == before != tables_of(path)
    assert rows(path, "roads") and not report.exists(), "utility has roads, and the report was the old plant's"


def check_only_what_is_near_or_selected_is_kept_clear_of():
    from layoutopt_qgis import copies

    land = scratch({"a": square()})
    places = {0: (75, 75), 1: (20, 20), 900: (1000, 75), **{2 + n / 1e4: (3000 + 10 * n, 0) for n in range(3000)}}
    points = {keep: f"POINT({461000 + x} {4377000 + y})" for keep, (x, y) in places.items()}
    trees, log = scratch(points, "Point", "keep:double", "trees"), Log()
    near = copies.Features.of(trees).near(
        copies.Features.of(land), copies.largest(trees, "keep"), land.transformContext(), log
    )
    assert {each["keep"] for each in near.read(log)} == {0, 1, 900}
    trees.selectByIds([2])
    path = design("trees.gpkg", log, INPUT=land, EXCLUDE=[trees], EXCLUDE_BUFFER=10)["OUTPUT"]
    (cleared,) = rows(path, "exclusions")
    assert cleared.geometry().centroid().asPoint().distance(461020, 4377020) < 0.1 and "only what is selected" in str(
        log
    )


@in_one_qgis
def check_a_file_with_a_layer_of_our_name_is_left_alone():
    path, land = FOLDER / "survey.gpkg", scratch({"a": square()}, name="tables")
    processing.run("native:package", {"LAYERS": [land], "OUTPUT": str(path)})
    before = path.read_bytes()
    assert "left alone" in refusal("design", INPUT=land, OUTPUT=str(path))
    assert path.read_bytes() == before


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


@in_one_qgis
def check_cancel_stops_the_engine_and_its_workers():
    land, log, seen = scratch({str(i): square(i % 30 * 200, i // 30 * 200) for i in range(60)}), Log(), {}

    def cancel():
        if seen:
            return
        (seen["engine"],) = map(str, engines())
        seen["processes"] = _processes_in(seen["engine"])
        log.cancel()

    log.progressChanged.connect(cancel)
    results = design("cancelled.gpkg", log, INPUT=land, SEARCH=[0])
    assert not results and "Stopped." in log.lines, (results, str(log))
    assert seen["processes"]
    time.sleep(0.3)
    assert not _processes_in(seen["engine"])
    assert not list(FOLDER.glob("*cancelled*"))
