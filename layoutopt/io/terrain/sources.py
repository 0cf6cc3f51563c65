"""From what the user named to the rasters and surveys in it."""

import contextlib
import importlib
import re
import sqlite3
from pathlib import Path

from layoutopt.errors import InputError, choices
from layoutopt.io.terrain.checks import SHADED_NAME
from layoutopt.io.terrain.layers import matching
from layoutopt.io.terrain.raster import NotRasterError, Raster
from layoutopt.io.terrain.survey import Request, SurveyFile
from layoutopt.io.terrain.tile import NoHeightsError
from layoutopt.io.vector.archive import Unpacker
from layoutopt.io.vector.files import folder_files, local_path, sidecar, source_files
from layoutopt.io.vector.layer import listed
from layoutopt.io.vector.sniff import sniff
from layoutopt.model.note import Note, note
from layoutopt.settings.terrain_source import TerrainSourceSettings

_MAX_NESTING = 3
_RASTERS = r"\.(tiff?|hgt|img|bil|flt|dem|dt[012]|vrt|nc|grd|jp2|sdat|bt|rst|ers)$|^hdr\.adf$"
_TILES = re.compile(_RASTERS + r"|\.(asc|xyz|la[sz]|zip|gz|gpkg)$", re.I)
_SURVEYS = re.compile(r"\.(csv|txt|tsv|pts|dat|dxf|xml|landxml|shp|geojson|json|km[lz]|gml|fgb|parquet|gdb)$", re.I)
_PAPERS = re.compile(r"^(read.?me|licen|leeme|lisez|liesmich)|meta|\.(aux|shp|tiff?)\.xml$", re.I)
_READERS = {"corners": "lists", "dxf": "dxf", "landxml": "landxml", "lidar": "lidar"}


def split_source(source: str) -> tuple[Path, str | None]:
    """The file and the layer of a path, or of a layer's source as QGIS gives it.

    >>> [(path.name, layer) for path, layer in map(split_source, ["GPKG:a.gpkg:dtm", "a.gpkg|layername=dtm", "a.tif"])]
    [('a.gpkg', 'dtm'), ('a.gpkg', 'dtm'), ('a.tif', None)]
    """
    with contextlib.suppress(OSError):
        if Path(source).exists():
            return Path(source), None
    # A settings file puts its own folder before whatever it takes for a relative path.
    if found := re.fullmatch(r'(.*[/\\])?GPKG:"?(.+?)"?:"?([^:"]+)"?', source, re.I):
        return Path(found[1] or "") / Path(found[2]).expanduser(), found[3]
    if found := re.fullmatch(r"(.+?)\|layername=([^|]+)", source):
        return Path(found[1]).expanduser(), found[2]
    return Path(source).expanduser(), None


