"""The fields, and what is refused before the engine is started."""

import os
import sys
from unittest import mock

import processing
from layoutopt_qgis import host
from layoutopt_qgis.algorithms import fields, options, rows
from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import (
    NULL,
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsNetworkAccessManager,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsSettings,
    QgsVectorLayer,
)
from support import FOLDER, SAMPLES, refusal, scratch, square

REGISTRY = QgsApplication.processingRegistry()
OUTPUT = str(FOLDER / "plant.gpkg")


def flags(**parameters):
    values = fields.Values(REGISTRY.createAlgorithmById("layoutopt:design"), parameters, QgsProcessingContext())
    return rows.row_flags(values) + options.common_flags(values)


def check_the_public_names():
    land = "INPUT SETBACK EXCLUDE EXCLUDE_BUFFER EXCLUDE_FIELD DEM WEATHER CONFIG OBJECTIVE PVGIS SET MOUNT OUTPUT"
    expected = {
        "design": f"{land} PITCH SEARCH ROADS TARGET_MWP GCR TILT ORIENTATION AZIMUTH PACKING ID_FIELD OUT_CRS "
        "SUMMARY_ONLY WITH_REPORT LOAD PRESET",
        "update": "LAYOUT WEATHER DEM CONFIG SET WITH_REPORT",
        "study": f"{land} LOCATION",
        "export": "INPUT FORMATS OUT_CRS PARCEL OUTPUT",
        "settings": "OUTPUT",
        "setup": "FETCH_PYTHON AFRESH WHEELS PYTHON",
    }
    for name, parameters in expected.items():
        algorithm = REGISTRY.algorithmById(f"layoutopt:{name}")
        assert {each.name() for each in algorithm.parameterDefinitions()} == set(parameters.split()), name
        assert algorithm.shortHelpString() and all(each.help() for each in algorithm.parameterDefinitions())
    assert not {"layoutopt", "shapely", "pvlib"} & set(sys.modules)


def check_fields_at_their_defaults_yield_to_the_settings_file():
    defaults = {
        each.name(): each.defaultValue() for each in REGISTRY.algorithmById("layoutopt:design").parameterDefinitions()
    }
    assert flags() == flags(**defaults) == flags(PITCH=NULL, SEARCH=NULL, WEATHER="") == []


def check_each_field_gives_its_flag():
    found = flags(MOUNT=[2, 4], GCR=0.4, TILT=0, ORIENTATION=1, TARGET_MWP="2", OBJECTIVE=1, PACKING=1, PVGIS=True)
    expected = "mount=fixed-1v mount=dome-1v gcr=0.4 tilt=0.0 azimuth=edge target-mwp=2.0 objective=npv packing=grid"
    assert sorted(found) == sorted(f"--{flag}" for flag in [*expected.split(), "weather=pvgis"]), found
    assert flags(SEARCH="0,2", SET="a.b=1\n\n c.d=x y") == [
        "--pitch=best",
        "--azimuth=best",
        "--set=a.b=1",
        "--set=c.d=x y",
    ]
    assert flags(WEATHER="year.epw") == [f"--weather={FOLDER / 'year.epw'}"]


def check_bad_input_gets_its_cause_and_its_cure():
    land, nowhere = scratch({"a": square(), "b": square(200)}), scratch({"a": square()}, name="sketch")
    nowhere.setCrs(QgsCoordinateReferenceSystem())
    cases = [
        ({"INPUT": QgsProcessingFeatureSourceDefinition(land.id(), True)}, "untick “Selected features only”"),
        ({"INPUT": scratch({})}, "There are no parcels"),
        ({"INPUT": nowhere}, "“sketch” has no coordinate system"),
        ({"EXCLUDE": [nowhere]}, "Set Layer CRS"),
        ({"EXCLUDE": [land], "EXCLUDE_FIELD": "nothing"}, "has a column “nothing”"),
        ({"PITCH": 6, "SEARCH": [0]}, "pitch is set in more than one way"),
        ({"AZIMUTH": 170, "ORIENTATION": 1}, "azimuth is set in more than one way"),
        ({"WEATHER": "year.epw", "PVGIS": True}, "two sources of weather"),
        ({"OUTPUT": str(FOLDER / "plant.shp")}, "in .gpkg"),
        ({"PITCH": 0}, "“Pitch” cannot be"),
    ]
    for parameters, expected in cases:
        message = refusal("design", **{"INPUT": land, "OUTPUT": OUTPUT, **parameters})
        assert expected in message, message
    page = str(FOLDER / "study.html")
    assert "nothing to study" in refusal("study", OUTPUT=page)
    assert "one parcel" in refusal("study", INPUT=land, OUTPUT=page)
    assert "not part of a designed plant" in refusal("export", INPUT=land, OUTPUT=str(FOLDER / "out"))
    assert not list(FOLDER.glob("plant*"))


def check_the_input_is_never_the_output():
    path = FOLDER / "mine.gpkg"
    path.write_bytes((SAMPLES / "hill.gpkg").read_bytes())
    layer = QgsProject.instance().addMapLayer(QgsVectorLayer(str(path), "mine"))
    layer.selectAll()
    for source in (str(path), layer, QgsProcessingFeatureSourceDefinition(layer.id(), True)):
        assert "is an input" in refusal("design", INPUT=source, OUTPUT=str(path))


def check_which_python_is_used():
    land, python = scratch({"a": square()}), os.environ["CHECKS_PYTHON"]
    for wrong in ("/usr/bin/python3", str(FOLDER / "absent")):
        with mock.patch.dict(os.environ, LAYOUTOPT_PYTHON=wrong):
            assert f"{wrong} is not a Python that has layoutopt" in refusal("design", INPUT=land, OUTPUT=OUTPUT)
    with mock.patch.dict(os.environ, LAYOUTOPT_PYTHON=""):
        ProcessingConfig.setSettingValue("LAYOUTOPT_PYTHON", python)
        assert processing.run("layoutopt:setup", {})["ENGINE"] == python
        ProcessingConfig.setSettingValue("LAYOUTOPT_PYTHON", "")


def check_the_proxy_of_qgis_reaches_pip():
    given = {"Enabled": True, "Type": "HttpProxy", "Host": "127.0.0.1", "Port": 3128, "User": "a", "Password": "p@"}
    for name, value in given.items():
        QgsSettings().setValue(f"proxy/proxy{name}", value)
    QgsSettings().setValue("proxy/noProxyUrls", ["https://wheels.invalid/simple"])
    try:
        QgsNetworkAccessManager.instance().setupDefaultProxyAndCache()  # as the options dialog does
        with mock.patch.dict(os.environ, clear=True):
            variables = host.machine().clean
    finally:
        QgsSettings().remove("proxy")
        QgsNetworkAccessManager.instance().setupDefaultProxyAndCache()
    assert (variables["HTTPS_PROXY"], variables["NO_PROXY"]) == ("http://a:p%40@127.0.0.1:3128", "wheels.invalid")
    assert b"BEGIN CERTIFICATE" in host.machine().certificates()
