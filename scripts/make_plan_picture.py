"""Draw docs/images/plan.png: the `utility` plant on the sample parcel with obstacles."""

import shutil
import tempfile
from pathlib import Path

import layoutopt

ROOT = Path(__file__).parents[1]
SAMPLE = ROOT / "sample_parcels" / "obstacles.gpkg"


def main() -> None:
    layout = layoutopt.design(SAMPLE, preset="utility", exclude=f"{SAMPLE},layer=obstacles,buffer_field=buffer_m")
    with tempfile.TemporaryDirectory() as folder:
        (picture,) = layout.export("png", folder)
        shutil.copyfile(picture, ROOT / "docs" / "images" / "plan.png")


if __name__ == "__main__":
    main()
