"""Where a design is written.

The engine designs into a hidden file beside the target, and makes the report from that. Only then do both take their
places, so a run that fails or is cancelled leaves the layout, its report and the map as they were.
"""

from __future__ import annotations

import contextlib
import itertools
import uuid
from pathlib import Path
from typing import Any, Iterator, Sequence

from ..engine.errors import PluginError
from .layers import TITLES, is_same, open_layers, table_of


class Target:
    def __init__(self, path: Path, inputs: Sequence[Path], project: Any) -> None:
        if path.suffix.lower() != ".gpkg":
            raise PluginError(f"The layout file is a GeoPackage, so end {path.name} in .gpkg.")
        # The engine sees only copies of the inputs, so it cannot guard them.
        if any(is_same(source, path) for source in inputs):
            raise PluginError(f"{path} is an input, so it is left alone. Choose another layout file.")
        self.wanted = self.path = path
        if any(layer.isEditable() and table_of(layer) in TITLES for layer in open_layers(path, project)):
            names = (path.with_name(f"{path.stem}_{number}.gpkg") for number in itertools.count(2))
            self.path = next(name for name in names if not name.exists())

    @contextlib.contextmanager
    def staging(self) -> Iterator[Path]:
        """The path for the engine. Nothing of it is left, as the plugin cannot resume a run."""
        mark = f"layoutopt-{uuid.uuid4().hex[:12]}"
        try:
            yield self.path.with_name(f".{mark}.gpkg")
        finally:
            for path in self.path.parent.glob(f".*{mark}*"):
                with contextlib.suppress(OSError):
                    path.unlink()
