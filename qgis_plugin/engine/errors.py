"""How a run ends early."""


class PluginError(Exception):
    """Its text is for the user, and gives the cause and the cure."""


class Cancelled(Exception):
    """The user pressed Cancel."""


class Crashed(PluginError):
    """The engine died, or met a fault of its own. `log` is the last that it said."""

    def __init__(self, log: str) -> None:
        self.log = log
        super().__init__(
            f"The engine stopped unexpectedly ({log.strip().splitlines()[-1][:300]}). If the computer ran out of "
            "memory, select fewer parcels. Otherwise try again, then run “Set up the engine” with “Start afresh” "
            "ticked, and report the log if that does not help."
        )
