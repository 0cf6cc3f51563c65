"""A layout as files for construction and for people: one module for each format."""

import hashlib
import importlib
import logging
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from layoutopt.errors import SettingsError, choices
from layoutopt.outputs import outdated, staged

if TYPE_CHECKING:
    from layoutopt.layoutfile.contents import Contents

FOR_BUILDING = ("shp", "dxf", "kmz", "csv", "pvc")
FOR_READING = ("png", "html")
"""These need no tables, and take no CRS."""
DOCUMENTS = ("xlsx", "sld", "pdf")
_FROM_A_SUMMARY = (*FOR_READING, "xlsx")
_log = logging.getLogger("layoutopt")


def check_formats(formats: Iterable[str], *, summary_only: bool, is_wired: bool = True) -> list[str]:
    """The formats to write, each once. `all` stands for every one that the layout can give.

    >>> check_formats(["SHP", "csv", "shp"], summary_only=False), check_formats(["all"], summary_only=True)
    (['shp', 'csv'], ['png', 'html', 'xlsx'])
    """
    known = FOR_BUILDING + FOR_READING + DOCUMENTS
    possible = _FROM_A_SUMMARY if summary_only else known
    found: list[str] = []
    for given in formats:
        name = given.strip().lower()
        if name not in (*known, "all"):
            raise SettingsError(f"There is no export format '{given}'. {choices(name, [*known, 'all'])}")
        if name not in (*possible, "all"):
            raise SettingsError(
                f"{name} needs the tables, and a summary has none. Design without --summary-only, "
                f"or export {', '.join(FOR_READING)} or xlsx."
            )
        if name == "sld" and not is_wired:
            raise SettingsError(
                "sld is the single-line diagram of the electrical design, and this layout has none. Design with "
                "--electrical string, --electrical central or --preset utility, or wire a layout that exists with "
                "`layoutopt update LAYOUT.gpkg --electrical string`."
            )
        found += [each for each in possible if is_wired or each != "sld"] if name == "all" else [name]
    if not found:
        raise SettingsError("Say what to export, as in --to shp or --to all.")
    return list(dict.fromkeys(found))


def _state(contents: "Contents") -> str:
    """It changes with the tables' places and the plants' main figures."""
    import shapely

    state = hashlib.sha256(shapely.get_coordinates(contents.layer("tables").geometry.array).tobytes())
    figures = contents.layer("parcels")[["dc_kwp", "energy_mwh", "capex", "npv"]]
    state.update(figures.to_csv(index=False, float_format="%.5g").encode())
    return state.hexdigest()[:24]


def export(
    contents: "Contents", formats: Iterable[str], folder: Path, stem: str, out_crs: str | None = None
) -> list[Path]:
    """Write the formats into a folder, all or none of them, and give the files' paths. Each name starts with `stem`."""
    from layoutopt.export import notes, surface
    from layoutopt.export.package import Package
    from layoutopt.geo.crs import parse_crs

    asked, settings = [each.strip().lower() for each in formats], contents.info.settings
    is_wired = settings.electrical.layout != "none"
    names = check_formats(asked, summary_only=settings.output.summary_only, is_wired=is_wired)
    package = Package(contents, parse_crs(out_crs, "--out-crs (output.crs)") if out_crs else None, asked)
    written: list[Path] = []
    with staged(folder, written, shows := (stem, _state(contents))) as scratch:
        for name in names:
            module = importlib.import_module(f"{__name__}.{name}")
            module.write(contents if name in FOR_READING else package, scratch, stem)
        if {"shp", "dxf", "csv"} & set(names):  # the piles' levels are those of the finished ground
            surface.write(package, scratch, stem)
    for line in notes.faults(package, 1):
        _log.warning("%s", line)
    if old := outdated(folder, *shows):
        _log.warning(
            "%s also holds files of an earlier design or choice of parcels: %s. Export those again, or delete them.",
            folder.absolute(), notes.first_few(old),
        )  # fmt: skip
    if set(names) & set(FOR_BUILDING):
        notes.warn(package, names)
    notes.warn_of_abridging(package, [name for name in names if name in DOCUMENTS])
    return written
