"""From a path or a GeoDataFrame to the layers that it offers."""

import contextlib
import functools
import importlib
import os
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from shapely.errors import GEOSException

from layoutopt.errors import InputError, SettingsError, choices
from layoutopt.io.vector.archive import Unpacker
from layoutopt.io.vector.files import LIST_SUFFIXES, folder_files, local_path, split_layer
from layoutopt.io.vector.formats.frame import frame_layer
from layoutopt.io.vector.gdal_formats import GDAL_FORMATS
from layoutopt.io.vector.layer import GUESSED_CODE_PAGE, Context, Layer, Offer, drop_absurd
from layoutopt.io.vector.sniff import FORMATS, is_legacy_text, sniff
from layoutopt.io.vector.vicinity import Vicinity
from layoutopt.model.note import note
from layoutopt.settings.input import InputSettings

MAX_NESTING = 3
_TEXT_KINDS = ("corners", "geojson", "kml", "gml", "gpx", "landxml")
# In a folder, a file with one of these suffixes must be readable. Any other may be a manual or metadata.
_DATA_SUFFIXES = (".gpkg", ".shp", ".geojson", ".kml", ".kmz", ".gml", ".fgb", ".parquet", ".dxf", ".zip", ".gdb")
_MAYBE_SUFFIXES = (".json", ".xml", ".landxml", ".geojsonl", ".geoparquet", ".sqlite", ".gz")
# For parcels these count only where there is none of the above, of which they are often a copy or the source.
_OTHER_SUFFIXES = (
    ".gpx",
    ".topojson",
    ".dwg",
    *(suffix for known in GDAL_FORMATS.values() for suffix in known.suffixes),
)
_OTHER_KINDS = ("gpx", "sqlite", "georss", "osm")
_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


def source_name(source: Any) -> str:
    """What messages call an input."""
    if isinstance(source, str | os.PathLike):
        return Path(split_layer(source)[0]).name or str(source)
    return f"The {type(source).__name__}"


def read_layers(
    source: Any,
    layer: str | None,
    options: InputSettings,
    *,
    for_obstacles: bool = False,
    name: str | None = None,
    vicinity: Vicinity | None = None,
) -> dict[str, Layer]:
    """The layer of that name, or with None every layer. `name` is what their notes call the source."""
    name = name or (source_name(source) if isinstance(source, str | os.PathLike) else f"the {type(source).__name__}")
    if not isinstance(source, str | os.PathLike):
        return {"": _finished(frame_layer(source), name)}
    path = local_path(source)
    layer = split_layer(source)[1] if layer is None else layer
    try:
        b"0".decode(options.encoding or "utf-8", "replace")
    except (LookupError, ValueError):
        raise SettingsError(
            f"input.encoding = '{options.encoding}' is no code page. Name one such as cp1250."
        ) from None
    with (
        tempfile.TemporaryDirectory(prefix="layoutopt-", ignore_cleanup_errors=True) as scratch,
        _as_input_errors(path),
    ):
        context = Context(options, Path(scratch), for_obstacles, vicinity)
        offers = _offers(path, context, Unpacker(context.scratch), 0)
        chosen = [offer for offer in offers if offer.is_default] if layer is None else [_named(offers, layer, path)]
        return {offer.name: _finished(offer.load(), name) for offer in chosen}


def _finished(layer: Layer, name: str) -> Layer:
    layer.file = name.replace(";", ",")
    layer.remarks = [note(each.code, **each.values | {"file": layer.file}) for each in layer.remarks]
    return drop_absurd(layer)


@contextlib.contextmanager
def _as_input_errors(path: Path) -> Iterator[None]:
    try:
        with np.errstate(all="ignore"):
            yield
    except GEOSException as error:
        raise InputError(f"{path.name} has shapes that cannot be built ({error}). Export it again.") from None
    except OSError as error:
        raise InputError(
            f"{path} cannot be read ({error.strerror or error}). Check its permissions, and the free space on disk."
        ) from error


def _named(offers: list[Offer], name: str, path: Path) -> Offer:
    found = [offer for offer in offers if offer.name == name]
    found = found or [offer for offer in offers if offer.name.casefold() == name.casefold()]
    if not found:
        raise InputError(f"{path.name} has no layer '{name}'. {choices(name, [offer.name for offer in offers])}")
    return found[0]


