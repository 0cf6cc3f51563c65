"""What the checks inside QGIS share."""

import importlib
import json
import os
import subprocess
import sys
import time
import traceback
from pathlib import Path

import processing
from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)

FOLDER = Path(os.environ["CHECKS_FOLDER"])
SAMPLES = Path(__file__).parents[3] / "sample_parcels"
QUICK = {"MOUNT": [0], "WITH_REPORT": False}


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.lines, self.percents = [], []
        self.progressChanged.connect(self.percents.append)

    def pushInfo(self, text):
        self.lines.append(text)

    pushWarning = pushDebugInfo = pushInfo

    def reportError(self, text, fatalError=False):
        self.lines.append(text)

    def __str__(self):
        return "\n".join(self.lines)


def square(x=0, y=0, side=150):
    x, y = 461000 + x, 4377000 + y
    return f"POLYGON(({x} {y}, {x + side} {y}, {x + side} {y + side}, {x} {y + side}, {x} {y}))"


def feature(layer, wkt, *attributes):
    made = QgsFeature(layer.fields())
    made.setGeometry(QgsGeometry.fromWkt(wkt))
    made.setAttributes(list(attributes))
    return made


def scratch(shapes, kind="Polygon", column="name:string", name="land"):
    """A scratch layer in the project, with a feature for each value of its one column."""
    layer = QgsVectorLayer(f"{kind}?crs=EPSG:25830&field={column}", name, "memory")
    assert layer.dataProvider().addFeatures([feature(layer, wkt, value) for value, wkt in shapes.items()])[0]
    return QgsProject.instance().addMapLayer(layer)


def rows(path, table):
    layer = QgsVectorLayer(f"{path}|layername={table}")
    assert layer.isValid(), f"{path} has no {table}"
    return list(layer.getFeatures())


def tables_of(path):
    return [(each.attributes(), each.geometry().asWkt(6)) for each in rows(path, "tables")]


def command_line(*arguments):
    command = [os.environ["CHECKS_PYTHON"], "-I", "-m", "layoutopt", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def refusal(algorithm, **parameters):
    try:
        processing.run(f"layoutopt:{algorithm}", parameters)
    except QgsProcessingException as error:
        assert "Traceback" not in str(error), error
        return str(error)
    raise AssertionError(f"{parameters} was not refused")


def run_checks():
    """Run each function called check_…, in order, and write down how it went."""
    verdicts = {}
    try:
        module = importlib.import_module(os.environ["CHECKS_MODULE"])
    except Exception:
        verdicts["import"] = traceback.format_exc()
    else:
        for name, check in vars(module).items():
            if name.startswith("check_"):
                start, verdicts[name] = time.monotonic(), None
                try:
                    QgsProject.instance().clear()
                    check()
                except Exception:
                    verdicts[name] = traceback.format_exc()
                print(f"{name}: {time.monotonic() - start:.1f} s", file=sys.__stderr__, flush=True)
    (FOLDER / "verdicts.json").write_text(json.dumps(verdicts), "utf-8")
    os._exit(0)  # QGIS often crashes as it shuts down
