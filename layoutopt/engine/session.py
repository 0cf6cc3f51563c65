"""What is slow to load, kept from one call to the next."""

import contextlib
import hashlib
from collections import OrderedDict
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeVar

import shapely

from layoutopt.errors import Cancelled
from layoutopt.finance.market import Prices
from layoutopt.io.terrain import Elevations
from layoutopt.io.vector.parcels import Parcels, source_files
from layoutopt.settings import Settings
from layoutopt.settings.terrain_source import TerrainSourceSettings
from layoutopt.site.features import Features
from layoutopt.weather.source import WeatherSource

if TYPE_CHECKING:
    from layoutopt.settings.input import ExclusionSettings

T = TypeVar("T")
_KEPT = 16


def stamps(paths: Iterable[Path]) -> list[tuple[str, int, int]]:
    """Each file's name, size and date."""
    found = []
    for path in paths:
        # QGIS writes a raster's statistics to its .aux.xml whenever it is opened.
        with contextlib.suppress(OSError):
            if not path.name.endswith(".aux.xml"):
                found.append((path.name, path.stat().st_size, path.stat().st_mtime_ns))
    return found


def _named(*names: object) -> list[Path]:
    """The files that settings name, each with the log in which a GeoPackage's latest edits may be."""
    paths = [Path(name).expanduser() for name in names if isinstance(name, str)]
    return [each for path in paths for each in (path, Path(f"{path}-wal"), *source_files(path))]


class Session:
    """Keeps weather, terrain, prices and exclusions between calls, and reads a file again only when it has changed.

    Parameters
    ----------
    progress
        Called with the share of the call that is done, from 0 to 1, also within one parcel.
    cancel
        Asked as often. If it returns true, the call raises `Cancelled`, and replaces no file.

    Examples
    --------
    >>> land, shares = "sample_parcels/granjera.gpkg", []
    >>> with layoutopt.Session(progress=shares.append) as session:
    ...     plants = [layoutopt.design(land, mount="fixed-2v", pitch=pitch, session=session) for pitch in (9, 10)]
    >>> [plant.parcels["pitch_m"][0].item() for plant in plants], shares[-1]
    ([9.0, 10.0], 1.0)
    >>> session.progress, session.cancel = None, lambda: False
    >>> session.close()  # as the end of `with` did
    """

    def __init__(
        self, progress: Callable[[float], None] | None = None, cancel: Callable[[], bool] | None = None
    ) -> None:
        self.progress = progress
        """The function that hears of progress. It may be changed between calls."""
        self.cancel = cancel
        """The function that says whether to stop. It may be changed between calls."""
        self._kept: OrderedDict[str, tuple[Any, object]] = OrderedDict()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Let go of all that is kept, and of the files that it holds open. The session can still be used."""
        while self._kept:
            self._forget(next(iter(self._kept)))

    def _forget(self, key: str) -> None:
        if isinstance(value := self._kept.pop(key)[0], Elevations):
            value.close()

    def _load(self, identity: object, load: Callable[[], T], files: Callable[[T], Iterable[Path]]) -> T:
        key = repr((Path.cwd(), identity))
        if key in self._kept and stamps(files(self._kept[key][0])) != self._kept[key][1]:
            self._forget(key)
        if key not in self._kept:
            value = load()
            self._kept[key] = value, stamps(files(value))
        self._kept.move_to_end(key)
        if len(self._kept) > _KEPT:
            self._forget(next(iter(self._kept)))
        return self._kept[key][0]


class Loader:
    """A session, as the engine uses it."""

    def __init__(self, session: Session) -> None:
        self._session, self._load = session, session._load

    def report(self, done: float, total: int) -> None:
        """Tell of progress, and stop if that is asked for."""
        if self._session.cancel and self._session.cancel():
            raise Cancelled("Cancelled. No file was replaced.")
        if self._session.progress:
            self._session.progress(done / max(total, 1))

    def weather(self, settings: Settings) -> WeatherSource:
        return self._load(settings.weather, lambda: WeatherSource(settings.weather), WeatherSource.files)

    def prices(self, settings: Settings) -> Prices:
        files = _named(*(value for _, value in settings.finance))
        return self._load(
            (settings.finance, settings.costs.currency, settings.site), lambda: Prices.read(settings), lambda _: files
        )

    def elevations(self, settings: Settings) -> Elevations:
        given, folders = settings.terrain, [Path(each) for each in settings.terrain.sources]
        identity = [getattr(given, name) for name in TerrainSourceSettings.model_fields], settings.input
        return self._load(identity, lambda: Elevations(given, settings.input), lambda own: [*own.files, *folders])

    def features(self, given: "ExclusionSettings", parcels: Parcels, settings: Settings) -> Features:
        outlines = hashlib.sha256(b"".join(shapely.to_wkb(each) or b"" for each in parcels.outlines)).hexdigest()
        identity, files = (given, settings.input, parcels.crs.srs, outlines), _named(given.path)
        return self._load(identity, lambda: Features(given.path, given, parcels, settings), lambda _: files)
