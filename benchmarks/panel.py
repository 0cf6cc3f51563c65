"""A change of pitch in the QGIS panel, from the key to the redrawn map, against a cold command for the same plant.

python -m benchmarks.panel [PREFIX]    (of a QGIS; default: /usr)
"""

import statistics
import sys
import tempfile
from pathlib import Path

from scripts.build_plugin import build_zip
from tests.qgis.desktop import SYSTEM, Qgis

GOALS = {"none": "a third", "string": "a half"}


def main(prefix: Path, scratch: Path) -> None:
    verdicts = Qgis(prefix, scratch / "qgis").check(build_zip(scratch), "timings")
    if failures := [verdict["failure"] for verdict in verdicts.values() if verdict["failure"]]:
        sys.exit("\n".join(failures))
    for electrics, runs in verdicts["check_a_change_of_pitch"]["result"].items():
        middle = {name: statistics.median(run[name] for run in runs) for name in runs[0]}
        print(f"35 ha, three mounts, electrics: {electrics} (goal: at most {GOALS[electrics]} of the command)")
        for clock in ("wall", "cpu"):
            panel_s, command_s = middle[f"panel_{clock}_s"], middle[f"command_{clock}_s"]
            print(f"  {clock:4}  panel {panel_s:.2f} s, command {command_s:.2f} s: {panel_s / command_s:.2f}")
        print(f"  of which QGIS {middle['qgis_cpu_s']:.2f} s; its window was busy for at most", end=" ")
        print(f"{max(run['busy_s'] for run in runs):.2f} s at a stretch")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(sys.argv[1]) if sys.argv[1:] else SYSTEM, Path(name))