def _offers(path: Path, context: Context, unpacker: Unpacker, depth: int) -> list[Offer]:
    kind = sniff(path)
    if kind not in ("zip", "gzip", "folder"):
        reader = importlib.import_module(f"layoutopt.io.vector.formats.{'gdal' if kind in GDAL_FORMATS else kind}")
        own: list[Offer] = reader.offers(path, context)
        if kind in _TEXT_KINDS and not context.options.encoding and is_legacy_text(path):
            return [offer._replace(load=functools.partial(_with_guess, offer)) for offer in own]
        return own
    if depth >= MAX_NESTING:
        raise InputError(f"{path.name} lies inside {MAX_NESTING} other archives. Unpack it yourself.")
    folder = path if kind == "folder" else unpacker.unpack(path, kind)
    files = _data_files(folder, for_obstacles=context.for_obstacles)
    if not files:
        raise InputError(f"{path.name} holds no boundary file. It needs one of: {FORMATS}.")
    if len(files) > 1 and all(file.suffix.lower() == ".kml" for file in files):
        kml = importlib.import_module("layoutopt.io.vector.formats.kml")
        return kml.joint_offers(files, path.stem, context)
    found = []
    for file in files:
        try:
            found += [(file, offer) for offer in _offers(file, context, unpacker, depth + 1)]
        except InputError as error:
            if len(files) == 1:
                raise
            found.append((file, Offer(file.stem, functools.partial(_fail, error, path))))
    uses = Counter(offer.name for _, offer in found)
    return [
        offer if uses[offer.name] == 1 else offer._replace(name=_long_name(file.relative_to(folder), offer))
        for file, offer in found
    ]


def _fail(error: InputError, path: Path) -> Layer:
    """One bad file among several matters only if it is read."""
    raise InputError(f"{error} Or name another layer of {path.name}.")


def _with_guess(offer: Offer) -> Layer:
    layer = offer.load()
    if not all(str(value).isascii() for value in (*layer.attributes.columns, *layer.attributes.to_numpy().flat)):
        layer.remarks.append(GUESSED_CODE_PAGE)
    return layer


def _long_name(file: Path, offer: Offer) -> str:
    return file.as_posix() + ("" if file.stem == offer.name else f"/{offer.name}")


def _data_files(folder: Path, *, for_obstacles: bool) -> list[Path]:
    files = folder_files(folder)
    if len(files) == 1 and files[0].suffix.lower() not in (".dbf", ".shx", ".prj"):
        return files
    data = [
        file
        for file in files
        if file.is_dir() or file.suffix.lower() in _DATA_SUFFIXES or _is_data(file, _MAYBE_SUFFIXES)
    ]
    if not data or for_obstacles:  # no obstacle may be passed over
        stems = {file.stem.casefold() for file in data}
        data += [file for file in files if file.stem.casefold() not in stems and _is_data(file, _OTHER_SUFFIXES)]
    lists = [file for file in files if file.suffix.lower() in LIST_SUFFIXES]
    books = [file for file in files if file.suffix.lower() in _WORKBOOK_SUFFIXES and not file.name.startswith("~$")]
    return data or list(filter(_is_no_manual, lists)) or books


def _is_no_manual(file: Path) -> bool:
    return not file.stem.lower().startswith(("readme", "licen", "leeme", "lisez", "liesmich"))


def _is_data(file: Path, suffixes: tuple[str, ...]) -> bool:
    if file.suffix.lower() not in suffixes:
        return False
    try:
        kind = sniff(file)
    except InputError:
        return False
    if kind not in ("gml", "geojson"):
        return kind != "corners" and (suffixes is _OTHER_SUFFIXES or kind not in _OTHER_KINDS)
    # ISO metadata uses GML's namespace too.
    with file.open("rb") as stream:
        head = stream.read(65536).replace(b"\0", b"")
    return any(
        word in head for word in (b"FeatureCollection", b"SpatialDataSet", b'"coordinates"', b'"rings"', b'"arcs"')
    )
