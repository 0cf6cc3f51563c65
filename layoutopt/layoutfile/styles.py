"""How QGIS draws each layer when it opens a layout file."""

from layoutopt.layoutfile.info import Info


def layer_styles(info: Info) -> dict[str, str]:
    """The QML of each layer that has a style."""
    return {}
