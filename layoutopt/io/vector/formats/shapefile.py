"""Esri shapefiles, with sidecars that are missing, in another case or in a legacy code page."""

import codecs
import functools
import shutil
import tempfile
from pathlib import Path

from layoutopt.errors import InputError
from layoutopt.io.vector.files import prj_crs, sidecar
from layoutopt.io.vector.formats.gdal import is_plain, read_layer, session
from layoutopt.io.vector.layer import GUESSED_CODE_PAGE, Context, Layer, Offer
from layoutopt.model.note import Note, note

_SAMPLE_BYTES = 2**24
_NO_CODE_PAGE = (0, 0x57)  # 0x57 is "the system's own", which many writers put on anything


def offers(path: Path, context: Context) -> list[Offer]:
    return [Offer(path.stem, functools.partial(_load, path, context))]


def _load(path: Path, context: Context) -> Layer:
    with path.open("rb") as file:
        if 2 * int.from_bytes(file.read(28)[24:], "big") > path.stat().st_size:
            raise InputError(f"{path.name} is cut short. Export or copy it again.")
    parts = {suffix: part for suffix in (".shx", ".dbf", ".prj", ".cpg") if (part := sidecar(path, suffix))}
    encoding, remarks = _encoding(parts, context.options.encoding)
    source = path.absolute()
    is_usual = path.suffix == ".shp" and all(part == path.with_suffix(suffix) for suffix, part in parts.items())
    if not (is_usual and is_plain(path) and ".shx" in parts):
        # GDAL writes a missing index beside the file, and that must not be in the user's folder.
        source = Path(tempfile.mkdtemp(dir=context.scratch)) / "input.shp"
        for suffix, part in {**parts, ".shp": path}.items():
            shutil.copyfile(part, source.with_suffix(suffix))
    with session(path.name, SHAPE_RESTORE_SHX="NO" if ".shx" in parts else "YES"):
        try:
            layer = read_layer(str(source), 0, None, context, encoding=encoding)
        except UnicodeError:
            layer = read_layer(str(source), 0, None, context, encoding=context.options.encoding or "cp1252")
            remarks = [note("code-page-wrong")]
    if ".dbf" in parts:
        _check_records(path, parts[".dbf"], source.with_suffix(".shx"), len(layer.shapes))
    else:
        remarks.append(note("dbf-missing"))
    layer.crs = layer.crs or prj_crs(path)
    layer.remarks += remarks
    return layer


def _check_records(path: Path, table: Path, index: Path, count: int) -> None:
    """GDAL stops without a word where the table does, which would drop the remaining parcels."""
    with table.open("rb") as file:
        head = file.read(12)
    records, start, width = (int.from_bytes(part, "little") for part in (head[4:8], head[8:10], head[10:12]))
    shapes = (index.stat().st_size - 100) // 8
    if count < shapes and (records < shapes or table.stat().st_size < start + records * width):
        raise InputError(f"{table.name} has fewer records than {path.name} has shapes. Export or copy both again.")


def _encoding(parts: dict[str, Path], given: str | None) -> tuple[str | None, list[Note]]:
    """The code page to force, if the file names none."""
    if ".dbf" not in parts or (".cpg" in parts and parts[".cpg"].stat().st_size):
        return None, []
    if given:
        return given, []
    with parts[".dbf"].open("rb") as file:
        data = file.read(_SAMPLE_BYTES)
    if len(data) < 32 or data[29] not in _NO_CODE_PAGE:
        return None, []
    start = int.from_bytes(data[8:10], "little")
    names = b" ".join(data[at : at + 11].split(b"\0")[0] for at in range(32, start - 31, 32))
    try:
        codecs.getincrementaldecoder("utf-8")().decode(names + b" " + data[start:])
    except UnicodeDecodeError:
        return "cp1252", [GUESSED_CODE_PAGE]
    return "utf-8", []
