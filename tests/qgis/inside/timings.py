"""The measurements of benchmarks/panel.py."""

import os
import subprocess
import time
from pathlib import Path

from hands import CANVAS, enter, message, open_panel, panel, plant, press
from layoutopt_qgis import host
from qgis.core import QgsProject, QgsVectorLayer
from support import FOLDER, SAMPLES, engines, wait_until

LAND = SAMPLES / "granjera.gpkg"


def engine_cpu_s():
    fields = Path(f"/proc/{engines()[0]}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def clocks():
    return time.perf_counter(), time.process_time(), engine_cpu_s(), sum(os.times()[2:4])


def check_a_change_of_pitch():
    QgsProject.instance().addMapLayer(QgsVectorLayer(str(LAND), "land"))
    CANVAS.setPreviewJobsEnabled(True)  # as a user has them
    open_panel()
    press("design")
    runs, redrawn = {}, []
    CANVAS.mapCanvasRefreshed.connect(lambda: redrawn.append(not panel().desk.worker.is_busy))
    for electrics in ("none", "string"):
        enter("electrical.layout", electrics)
        for pitch in ("9", "9.5", "10", "10.5", "11"):
            redrawn.clear()
            start = clocks()
            busy_s = max(enter("layout.pitch", pitch), wait_until(lambda: any(redrawn)))
            drawn = clocks()
            assert next(plant("parcels").getFeatures())["pitch_m"] == float(pitch), message()
            flags = ["--preset=utility", f"--electrical={electrics}", f"--pitch={pitch}", f"-o{FOLDER / pitch}.gpkg"]
            command = [os.environ["CHECKS_PYTHON"], "-m", "layoutopt", "design", LAND, *flags]
            before = clocks()
            subprocess.run(command, env=host.machine().clean, check=True, capture_output=True)
            after = clocks()
            (FOLDER / f"{pitch}.gpkg").unlink()
            run = {"panel_wall_s": drawn[0] - start[0], "command_wall_s": after[0] - before[0], "busy_s": busy_s}
            run |= {"qgis_cpu_s": drawn[1] - start[1], "command_cpu_s": after[3] - before[3]}
            runs.setdefault(electrics, []).append(run | {"panel_cpu_s": run["qgis_cpu_s"] + drawn[2] - start[2]})
    return runs
