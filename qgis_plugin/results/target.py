"""Where a design is written.

Windows will not replace an open file, and elsewhere QGIS would go on reading the old one. So while the last result is
on the map the engine writes beside it, and the two are swapped at the end. A run that fails leaves the map as it was.
"""

from __future__ import annotations

import contextlib
import itertools
import shutil
import uuid
from pathlib import Path
from typing import Any, Iterator, Sequence

from qgis.core import QgsDataProvider, QgsWkbTypes

from ..engine.errors import PluginError
from ..host import on_main_thread
from .layers import is_layout, is_same, open_layers, restyle, table_of, tables_in

_SIDE_FILES = ("-journal", "-wal", "-shm")


def _remove(path: Path, suffixes: Sequence[str]) -> None:
    for suffix in suffixes:
        with contextlib.suppress(OSError):
            Path(f"{path}{suffix}").unlink()


class Target:
    def __init__(self, path: Path, inputs: Sequence[Path], project: Any) -> None:
        if path.suffix.lower() != ".gpkg":
            raise PluginError(f"The layout file is a GeoPackage, so end {path.name} in .gpkg.")
        # The engine sees only copies of the inputs, so it cannot guard them.
        if any(is_same(source, path) for source in inputs):
            raise PluginError(f"{path} is an input, so it is left alone. Choose another layout file.")
        self._path = self._written = path
        if open_layers(path, project) and is_layout(path):
            self._written = path.parent / f".layoutopt-{uuid.uuid4().hex[:8]}" / path.name

    @property
    def folder(self) -> Path:
        return self._path.parent

    @contextlib.contextmanager
    def writing(self) -> Iterator[Path]:
        """The path for the engine. A run that ends early leaves no partial file, as the plugin cannot resume one."""
        partial = self._written.with_name(f"{self._written.stem}.partial{self._written.suffix}")
        leftovers = [] if partial.exists() else [partial, partial.with_name(f".{partial.name}")]
        try:
            yield self._written
        except BaseException:
            for path in leftovers:
                _remove(path, ("", *_SIDE_FILES))
            self._tidy()
            raise

    def finish(self, project: Any, feedback: Any) -> Path:
        """Swap the new file in under the open layers, if need be, and give the path that it ends up with."""
        path = self._path
        if self._written != path:
            layers = open_layers(path, project)
            if not on_main_thread() or any(layer.isEditable() for layer in layers) or not self._swap(layers, project):
                names = (self._path.with_name(f"{self._path.stem}_{number}.gpkg") for number in itertools.count(2))
                path = next(name for name in names if not name.exists())
                self._written.replace(path)
                feedback.pushWarning(f"{self._path.name} is in use, so the new layout is saved as {path}.")
            self._tidy()
        return path

    def _tidy(self) -> None:
        if self._written != self._path:
            shutil.rmtree(self._written.parent, ignore_errors=True)

    def _swap(self, layers: list[Any], project: Any) -> bool:
        sources, options = [layer.source() for layer in layers], QgsDataProvider.ProviderOptions()
        for layer in layers:  # an empty stand-in makes QGIS close the file
            layer.setDataSource(QgsWkbTypes.displayString(layer.wkbType()), layer.name(), "memory", options)
        try:
            self._written.replace(self._path)
        except OSError:
            is_swapped = False
        else:
            is_swapped = True
            _remove(self._path, _SIDE_FILES)  # the old file's log would be played into the new one
        tables = tables_in(self._path)
        for layer, source in zip(layers, sources):
            layer.setDataSource(source, layer.name(), "ogr", options)
            if table_of(layer) not in tables:
                project.removeMapLayer(layer.id())
            elif is_swapped:
                restyle(layer)  # the kinds of table may have changed
        return is_swapped
