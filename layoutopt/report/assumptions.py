"""Every setting that a layout rests on, as text."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from layoutopt.layoutfile.info import Info
from layoutopt.model.mount import Mount
from layoutopt.report.grid import TextTable
from layoutopt.report.notes import file_name, without_folders
from layoutopt.report.pages import number
from layoutopt.settings import Settings
from layoutopt.settings.reference import described

# These say where things are kept, or serve commands that have no parcel.
_LEFT_OUT = ("weather.pvgis_url", "weather.cache_dir", "site.lat", "site.lon", "site.slope_deg", "site.aspect_deg")
_OF_THE_READER = ("module.read_from", "inverter.read_from")
_MOST_LISTED = 24
_MOST_LETTERS = 160


class Assumption(NamedTuple):
    key: str
    value: str
    meaning: str
    is_default: bool


def _text(value: Any, unit: str, settings: Settings) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        text = file_name(value) if value.lower().endswith((".prj", ".qpj", ".wkt")) else value
        text = without_folders([text], settings)[0]
        return text if len(text) <= _MOST_LETTERS else text[:_MOST_LETTERS] + "…"
    if isinstance(value, tuple) and all(isinstance(each, tuple) and len(each) == 2 for each in value):
        return ", ".join(f"{x:.3g}: {y:.3g}" if x < 100 else f"{x:g}: {y:.3g}" for x, y in value)
    values = np.hstack(value) if isinstance(value, tuple) else np.array([value])
    if values.dtype.kind == "U":
        return ", ".join(without_folders(values.tolist(), settings))
    words = [number(each, ",.10g") for each in values.tolist()]
    text = ", ".join(words)
    if len(words) > _MOST_LISTED:
        text = f"{len(words):,} values from {words[values.argmin()]} to {words[values.argmax()]}"
    return f"{text}{'' if unit == '°' else ' '}{unit}".strip()


def assumptions(info: Info) -> dict[str, list[Assumption]]:
    """By heading. Sections that played no part, such as the trackers' where there is none, are left out."""
    settings, types = info.settings, {mount.type for mount in info.mounts.values()}
    layout, roads, is_wired = settings.layout, settings.roads, settings.electrical.layout != "none"
    sections = {
        "Costs": ("costs",),
        "Finance": ("finance",),
        "Layout": ("layout",),
        "Search": ("search",) * ("best" in (layout.pitch, layout.tilt, layout.azimuth)),
        "Roads": ("roads",) * bool(roads.spacing_m or roads.perimeter or roads.lines),
        "Terrain": ("terrain",) * bool(settings.terrain.dem),
        "Module": ("module",),
        "Inverter": ("inverter",) * bool(is_wired or settings.inverter.file or layout.whole_strings),
        "Electrics": ("electrical",) * is_wired,
        "Fence": ("fence",) * settings.fence.enabled,
        "Prices of the works": ("prices",) * (is_wired or roads.connect or settings.fence.enabled),
        "Trackers": ("tracker",) * ("tracker" in types),
        "Fixed rows and domes": ("fixed",) * bool(types - {"tracker"}),
        "Weather and yield": ("weather", "site", "energy"),
        "Piles and loads": ("structure",),
        "Input": ("input",) * (settings.input != Settings().input),
    }
    found, usual = {}, Settings(project=settings.project)
    for heading, names in sections.items():
        defaults = {key: value for key, value, _, _ in described(usual, names)}
        found[heading] = [
            Assumption(key, _text(value, unit, settings), meaning, defaults.get(key) == value)
            for key, value, unit, meaning in described(settings, names)
            if key not in _LEFT_OUT + _OF_THE_READER
        ]
    found["Kept clear"] = [
        Assumption(
            "exclude",
            f"by its column {each.buffer_field}, else {each.buffer_m:g} m"
            if each.buffer_field
            else f"{each.buffer_m:g} m",
            f"The distance from {file_name(each.path)}{f', layer {each.layer}' if each.layer else ''}.",
            False,
        )
        for each in settings.exclude
    ]
    return {heading: listed for heading, listed in found.items() if listed}


def mounts_grid(info: Info, built: Iterable[Mount] = ()) -> TextTable:
    """A mount that was `built` is shown as it was built, since its tables may follow the site's string."""
    mounts = list(dict.fromkeys(built))
    mounts += [mount for name, mount in info.mounts.items() if name not in {each.name for each in mounts}]
    order = list(info.mounts)
    currency = info.settings.costs.currency
    lines = [
        [
            f"{mount.name}, {table.kind}",
            f"{table.length_m:.2f} × {mount.width_m:.2f}",
            str(table.modules),
            str(len(table.pile_places)),
            f"{mount.max_slope_pct:g}, {mount.max_cross_slope_pct:g}",
            number(table.structure_cost, ",.2f"),
            number(mount.motor_cost + mount.control_cost, ",.2f") if mount.is_tracker else "none",
        ]
        for mount in sorted(mounts, key=lambda each: order.index(each.name))
        for table in mount.tables
    ]
    prices = [f"Structure\n{currency}", f"Motor and control\n{currency}"]
    return TextTable(["Table", "Size\nm", "Modules", "Piles", "Slope limits\n% along, across", *prices], lines)
