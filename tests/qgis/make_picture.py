"""Take docs/images/qgis.png.

python -m tests.qgis.make_picture
"""

import sys
import tempfile
from pathlib import Path

from PIL import Image

from scripts.build_plugin import ROOT, build_zip
from tests.qgis.desktop import SYSTEM, Qgis

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        qgis = Qgis(SYSTEM, Path(name, "qgis"))
        # QGIS marks every layer in its temporary folder as one that will be lost, so it gets another.
        Path(name, "temporary").mkdir()
        qgis.variables |= {"CHECKS_PICTURES": str(ROOT / "docs/images"), "TMPDIR": str(Path(name, "temporary"))}
        verdicts = qgis.check(build_zip(Path(name)), "portrait")
    if failures := "".join(verdict["failure"] for verdict in verdicts.values()):
        sys.exit(failures)
    picture = ROOT / "docs/images/qgis.png"
    Image.open(picture).convert("RGB").quantize(256, Image.Quantize.FASTOCTREE).save(picture, optimize=True)