class TerrainSources:
    """Everything in `terrain.dem`, in the order given. Archives are unpacked into `scratch`."""

    def __init__(self, given: TerrainSourceSettings, scratch: Path) -> None:
        self._given, self._scratch = given, scratch
        self.rasters: list[Raster] = []
        self.surveys: list[SurveyFile] = []
        self.names: list[str] = []
        self.files: list[Path] = []
        self.notes: list[Note] = []
        for source in dict.fromkeys(given.sources):
            path, layer = split_source(source)
            try:
                path = local_path(path if layer else source)
                self._add(path, (layer,) if layer else given.layers, Unpacker(scratch), 0)
            except OSError as error:
                raise InputError(f"{path} cannot be read ({error.strerror}). Check its permissions.") from error
            self.names.append(path.name or str(path))
        self.files = [file for file in self.files if scratch not in file.parents]

    def _add(self, path: Path, layers: tuple[str, ...], unpacker: Unpacker, depth: int) -> None:
        if path.is_dir() and not any((path / each).exists() for each in ("hdr.adf", ".zgroup", ".zarray", "zarr.json")):
            if sniff(path) == "folder":
                return self._add_folder(path, path.name, layers, unpacker, depth)
            return self._add_survey(path, "geodatabase", layers)
        head = b""
        if path.is_file():
            with path.open("rb") as file:
                head = file.read(16)
        if head.startswith((b"PK\3\4", b"PK\5\6", b"\x1f\x8b")) and not sidecar(path, ".hdr"):
            if depth >= _MAX_NESTING:
                raise InputError(f"{path.name} lies inside {_MAX_NESTING} other archives. Unpack it yourself.")
            self.files.append(path)
            return self._add_folder(unpacker.unpack(path, sniff(path)), path.name, layers, unpacker, depth + 1)
        if head.startswith(b"LASF"):
            return self._add_survey(path, "lidar", layers)
        if head.startswith(b"SQLite format 3") and (tables := _raster_tables(path, layers, self._given)) is not None:
            if not tables:
                return self._add_survey(path, "geopackage", layers)
            return self._add_rasters([Raster(path, self._given, table) for table in tables])
        try:
            return self._add_rasters([Raster(path, self._given)])
        except NotRasterError:
            if re.search(_RASTERS, path.name, re.I) or path.is_dir():
                raise
        return self._add_survey(path, sniff(path), layers)

    def _add_rasters(self, rasters: list[Raster]) -> None:
        self.rasters += rasters
        self.files += [file for raster in rasters for file in raster.files]

    def _add_survey(self, path: Path, kind: str, layers: tuple[str, ...]) -> None:
        reader = importlib.import_module(f"layoutopt.io.terrain.formats.{_READERS.get(kind, 'gis')}")
        self.surveys += reader.read(Request(path, kind, layers, self._given.height_field, self._scratch))
        self.files += [*source_files(path), *filter(None, [sidecar(path, ".prj")])]

    def _add_folder(self, folder: Path, name: str, layers: tuple[str, ...], unpacker: Unpacker, depth: int) -> None:
        """Tiles, if it has any. Their index and their metadata would pass for a survey, so surveys come second."""
        files = folder_files(folder)
        if len(files) == 1:
            return self._add(files[0], layers, unpacker, depth)
        tiles = [file for file in files if _TILES.search(file.name)]
        others = [file for file in files if _SURVEYS.search(file.name) and not _PAPERS.search(file.name)]
        rasters, surveys = len(self.rasters), len(self.surveys)
        unread = self._add_each(tiles, layers, unpacker, depth)
        if len(self.rasters) > rasters or any(each.is_cloud for each in self.surveys[surveys:]):
            unread += [file.name for file in others]
        else:
            unread += self._add_each(others, layers, unpacker, depth)
        own = self.rasters[rasters:]
        pictures = [each for each in own if each.is_bytes or SHADED_NAME.search(each.name)]
        if len(pictures) < len(own):
            self.rasters[rasters:] = [each for each in own if each not in pictures]
            unread += [each.name for each in pictures]
        if not own and len(self.surveys) == surveys:
            raise NoHeightsError(
                f"{name} holds no terrain{f' (not in {listed(unread)})' if unread else ''}. It needs rasters, point "
                "lists, contours, a TIN or LAS files."
            )
        if unread:
            self.notes.append(note("terrain-files-unread", name=name, files=listed(unread)))
        return None

    def _add_each(self, files: list[Path], layers: tuple[str, ...], unpacker: Unpacker, depth: int) -> list[str]:
        """Gives the names of those that are not terrain."""
        unread = []
        for file in files:
            try:
                if file.suffix.lower() in (".xml", ".json") and not _is_spatial(file):
                    continue
                self._add(file, layers, unpacker, depth)
            except NoHeightsError:
                unread.append(file.name)
        return unread


def _is_spatial(file: Path) -> bool:
    with file.open("rb") as stream:
        head = stream.read(65536).replace(b"\0", b"")
    return any(word in head for word in (b"<LandXML", b"FeatureCollection"))


def _raster_tables(path: Path, layers: tuple[str, ...], given: TerrainSourceSettings) -> list[str] | None:
    """The rasters to read in a GeoPackage: none if its vector layers are meant, and None for another database."""
    try:
        with contextlib.closing(sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro", uri=True)) as database:
            kinds = dict(database.execute("SELECT table_name, data_type FROM gpkg_contents").fetchall())
    except sqlite3.Error:
        return None
    rasters = [name for name, kind in kinds.items() if kind in ("tiles", "2d-gridded-coverage")]
    if layers and (len(kinds) > 1 or layers != given.layers):  # the setting may be meant for another file
        if not (named := matching(kinds, layers)):
            raise InputError(f"{path.name} has no layer '{layers[0]}'. {choices(layers[0], kinds)}")
        return [name for name in named if name in rasters]
    heights = [name for name in rasters if kinds[name] != "tiles"]
    if not heights and "features" not in kinds.values():  # beside a survey, plain tiles are its backdrop
        heights = rasters
    if len(heights) > 1:
        raise InputError(
            f"{path.name} holds {len(heights)} rasters ({listed(heights, 20)}). Name the one with the ground's "
            f"heights, as in --dem GPKG:{path.name}:{heights[0]}, or with terrain.layers."
        )
    return heights
