"""Short lists of facts about a parcel: its plant, its land and its own load."""

from typing import Any

from layoutopt.designs.result import Details
from layoutopt.geo.crs import STAKING_ACCURACY_M, crs_label
from layoutopt.layoutfile.contents import Contents
from layoutopt.model.mount import Mount
from layoutopt.report import headline
from layoutopt.report.headline import Card
from layoutopt.report.notes import without_folders
from layoutopt.report.pages import number
from layoutopt.report.section import compass_point
from layoutopt.settings import Settings

Facts = list[tuple[str, str]]
MOUNT_TYPES = {"tracker": "single-axis trackers", "fixed": "fixed rows", "dome": "domes of two tables back to back"}


def plant_facts(row: Any, details: Details, mount: Mount, settings: Settings) -> Facts:
    azimuth, module = row["azim_deg"], settings.module
    sides = "bifacial" if module.bifaciality else ""
    both = f"{compass_point(azimuth)} and {compass_point(azimuth + 180)}"
    angles = {
        "tracker": [
            ("Axis", f"{compass_point(azimuth + 180)} to {compass_point(azimuth)}, {azimuth:.1f}°"),
            ("Rotation", f"±{mount.max_angle_deg:g}°, {'with' if settings.tracker.backtrack else 'no'} backtracking"),
        ],
        "fixed": [("Tilt", f"{row['tilt_deg']:.1f}°"), ("Facing", f"{compass_point(azimuth)}, {azimuth:.1f}°")],
        "dome": [("Tilt", f"{row['tilt_deg']:.1f}°"), ("Facing", f"{both}, {azimuth:.1f}°")],
    }
    return [
        ("Mount", f"{mount.name}: {MOUNT_TYPES[mount.type]}"),
        *angles[mount.type],
        ("Pitch", f"{row['pitch_m']:.3f} m, a ground coverage of {row['gcr']:.3f}"),
        *(
            (f"Tables {kind}", f"{count:,}, each {mount.table(kind).length_m:.2f} × {mount.width_m:.2f} m")
            for kind, count in details["tables"].items()
            if count
        ),
        ("Modules", ", ".join(filter(None, [f"{row['modules']:,} of {module.power_w:g} W", sides, module.name]))),
        *([("Inverters", settings.inverter.name)] if settings.inverter.name else []),
        ("Power", f"{row['dc_kwp']:,.1f} kWp DC, {row['ac_kw']:,.1f} kW AC"),
    ]


def _accuracy(accuracy_m: float | None) -> str:
    if accuracy_m is None:
        return "not stated: check it on the site before staking out"
    return f"{accuracy_m:g} m" + (": too coarse for staking out" if accuracy_m > STAKING_ACCURACY_M else "")


def land_facts(contents: Contents, row: Any, details: Details) -> Facts:
    info, roads, tables = contents.info, contents.layer("roads"), contents.layer("tables")
    facts = [
        ("Place", headline.place(details["lat"], details["lon"])),
        ("Area", f"{row['area_ha']:,.2f} ha, of which {row['usable_ha']:,.2f} ha usable"),
        ("Land paid for", f"{details['land_m2'] / 1e4:,.2f} ha"),
    ]
    if len(roads):
        facts.append(("Roads", f"{roads['length_m'].sum():,.0f} m long, {roads['width_m'].max():g} m wide"))
    if "slope_pct" in tables and len(tables):
        along, across = tables["slope_pct"].max(), tables["cross_pct"].max()
        facts.append(("Steepest table", f"{along:.1f} % along the row, {across:.1f} % across"))
        facts.append(("Lost to the relief", f"{contents.layer('lost')['area_ha'].sum():,.2f} ha"))
    weather = without_folders([row["weather"]], info.settings)[0]
    facts.append(("Weather", "an estimate from the built-in climate" if weather == "builtin" else weather))
    facts.append(("Coordinates", crs_label(info.crs)))
    if details["transformation"] == "none":
        return [*facts, ("Transformation", "none: the parcel's own coordinates")]
    steps = [step for step in details["transformation"].split(" + ") if not step.startswith("axis order change")]
    return [
        *facts,
        ("Transformation", f"from {crs_label(info.input_crs)}, by {' + '.join(steps) or 'a swap of axes'}"),
        ("Its stated accuracy", _accuracy(details["accuracy_m"])),
    ]


def load_cards(row: Any) -> list[Card]:
    """Where the first year's energy goes, and where the load's comes from."""
    used, load = row["used_mwh"], row["used_mwh"] + row["bought_mwh"]

    def share(part_mwh: float, whole_mwh: float, words: str) -> str:
        return f"{number(part_mwh / whole_mwh, '.0%')} {words}" if whole_mwh else ""

    made, sold, bought = row["energy_mwh"], row["sold_mwh"], row["bought_mwh"]
    return [
        Card("Used on the site", *headline.energy(used), share(used, made, "of the plant's energy")),
        Card("Sold", *headline.energy(sold), share(sold, made, "of the plant's energy")),
        Card("The site's load", *headline.energy(load), share(used, load, "met by the plant")),
        Card("Bought", *headline.energy(bought), share(bought, load, "of the load")),
    ]
