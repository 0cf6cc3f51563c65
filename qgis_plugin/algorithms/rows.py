"""The fields that shape a plant's rows, and the engine's flags for them."""

from __future__ import annotations

from typing import Any

from ..engine.errors import PluginError
from .choices import MOUNTS, ORIENTATIONS, PACKINGS, SEARCHES, USUAL_MOUNTS
from .fields import Values, described, number, one_of, some_of
from .options import choice_flag, number_flags

_RIVALS = {"pitch": ("PITCH", "GCR"), "tilt": ("TILT",), "azimuth": ("AZIMUTH",)}


def row_fields() -> list[Any]:
    return [
        described(
            some_of("MOUNT", "Mounts to compare (the best is laid out)", MOUNTS, USUAL_MOUNTS),
            "Tick only one to be sure of getting it.",
        ),
        described(
            number("PITCH", "Pitch (m; not set: automatic)", 0, 1000),
            "From row to row. The automatic pitch keeps rows out of each other's shade around noon in midwinter.",
        ),
        described(
            some_of("SEARCH", "Search for the best (slower)", SEARCHES),
            "Try many values of these, and keep the best plant.",
        ),
        described(
            number("ROADS", "Road spacing (m; not set: no roads)", 0, 100000),
            "The greatest distance between service roads. A road round the land comes with them.",
        ),
        described(
            number("TARGET_MWP", "Target power (MWp; not set: fill the parcel)", 0, 100000),
            "Stop at this DC power.",
            advanced=True,
        ),
        described(
            number("GCR", "Ground coverage ratio", 0.005, 5),
            "A row's width divided by the pitch. Give it in place of a pitch.",
            advanced=True,
        ),
        described(
            number("TILT", "Tilt (°; not set: from the latitude)", 0, 85), "Of fixed rows and domes.", advanced=True
        ),
        described(
            one_of("ORIENTATION", "Orientation", ORIENTATIONS), "How the rows are turned on the land.", advanced=True
        ),
        described(
            number("AZIMUTH", "Azimuth (° from true north)", -360, 360),
            "Where fixed modules face, or the direction of a tracker's axis. Give it in place of an orientation.",
            advanced=True,
        ),
        described(one_of("PACKING", "Packing", PACKINGS), "How tables are placed along their rows.", advanced=True),
    ]


def row_flags(values: Values) -> list[str]:
    searches, mounts = values.some("SEARCH", SEARCHES), values.some("MOUNT", MOUNTS)
    orientation = values.one("ORIENTATION", ORIENTATIONS)
    turned = [] if orientation == "equator" else [f"--azimuth={orientation}"]
    for name, fields in _RIVALS.items():
        ways = number_flags(values, *fields) + [name] * (name in searches) + turned * (name == "azimuth")
        if len(ways) > 1:
            others = {"pitch": ", a ground coverage ratio", "azimuth": ", an orientation"}.get(name, "")
            raise PluginError(
                f"The {name} is set in more than one way. Keep only one of a number{others} and “Search for the best”."
            )
    flags = [] if set(mounts) == set(USUAL_MOUNTS) else [f"--mount={mount}" for mount in mounts]
    flags += number_flags(values, "PITCH", "GCR", "TILT", "AZIMUTH", "ROADS", "TARGET_MWP")
    return flags + turned + [f"--{name}=best" for name in searches] + choice_flag(values, "PACKING", PACKINGS)
