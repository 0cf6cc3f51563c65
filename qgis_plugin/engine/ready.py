"""Which Python runs the engine, and whether it can."""

from __future__ import annotations

from dataclasses import dataclass

from . import client
from .errors import PluginError
from .private import PrivateEngine, State
from .process import has_engine
from .pythons import Machine

PYTHON_SETTING = "LAYOUTOPT_PYTHON"


@dataclass(frozen=True)
class Home:
    """Where the engine is: in a Python that the user chose, or else in the plugin's own environment."""

    chosen: str
    private: PrivateEngine
    machine: Machine

    @property
    def python(self) -> str:
        return self.chosen or str(self.private.python)

    def state(self) -> State:
        """It may start a Python to find out, so the panel asks from its worker."""
        if any(each.origin[0] == self.python for each in client.running()):
            return State.READY if self.chosen else self.private.state(None)
        if not self.chosen:
            return self.private.state(self.machine.clean)
        if not has_engine(self.chosen, self.machine.clean, "layoutopt.service"):
            is_old = has_engine(self.chosen, self.machine.clean)
            fault = "has an older layoutopt than this plugin needs" if is_old else "is not a Python that has layoutopt"
            raise PluginError(
                f"{self.chosen} {fault}. Correct {PYTHON_SETTING}, or the choice in Settings > Options > Processing > "
                "Providers > Solar layout. Or empty it, and the plugin sets up its own engine."
            )
        return State.READY
