"""Make the tutorials' pictures, and write what their blocks print into them.

    python -m scripts.make_tutorials [ranking] [construction] [qgis]

It needs the `test` extra, poppler's pdftoppm, and for `qgis` what the plugin's tests need.
"""

import importlib
import subprocess
import sys
import tempfile
from pathlib import Path

import matplotlib
from PIL import Image

from scripts.build_plugin import build_zip
from scripts.tutorial import ROOT, TUTORIALS, follow

_WIDTH_PX = 1400
_PICTURES = {
    "ranking": {"ranking.png": "ranking", "best.png": "best"},
    "construction": {"hill_layout.png": "designed", "faults.png": "faults", "sheet.png": "sheet"},
    "qgis": {f"tutorial-{name}.png": name for name in ("plant", "terrain", "variants")},
}


def _run_blocks(name: str, folder: Path) -> None:
    page = TUTORIALS / f"{name}.md"
    text = page.read_text("utf-8")
    for (start, end), _, printed in reversed(list(follow(page, folder))):
        text = text[:start] + printed + text[end:]
    page.write_text(text, "utf-8")
    for drawings in folder.glob("construction/*.pdf"):
        subprocess.run(["pdftoppm", "-png", "-singlefile", "-r", "100", drawings, folder / "sheet"], check=True)


def _run_qgis(folder: Path) -> None:
    desktop = importlib.import_module("tests.qgis.desktop")
    qgis = desktop.Qgis(desktop.SYSTEM, folder / "qgis")
    qgis.variables["CHECKS_PICTURES"] = str(folder)
    for verdict in qgis.check(build_zip(folder), "tutorial_checks").values():
        if verdict["failure"]:
            sys.exit(verdict["failure"])


def _keep(source: Path, name: str) -> None:
    """With a palette, which takes a third of the room."""
    picture = Image.open(source).convert("RGB")
    picture.thumbnail((_WIDTH_PX, _WIDTH_PX))
    picture.quantize(256, Image.Quantize.FASTOCTREE).save(ROOT / f"docs/images/tutorial-{name}.png", optimize=True)


if __name__ == "__main__":
    matplotlib.use("agg")
    for tutorial in sys.argv[1:] or _PICTURES:
        with tempfile.TemporaryDirectory() as scratch:
            if tutorial == "qgis":
                _run_qgis(Path(scratch))
            else:
                _run_blocks(tutorial, Path(scratch))
            for file, kept in _PICTURES[tutorial].items():
                _keep(Path(scratch, file), kept)
