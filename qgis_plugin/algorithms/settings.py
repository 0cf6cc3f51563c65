"""`layoutopt:settings`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingParameterFileDestination

from ..engine.errors import PluginError
from .base import Algorithm
from .fields import Values, described


class WriteSettings(Algorithm):
    key, title = "settings", "Write a settings file"
    summary = (
        "Writes a text file with every setting explained: the module, the mounts, prices, the tariff and more.",
        "Open it in a text editor such as Notepad, and change what you know. Take away the # before each line that "
        "you change. Then choose it as the <b>Settings file</b> when you design a plant.",
    )

    def fields(self) -> list[Any]:
        field = QgsProcessingParameterFileDestination("OUTPUT", "Settings file", "Settings (*.toml)")
        return [described(field, "A new file. One that exists is never replaced.")]

    def work(self, values: Values, scratch: Path, feedback: Any) -> dict[str, Any]:
        path, lines = values.destination("OUTPUT"), self.engine(feedback).run(["init"]).out
        try:
            with path.open("x", encoding="utf-8") as file:
                file.writelines(f"{line}\n" for line in lines)
        except OSError as error:
            raise PluginError(f"Cannot write {path} ({error.strerror}). Choose another name or folder.") from error
        feedback.pushInfo(f"Wrote {path}.")
        return {"OUTPUT": str(path)}
