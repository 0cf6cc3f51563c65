"""Build the QGIS plugin's zip, with the engine's wheel inside, for "Install from ZIP".

python scripts/build_plugin.py [FOLDER]      (default: dist/)

The official repository of plugins also asks for --email, --repository, --tracker and --homepage.
"""

import argparse
import importlib.util
import re
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Mapping
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# QGIS imports a plugin by its folder's name, which must not shadow the engine's package.
PACKAGE = "layoutopt_qgis"
CONTACTS = ("email", "repository", "tracker", "homepage")


def build_wheel(folder: Path) -> Path:
    if importlib.util.find_spec("hatchling"):  # then the network is not needed
        command = ["hatchling", "build", "--target", "wheel", "--directory", str(folder)]
    else:
        command = ["pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", str(folder), "."]
    done = subprocess.run([sys.executable, "-m", *command], cwd=ROOT, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{done.stderr}\nThe engine's wheel cannot be built. Install hatchling, and run this again.")
    return next(folder.glob("layoutopt-*.whl"))


def _checked(key: str, value: str) -> str:
    if not re.fullmatch(r"[^@\s]+@[^@\s]+\.[^@\s]+" if key == "email" else r"https?://\S+", value):
        sys.exit(
            f"--{key} cannot be {value!r}. Give {'an address' if key == 'email' else 'a URL that starts https://'}."
        )
    return value.replace("%", "%%")  # QGIS reads the file with configparser, to which % is special


def build_zip(folder: Path, contacts: Mapping[str, str] | None = None) -> Path:
    entries = "".join(f"{key}={_checked(key, value)}\n" for key, value in (contacts or {}).items())
    source = ROOT / "qgis_plugin"
    with tempfile.TemporaryDirectory() as scratch:
        wheel = build_wheel(Path(scratch))
        files = {f"wheels/{wheel.name}": wheel.read_bytes(), "LICENSE": (ROOT / "LICENSE").read_bytes()}
    version = wheel.name.split("-")[1]
    metadata = re.sub(r"(?m)^version=.*", f"version={version}", (source / "metadata.txt").read_text("utf-8"))
    files["metadata.txt"] = (metadata + entries).encode()
    for path in [*source.rglob("*.py"), source / "icon.svg"]:
        files[path.relative_to(source).as_posix()] = path.read_bytes()
    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"{PACKAGE}-{version}.zip"
    with zipfile.ZipFile(target, "w") as archive:
        for name, data in sorted(files.items()):
            entry = zipfile.ZipInfo(f"{PACKAGE}/{name}")  # with a fixed date, so the same source gives the same zip
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return target


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Build the QGIS plugin's zip.")
    parser.add_argument("folder", nargs="?", type=Path, default=ROOT / "dist", help="default: dist/")
    for name in CONTACTS:
        parser.add_argument(f"--{name}", help="for metadata.txt; the official repository of plugins asks for it")
    given = vars(parser.parse_args())
    print(build_zip(given["folder"], {name: given[name] for name in CONTACTS if given[name] is not None}))
