"""The cables on offer: the built-in table, or a user's."""

import functools
from collections.abc import Mapping
from dataclasses import replace
from importlib import resources
from pathlib import Path
from typing import NamedTuple

import numpy as np

from layoutopt.arrays import Array
from layoutopt.errors import InputError
from layoutopt.io.tabular import Table, parse_rows, read_rows
from layoutopt.settings.electrical import PriceSettings

CONDUCTORS = {"string": 2, "dc": 2, "ac": 3, "mv": 3}
"""In one run of each kind of cable."""
_WARMING_PER_K = {"Cu": 0.00393, "Al": 0.00403}
_WORKING_C = 70.0
_OHM_MM2_KM = {"Cu": (15.0, 25.0), "Al": (25.0, 40.0)}  # what the metal allows, stranded or solid
_COLUMNS = ("kind", "material", "size_mm2", "ohm_km", "current_a")


class CableSizes(NamedTuple):
    """One kind of cable, from its thinnest size to its thickest."""

    kind: str
    material: Array
    size_mm2: Array
    ohm_m: Array
    """Of one conductor at its working temperature."""
    current_a: Array
    """The most that one run carries."""
    price_per_m: Array
    """Of one conductor."""


CableCatalogue = Mapping[str, CableSizes]


def _prices(kind: str, size_mm2: Array, prices: PriceSettings) -> Array:
    if kind == "string":
        return prices.string_cable_per_mm2 * size_mm2
    if kind == "mv":
        return prices.mv_cable_per_m + prices.mv_cable_per_mm2 * size_mm2
    return prices.lv_cable_per_m + prices.lv_cable_per_mm2 * size_mm2


def _catalogue(rows: Table, prices: PriceSettings) -> dict[str, CableSizes]:
    header = [name.strip().lower() for name in rows.rows[0]] if rows.rows else []
    if missing := [name for name in _COLUMNS if name not in header]:
        raise InputError(f"{rows.name} has no column {missing[0]}. Its first line must name {', '.join(_COLUMNS)}.")
    table = replace(rows.cut(1), header=header)
    if not table.rows:
        raise InputError(f"{rows.name} lists no cable. Add a line for each size, or leave out electrical.cables.")
    kinds, metals = (
        np.array([text.strip().lower() for text in table.texts(header.index(name))]) for name in _COLUMNS[:2]
    )
    metals = np.char.capitalize(metals)
    size_mm2, ohm_km, current_a = (table.numbers(header.index(name)) for name in _COLUMNS[2:])
    own_price = table.numbers(header.index("price_per_m"), gaps=True) if "price_per_m" in header else size_mm2 * np.nan
    for row, (kind, metal) in enumerate(zip(kinds, metals, strict=True)):
        if kind not in CONDUCTORS or metal not in _WARMING_PER_K:
            raise table.fault(row, f"'{kind}, {metal}' is no cable. Kinds are {', '.join(CONDUCTORS)}, of Cu or Al.")
        if not (size_mm2[row] > 0 and current_a[row] > 0) or own_price[row] < 0:
            raise table.fault(row, "give size_mm2 and current_a above 0, and no negative price.")
        if not _OHM_MM2_KM[metal][0] <= ohm_km[row] * size_mm2[row] <= _OHM_MM2_KM[metal][1]:
            problem = f"{size_mm2[row]:g} mm² of {metal} cannot have {ohm_km[row]:g} Ω/km."
            raise table.fault(row, f"{problem} Give one conductor's resistance at 20 °C, in Ω/km.")
    ohm_m = ohm_km / 1000 * (1 + np.array([_WARMING_PER_K[metal] for metal in metals]) * (_WORKING_C - 20))
    found = {}
    for kind in map(str, np.unique(kinds)):
        own = np.flatnonzero(kinds == kind)[np.argsort(-ohm_m[kinds == kind], kind="stable")]
        if len(wrong := own[1:][np.diff(current_a[own]) < 0]):
            raise table.fault(wrong[0], f"this {kind} cable carries less than a thinner one. Check current_a.")
        price = np.where(np.isnan(own_price[own]), _prices(kind, size_mm2[own], prices), own_price[own])
        found[kind] = CableSizes(kind, metals[own].astype(object), size_mm2[own], ohm_m[own], current_a[own], price)
    return found


@functools.lru_cache(maxsize=8)
def built_in_cables(prices: PriceSettings) -> CableCatalogue:
    """The sizes of each kind of cable.

    The resistances are IEC 60228's, and the buried low-voltage currents those of IEC 60364-5-52 (XLPE, method D2).
    The medium-voltage currents are those of pandapower's NA2XS2Y 12/20 kV types. Those of string cable are assumed.
    """
    text = (resources.files("layoutopt") / "data" / "cables.csv").read_text("utf-8")
    return _catalogue(parse_rows(text, "cables.csv"), prices)


def read_cables(path: str, prices: PriceSettings) -> CableCatalogue:
    """The built-in cables, with a file's in place of each kind that it lists."""
    return {**built_in_cables(prices), **_catalogue(read_rows(Path(path).expanduser()), prices)}
