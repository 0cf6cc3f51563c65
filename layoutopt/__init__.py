"""A parcel of land in, the solar plant to build there out.

`design` lays out parcels and gives a `Layout`, `load` opens a layout file, and `update` evaluates one that was edited.
`study` maps the designs about the best one. `simulate`, `row_spacing` and `pack` are the yield model, the pitch rule
and the packer on their own. Only these names at the top of the package are public.

Examples
--------
>>> import layoutopt
>>> layoutopt.design("sample_parcels/granjera.gpkg", mount="tracker-1v")
<Layout: 1 parcel, 1077 tables, 25248 kWp>
"""

import importlib
from typing import TYPE_CHECKING, Any

from layoutopt.errors import Cancelled, InputError, LayoutError, OutputError, SettingsError
from layoutopt.version import __version__

if TYPE_CHECKING:
    from layoutopt.api.packing import Packed, pack
    from layoutopt.api.plants import design, load, update
    from layoutopt.api.simulation import Simulation, simulate
    from layoutopt.api.spacing import row_spacing
    from layoutopt.api.study import study
    from layoutopt.api.study_result import Study
    from layoutopt.engine.session import Session
    from layoutopt.layout import Layout
    from layoutopt.settings import Settings
    from layoutopt.spacing.summary import Spacing

# Each name is imported when it is first used, so that `layoutopt --help` answers at once.
_HOMES = {
    "Layout": "layout",
    "Packed": "api.packing",
    "Session": "engine.session",
    "Settings": "settings",
    "Simulation": "api.simulation",
    "Spacing": "spacing.summary",
    "Study": "api.study_result",
    "design": "api.plants",
    "load": "api.plants",
    "pack": "api.packing",
    "row_spacing": "api.spacing",
    "simulate": "api.simulation",
    "study": "api.study",
    "update": "api.plants",
}
__all__ = [
    "Cancelled",
    "InputError",
    "Layout",
    "LayoutError",
    "OutputError",
    "Packed",
    "Session",
    "Settings",
    "SettingsError",
    "Simulation",
    "Spacing",
    "Study",
    "__version__",
    "design",
    "load",
    "pack",
    "row_spacing",
    "simulate",
    "study",
    "update",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'layoutopt' has no attribute {name!r}")
    value = globals()[name] = getattr(importlib.import_module(f"layoutopt.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return __all__
