"""A folder of weather files, indexed by their headers."""

from pathlib import Path

import numpy as np

from layoutopt.errors import InputError
from layoutopt.model.note import note
from layoutopt.weather.formats import read_site
from layoutopt.weather.place import distance_km


def files_in(folder: Path) -> list[Path]:
    """The files in a folder and in its subfolders, without hidden ones, in a fixed order."""
    found = (path for path in folder.rglob("*") if path.is_file())
    return sorted(path for path in found if not any(part.startswith(".") for part in path.relative_to(folder).parts))


class Folder:
    """The files of a folder that state their place."""

    def __init__(self, folder: Path) -> None:
        self.paths: list[Path] = []
        places, skipped = [], []
        for path in files_in(folder):
            try:
                site = read_site(path)
            except InputError:
                site = None
            if site is None:
                skipped.append(path.name)
            else:
                self.paths.append(path)
                places.append(site[:2])
        if not places:
            raise InputError(
                f"No weather in the folder {folder}: none of its {len(skipped)} files is a weather file that states "
                "its place. Put EPW, TMY3, PVGIS or NSRDB files there, or name one file."
            )
        self._lats, self._lons = np.array(places).T
        names = ", ".join(skipped[:3]) + (f" and {len(skipped) - 3} more" if len(skipped) > 3 else "")
        self.notes = [note("weather-files-skipped", files=names)] if skipped else []

    def nearest(self, lat: float, lon: float) -> Path:
        """The file from nearest a place; of several from one place, the first by name."""
        return self.paths[distance_km(lat, lon, self._lats, self._lons).argmin()]
