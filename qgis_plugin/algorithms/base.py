"""What all the algorithms share: a working engine, a scratch folder, and how a run ends early."""

from __future__ import annotations

import re
import tempfile
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import QgsProcessingAlgorithm, QgsProcessingException, QgsProcessingUtils
from qgis.PyQt.QtGui import QIcon

from .. import consent, host
from ..engine.command import Engine
from ..engine.errors import Cancelled, PluginError
from ..engine.install import Installer, Request
from ..engine.private import State
from .fields import Values


class Algorithm(QgsProcessingAlgorithm):
    key: ClassVar[str]
    title: ClassVar[str]
    summary: ClassVar[tuple[str, ...]]
    """The paragraphs of the help panel, in HTML."""
    needs_engine: ClassVar[bool] = True
    _agreed: Request | None = None

    def name(self) -> str:
        return self.key

    def displayName(self) -> str:
        return self.title

    def shortHelpString(self) -> str:
        return "\n".join(self.summary)

    def tags(self) -> list[str]:
        return ["solar", "photovoltaic", "pv", "tracker", "layoutopt"]

    def icon(self) -> Any:
        return QIcon(str(host.FOLDER / "icon.svg"))

    def createInstance(self) -> Algorithm:
        return type(self)()

    def validateInputCrs(self, parameters: dict[str, Any], context: Any) -> bool:
        """The engine reprojects each input, so QGIS need not warn that they differ."""
        return True

    def fields(self) -> list[Any]:
        raise NotImplementedError

    def gather(self, values: Values) -> None:
        """Take what is needed from the project's layers, which only the thread that owns them may touch."""

    def work(self, values: Values, scratch: Path, feedback: Any) -> dict[str, Any]:
        raise NotImplementedError

    def initAlgorithm(self, configuration: Any = None) -> None:
        for field in self.fields():
            self.addParameter(field)

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        self._refusal: PluginError | None = None
        self.home = host.home()
        try:
            self.gather(Values(self, parameters, context))
        except PluginError as error:
            self._refusal = error  # raised from here, it would reach a script as "There were errors"
            return True
        window = getattr(self.provider(), "window", None)
        if self.needs_engine and window is not None and host.on_main_thread() and not self.home.chosen:
            state = self.home.state()
            if state is not State.READY and self.home.private.wheel:
                self._agreed = consent.ask(window, state)
        return True

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        try:
            if self._refusal:
                raise self._refusal
            with tempfile.TemporaryDirectory(prefix="layoutopt-", dir=QgsProcessingUtils.tempFolder()) as scratch:
                return self.work(Values(self, parameters, context), Path(scratch), feedback)
        except Cancelled:
            feedback.pushInfo("Stopped.")
            return {}
        except PluginError as error:
            raise QgsProcessingException(str(error)) from None

    def engine(self, feedback: Any) -> Engine:
        home, state = self.home, self.home.state()
        if state is not State.READY:
            if home.private.wheel and not self._agreed:
                raise PluginError(
                    f"{state.value} Run “Set up the engine” (layoutopt:setup), under Solar layout in the "
                    "Processing Toolbox, and then run this again."
                )
            Installer(home.private, home.machine, self._agreed or Request(), feedback).install()
            feedback.setProgress(1)
        labels = {
            "--" + field.name().lower().replace("_", "-"): re.split(r" \(|;", field.description())[0]
            for field in self.parameterDefinitions()
        }
        return Engine(home.python, home.machine.clean, feedback, {**labels, "-o": labels.get("--output", "")})
