"""The weather for any place, from whichever source the settings name."""

import functools
import os
from pathlib import Path
from typing import Self, TypeVar

from layoutopt.errors import InputError, SettingsError
from layoutopt.model.note import Note
from layoutopt.settings.weather import WeatherSettings
from layoutopt.weather import pvgis
from layoutopt.weather.build import build
from layoutopt.weather.clock import check_timezone
from layoutopt.weather.folder import Folder, files_in
from layoutopt.weather.formats import read_record
from layoutopt.weather.model import Weather
from layoutopt.weather.monthly import builtin_weather, from_monthly
from layoutopt.weather.place import moved
from layoutopt.weather.record import MonthlyRecord, Record, Station

T = TypeVar("T")
_KEPT_YEARS = 32
_KEPT_PLACES = 16


def _checked(result: T | InputError) -> T:
    if isinstance(result, InputError):
        raise InputError(*result.args)
    return result


class WeatherSource:
    """A file, a folder of files, PVGIS, monthly sums or the built-in climate.

    The same file, cell or reply gives the very same `Weather`, so later steps can cache by identity.
    """

    def __init__(self, settings: WeatherSettings) -> None:
        check_timezone(settings.timezone, "weather.timezone")
        self.settings = settings
        self._kind = settings.source.strip().lower()
        self._path = None if self._kind in ("builtin", "pvgis") else Path(settings.source).expanduser()
        self.needs_files = self._kind != "builtin"
        """Whether it reads the disk or the network, which a cluster's workers may not reach."""
        if self.needs_files and settings.monthly_ghi:
            raise SettingsError(
                f"Two sources of weather: weather.monthly_ghi and '{settings.source}'. Remove one of them."
            )
        if self._path and not (settings.source.strip() and self._path.exists()):
            raise InputError(
                f"No such weather file or folder: '{settings.source}'. Check the path, or give pvgis or builtin."
            )
        self._folder = Folder(self._path) if self._path and self._path.is_dir() else None
        self._record = functools.lru_cache(2)(self._read)
        self._year = functools.lru_cache(_KEPT_YEARS)(self._build)
        self._modelled = functools.lru_cache(_KEPT_YEARS)(self._model)
        self._at = functools.lru_cache(_KEPT_PLACES)(self._find)

    def __reduce__(self) -> tuple[type[Self], tuple[WeatherSettings]]:
        return type(self), (self.settings,)

    def files(self) -> list[Path]:
        """The files that it may read."""
        return [] if self._path is None else files_in(self._path) if self._folder else [self._path]

    def at(self, lat: float | None, lon: float | None) -> tuple[Weather, list[Note]]:
        """The weather for a place, or for the file's own site, and all that the result's message must say of it."""
        weather, notes = self._at(lat, lon)
        return weather, list(notes)

    def _find(self, lat: float | None, lon: float | None) -> tuple[Weather, list[Note]]:
        if lat is None or lon is None:
            return self._own_site(lat, lon)
        if not (abs(lat) <= 90 and abs(lon) <= 360):
            raise SettingsError(f"No such place: latitude {lat:g}, longitude {lon:g}. Give degrees, latitude first.")
        if self._path is None:
            if self._kind == "pvgis":
                return moved(self._from_pvgis(lat, lon), lat, lon)
            climate = self.settings.climate
            weather = self._modelled(lat, lon) if self.settings.monthly_ghi else builtin_weather(lat, lon, climate)
            return weather, list(weather.notes)
        path = self._folder.nearest(lat, lon) if self._folder else self._path
        own = self._folder is not None or _checked(self._record(path)).site is not None
        weather, notes = moved(_checked(self._year(path, None if own else Station(lat, lon))), lat, lon)
        return weather, notes + (self._folder.notes if self._folder else [])

    def _from_pvgis(self, lat: float, lon: float) -> Weather:
        near, exact = pvgis.rounded(lat, lon), pvgis.rounded(lat, lon, pvgis.EXACT_DIGITS)
        if os.path.isfile(pvgis.cache_path(*exact, self.settings)):  # noqa: PTH113 (no error from an unreadable folder)
            return self._modelled(*exact)
        try:
            return self._modelled(*near)
        except pvgis.AtSeaError:
            if exact == near:  # otherwise rounding may have moved a place on the coast into the sea
                raise
        return self._modelled(*exact)

    def _own_site(self, lat: float | None, lon: float | None) -> tuple[Weather, list[Note]]:
        path = self._path if self._folder is None else self._folder.paths[0] if len(self._folder.paths) == 1 else None
        site = _checked(self._record(path)).site if path else None
        if site is None:
            source = "weather.monthly_ghi" if self.settings.monthly_ghi else f"the weather '{self.settings.source}'"
            raise SettingsError(f"The site is unknown: {source} has no place of its own. Give --lat and --lon.")
        return self._find(site.lat if lat is None else lat, site.lon if lon is None else lon)

    # A bad file's error is cached like a result, or each of a thousand parcels would read the file again.
    def _read(self, path: Path) -> Record | MonthlyRecord | InputError:
        try:
            return read_record(path, self.settings.date_order)
        except InputError as error:
            return InputError(*error.args)

    def _build(self, path: Path, site: Station | None) -> Weather | InputError:
        try:
            record = _checked(self._record(path))
            place = record.site or site
            assert place is not None
            return build(record, place, self.settings)
        except InputError as error:
            return InputError(*error.args)

    def _model(self, lat: float, lon: float) -> Weather:
        settings = self.settings
        if settings.monthly_ghi is None:
            return pvgis.typical_year(lat, lon, settings)
        sums = settings.monthly_ghi, settings.monthly_dhi, settings.monthly_temp_c
        return from_monthly("monthly", lat, lon, *sums)
