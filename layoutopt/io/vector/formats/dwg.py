"""DWG drawings, through a converter to DXF that the user has installed: the ODA File Converter or LibreDWG."""

import contextlib
import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from layoutopt.errors import InputError
from layoutopt.io.vector.formats import dxf
from layoutopt.io.vector.layer import Context, Offer

_TIMEOUT_S = 300
_CURE = "In your CAD program, choose Save As (or type DXFOUT) and save it as DXF"


def offers(path: Path, context: Context) -> list[Offer]:
    folder = Path(tempfile.mkdtemp(dir=context.scratch))
    # Under a name of ours, which no converter can take for an option.
    source, result = folder / "in" / "drawing.dwg", folder / "out" / "drawing.dxf"
    source.parent.mkdir()
    result.parent.mkdir()
    commands = list(_commands(source, result))
    if not commands:
        raise InputError(
            f"{path.name} is a DWG drawing, and no converter is installed. {_CURE}, "
            "or install the ODA File Converter or LibreDWG (dwg2dxf)."
        )
    shutil.copyfile(path, source)
    for command in commands:
        with contextlib.suppress(subprocess.SubprocessError, OSError, InputError):
            quiet = subprocess.DEVNULL
            subprocess.run(command, cwd=folder, stdin=quiet, stdout=quiet, stderr=quiet, timeout=_TIMEOUT_S, check=True)
            return dxf.offers(path, context, result)
    tried = " and ".join(Path(command[0]).stem for command in commands)
    raise InputError(f"{path.name} is a DWG drawing that {tried} could not convert. {_CURE}.")


def _commands(source: Path, result: Path) -> Iterator[list[str]]:
    # Its installers for Windows and macOS leave it off the PATH.
    places = [
        *sorted(Path(os.environ.get("PROGRAMFILES", "/opt"), "ODA").glob("ODAFileConverter*"), reverse=True),
        Path("/Applications/ODAFileConverter.app/Contents/MacOS"),
    ]
    name = "ODAFileConverter"
    if program := shutil.which(name) or shutil.which(name, path=os.pathsep.join(map(str, places))):
        yield [program, str(source.parent), str(result.parent), "ACAD2018", "DXF", "0", "1"]  # no subfolders; audit
    if program := shutil.which("dwg2dxf"):
        yield [program, "-y", "-o", str(result), str(source)]
