"""What the reader of an export must know of its coordinates: as a text that goes with it, and as warnings."""

import functools
import logging
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import pyproj

from layoutopt.export.names import printable
from layoutopt.export.package import Package
from layoutopt.export.sheet import Sheet
from layoutopt.geo.crs import STAKING_ACCURACY_M, crs_label
from layoutopt.geo.frame import fit_for_measuring
from layoutopt.report.headline import PRELIMINARY
from layoutopt.version import __version__

_log = logging.getLogger("layoutopt")


@functools.lru_cache(maxsize=64)  # looking for a code takes a tenth of a second where there is none
def crs_name(crs: pyproj.CRS) -> str:
    return crs_label(crs) if crs.name != "unknown" else f"an unnamed CRS ({crs.srs})"


def first_few(names: Sequence[str]) -> str:
    return ", ".join(names[:3]) + f" and {len(names) - 3} more" * (len(names) > 3)


def _some(parcels: Sequence[str]) -> str:
    return f"parcel{'s' * (len(parcels) > 1)} {first_few(parcels)}"


def _built(package: Package, sheet: Sheet) -> list[str]:
    return list(dict.fromkeys(package.tables.parcel[sheet.rows]))


def _transformations(package: Package, sheet: Sheet) -> dict[tuple[str, float | None], list[str]]:
    """The parcels with tables, by the way from the input's CRS and its accuracy."""
    found: dict[tuple[str, float | None], list[str]] = {}
    for parcel in _built(package, sheet):
        link = package.routes[parcel].link(sheet.crs)
        found.setdefault((link.description, link.accuracy_m), []).append(parcel)
    return found


def _accuracy(accuracy_m: float | None) -> str:
    return "unknown" if accuracy_m is None else f"{accuracy_m:g} m"


def _doubts(package: Package, sheet: Sheet) -> list[str]:
    source, target, found = crs_name(package.info.input_crs), crs_name(sheet.crs), []
    for (_, accuracy_m), parcels in _transformations(package, sheet).items():
        if accuracy_m is None or accuracy_m > STAKING_ACCURACY_M:
            found.append(
                f"The stated accuracy of the transformation from {source} to {target} is {_accuracy(accuracy_m)} "
                f"({_some(parcels)}), and staking out needs {STAKING_ACCURACY_M * 100:g} cm. Tie the points to the "
                "site's control, or design from a survey in the CRS that the site uses."
            )
    built = _built(package, sheet)
    places = np.array([package.routes[parcel].lonlat for parcel in built])
    if built and sheet.crs.is_projected and not fit_for_measuring(sheet.crs, places):
        found.append(
            f"{target} is not true to scale here, so do not measure in it. Give the site's CRS with --out-crs."
        )
    if not sheet.crs.equals(package.info.crs) and (changed := [each for each in built if _differs(package, each)]):
        found.append(
            f"The transformation from {source} that the layout was made with is not the one that PROJ picks here "
            f"({_some(changed)}), so coordinates may have shifted. Design the plant again on this computer."
        )
    return found


def _differs(package: Package, parcel: str) -> bool:
    # Descriptions are reworded between versions of PROJ; another grid or set of parameters has another accuracy.
    return package.contents.details(parcel)["accuracy_m"] != package.routes[parcel].to_layout.accuracy_m


def lines(package: Package, sheet: Sheet) -> list[str]:
    axes = sheet.axes
    unit = axes.unit + f" ({axes.unit_m:.12g} m)" * (axes.unit_m != 1)
    found = [
        f"CRS: {crs_name(sheet.crs)}",
        f"Unit of coordinates: {sheet.crs.axis_info[0].unit_name}",
        f"Unit of elevations and pile lengths: {unit}",
        *["Eastings are westings: this CRS counts to the west."] * axes.counts_west,
        *["Northings are southings: this CRS counts to the south."] * axes.counts_south,
        "Elevations are in the vertical datum of the elevation raster."
        if package.tables.on_terrain
        else "There are no elevations: the land was taken as flat, and 0 stands for the ground.",
        f"Embedment, included in a pile's length: {package.info.settings.structure.embedment_m:g} m",
        f"CRS of the input: {crs_name(package.info.input_crs)}",
    ]
    ways = _transformations(package, sheet)
    for (description, accuracy_m), parcels in ways.items():
        whose = f" (for {', '.join(parcels)})" * (len(ways) > 1)
        found += [f"Transformation from it{whose}: {description}", f"Stated accuracy: {_accuracy(accuracy_m)}"]
    return [printable(line) for line in (*found, *(f"Warning: {doubt}" for doubt in _doubts(package, sheet)))]


def heading(package: Package) -> str:
    return printable(f"Layout of {package.info.name}, exported by layoutopt {__version__}")


def faults(package: Package, most: int = 20) -> list[str]:
    """A line that names what is wrong with the plant as it stands, or none."""
    errors = package.contents.layer("notes").query("severity == 'error' and step in ('edit', 'plant')")
    texts = errors["text"] if len(package.names) == 1 else "in " + errors["parcel"] + ", " + errors["text"]
    more = f", and {len(texts) - most:,} more in the notes layer" * (len(texts) > most)
    return [printable(f"The plant cannot be built as it is: {'; '.join(texts[:most])}{more}.")] if len(texts) else []


def write(package: Package, sheets: Iterable[Sheet], path: Path, more: Sequence[str] = ()) -> None:
    blocks = [[heading(package), PRELIMINARY], faults(package)]
    for sheet in sheets:
        blocks.append([f"Files that end in {sheet.tag}"] * bool(sheet.tag) + lines(package, sheet))
    text = "\n\n".join("\n".join(block) for block in (*blocks, more) if block)
    path.write_text(text + "\n", "utf-8", newline="\r\n")


def warn(package: Package, formats: Sequence[str]) -> None:
    """Say once what holds for several formats."""
    found: list[str] = []
    if "shp" in formats:
        found += _doubts(package, package.sheet)
    if on_site := [name for name in formats if name in ("dxf", "csv")]:
        sheets = package.site_sheets
        if sheets[0].tag:
            found.append(
                f"{crs_name(package.crs)} is not fit for measuring on a site, so the {' and '.join(on_site)} files "
                f"are split by UTM zone ({', '.join(sheet.tag[4:].upper() for sheet in sheets)}). "
                "Give the site's CRS with --out-crs."
            )
        found += [doubt for sheet in sheets for doubt in _doubts(package, sheet)]
    if not len(package.tables):
        found.append("The layout has no tables, so the exports hold none. Each parcel's message says why.")
    for message in dict.fromkeys(found):
        _log.warning("%s", message)


def warn_of_abridging(package: Package, documents: Sequence[str]) -> None:
    """Say what `all` left out of a large batch's drawings and schedules."""
    has_schedules = len(package.contents.layer("equipment")) > 0
    cut = [name for name in documents if not package.is_named(name) and (name != "xlsx" or has_schedules)]
    if cut and len(shown := package.featured(cut[0])) < len(package.plants):
        _log.warning(
            "With --to all, the drawings and schedules (%s) cover the best %d of %d plants. For the others, name the "
            "format, as in --to %s, or choose with --parcel.",
            ", ".join(cut), len(shown), len(package.plants), cut[-1],
        )  # fmt: skip
