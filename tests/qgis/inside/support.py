"""What the checks inside QGIS share."""

import faulthandler
import importlib
import itertools
import json
import os
import signal
import sys
import time
import traceback
from pathlib import Path

import processing
import pyplugin_installer
from qgis import utils
from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QEventLoop, QTimer
from qgis.PyQt.QtWidgets import QApplication, QLabel, QTextEdit

FOLDER = Path(os.environ["CHECKS_FOLDER"])
SAMPLES = Path(__file__).parents[3] / "sample_parcels"
QUICK = {"MOUNT": [0], "WITH_REPORT": False}
IS_AGAIN = bool(os.environ.get("CHECKS_AGAIN"))
"""Another QGIS runs what is slow and does not depend on the version."""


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


def wait_until(condition, limit_s=240):
    """Keep the window alive, and give the most processor time for which it was not."""
    loop, start, ticks = QEventLoop(), time.monotonic(), [time.thread_time()]

    def tick():
        ticks.append(time.thread_time())
        is_over = True  # also if the condition raises
        try:
            is_over = condition() or time.monotonic() - start > limit_s
        finally:
            if is_over:
                loop.quit()

    timer = QTimer(timeout=tick)
    timer.start(20)
    loop.exec()
    timer.stop()
    assert time.monotonic() - start <= limit_s, "timed out"
    return max(after - before for before, after in itertools.pairwise(ticks))


def engines():
    from layoutopt_qgis.engine import client

    return [each.process.pid for each in client.running()]


def refusal(algorithm, **parameters):
    try:
        processing.run(f"layoutopt:{algorithm}", parameters)
    except QgsProcessingException as error:
        assert "Traceback" not in str(error), error
        return str(error)
    raise AssertionError(f"{parameters} was not refused")


def in_one_qgis(check):
    """For a slow check of what does not depend on QGIS's version."""
    check.is_for_one_qgis = True
    return check


def run_checks():
    """Install the zip, run each function called check_…, in order, and write down how it went."""
    faulthandler.enable(sys.__stderr__)
    verdicts, uncaught = {}, []
    sys.excepthook = lambda *error: uncaught.append("".join(traceback.format_exception(*error)))

    def dismiss():
        """A message that nobody answers would hold QGIS for good."""
        box = QApplication.activeModalWidget()
        if box is not None and box is seen.pop():
            words = [each.text() for each in box.findChildren(QLabel)]
            words += [each.toPlainText() for each in box.findChildren(QTextEdit)]
            uncaught.append(f"Unanswered: {words}")
            box.close()
        seen[:] = [box]

    seen, watchdog = [None], QTimer(timeout=dismiss)
    watchdog.start(3000)

    def attempt(name, check):
        start, verdicts[name] = time.monotonic(), {}
        faulthandler.dump_traceback_later(float(os.environ.get("CHECKS_LIMIT_S", 500)), exit=True, file=sys.__stderr__)
        print(name, file=sys.__stderr__, flush=True)
        try:
            verdicts[name]["result"] = check()
        except Exception:
            uncaught.append(traceback.format_exc())
        verdicts[name].update(failure="\n".join(uncaught), seconds=round(time.monotonic() - start, 1))
        print(verdicts[name]["failure"], end="", file=sys.__stderr__, flush=True)
        uncaught.clear()
        QgsProject.instance().clear()

    def run_all():
        pyplugin_installer.instance().installFromZipFile(os.environ["CHECKS_ZIP"])
        assert "layoutopt_qgis" in utils.plugins
        for module in map(importlib.import_module, os.environ["CHECKS_MODULES"].split()):
            for name, check in list(vars(module).items()):
                is_wanted = any(part in name for part in os.environ.get("CHECKS_ONLY", "").split(","))
                is_due = not (IS_AGAIN and hasattr(check, "is_for_one_qgis"))
                if name.startswith("check_") and is_wanted and is_due:
                    attempt(name, check)
                    assert module.__name__ != "setup_checks" or not verdicts[name]["failure"], "there is no engine"

    attempt("installing the zip", run_all)
    (FOLDER / "verdicts.json").write_text(json.dumps(verdicts), "utf-8")
    (FOLDER / "engines.json").write_text(json.dumps(engines()), "utf-8")
    os.kill(os.getpid(), signal.SIGKILL)  # the engine must end even so


def saved(layer):
    """A scratch layer as a file, in its place in the project."""
    (FOLDER / "layers").mkdir(exist_ok=True)
    path = FOLDER / "layers" / f"{layer.id()}.gpkg"
    processing.run("native:savefeatures", {"INPUT": layer, "OUTPUT": str(path)})
    made = QgsVectorLayer(str(path), layer.name())
    QgsProject.instance().removeMapLayer(layer)
    return QgsProject.instance().addMapLayer(made)
