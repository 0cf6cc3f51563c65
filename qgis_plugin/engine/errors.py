"""How a run ends early."""


class PluginError(Exception):
    """Its text is for the user, and gives the cause and the cure."""


class Cancelled(Exception):
    """The user pressed Cancel."""
