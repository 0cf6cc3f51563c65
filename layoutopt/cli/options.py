"""The flags that several commands share. Values stay text here: the settings check them, and word the message."""

from pathlib import Path
from typing import Annotated

from typer import Option

from layoutopt import progress

Text = str | None
Config = Annotated[Path | None, Option("--config", metavar="FILE.toml", help="A settings file; see `layoutopt init`.")]
Set = Annotated[list[str] | None, Option("--set", metavar="SECTION.KEY=VALUE", help="One setting. Repeatable.")]
Json = Annotated[bool, Option("--json", help="Print only JSON, one object a line.")]
Progress = Annotated[
    bool | None,
    Option("--progress/--no-progress", help="Progress as plain lines for a program to read, or none. Default: a bar."),
]
Mounts = Annotated[
    list[str] | None,
    Option(
        "--mount",
        metavar="NAME",
        help="tracker-1v, tracker-2v, fixed-1v, fixed-2v, dome-1v, one from the settings, or best. "
        "Repeat it to compare several. Default: tracker-1v, tracker-2v and fixed-2v.",
    ),
]
OneMount = Annotated[
    list[str] | None,
    Option(
        "--mount",
        metavar="NAME",
        help="tracker-1v (the default), tracker-2v, fixed-1v, fixed-2v, dome-1v, or one from the settings.",
    ),
]
Pitch = Annotated[Text, Option(metavar="M", help="Metres from row to row, rule (the default), or on a parcel best.")]
Gcr = Annotated[Text, Option(metavar="X", help="The ground coverage ratio, in place of a pitch.")]
Tilt = Annotated[
    Text, Option(metavar="DEG", help="Of fixed rows and domes, or on a parcel best. Default: by latitude.")
]
Azimuth = Annotated[
    Text,
    Option(
        metavar="DEG",
        help="From true north: where fixed modules face, or a tracker's axis. On a parcel also edge, grid or best. "
        "Default: toward the equator.",
    ),
]
Objective = Annotated[
    Text,
    Option(
        metavar="NAME",
        help="What is best: lcoe (the default), npv, irr, payback, balance, yield-per-cost, energy or modules.",
    ),
]
Packing = Annotated[Text, Option(metavar="NAME", help="slide (the default) or grid.")]
Offsets = Annotated[Text, Option(metavar="MXxMY", help="The grid's origins to try. Default: 2x10.")]
Setback = Annotated[Text, Option(metavar="M", help="Metres from the boundary and from holes. Default: 5.")]
Exclude = Annotated[
    list[str] | None,
    Option(
        metavar="FILE[,buffer=M]",
        help="Areas, lines or points to keep clear of. Repeatable. After the file, and after commas: buffer=METRES, "
        "layer=NAME, buffer_field=COLUMN, crs=CRS, and for shade height=METRES or height_field=COLUMN.",
    ),
]
Roads = Annotated[Text, Option(metavar="M", help="The greatest distance between service roads. Default: no roads.")]
Electrical = Annotated[
    Text,
    Option(metavar="LAYOUT", help="none; string: inverters among the tables; central: inverters at the stations."),
]
Poi = Annotated[
    Text,
    Option(metavar="X,Y", help="The point of interconnection, in the input's CRS, or a file. Default: by the gate."),
]
Gate = Annotated[Text, Option(metavar="X,Y", help="Where the site is entered, in the same forms. Default: chosen.")]
Target = Annotated[Text, Option(metavar="MWP", help="Stop at this DC power. Default: fill the parcel.")]
Dem = Annotated[
    list[str] | None,
    Option(
        metavar="FILE",
        help="The terrain: a raster, a folder or zip of tiles, survey points, contours or a TIN. Repeatable. "
        "Default: flat land.",
    ),
]
Grade = Annotated[
    bool, Option("--grade", help="Cut and fill where that lets a table stand, and the table pays for it.")
]
Horizon = Annotated[
    Text,
    Option(metavar="SOURCE", help="The far horizon: none (the default), dem, or a file of azimuths and elevations."),
]
Preset = Annotated[
    Text, Option(metavar="NAME", help="reference (the default): the papers' plant. utility: a plant as built today.")
]
Module = Annotated[Text, Option(metavar="FILE.PAN", help="The module, as a PVsyst file. Default: the preset's.")]
Inverter = Annotated[Text, Option(metavar="FILE.OND", help="The inverter, as a PVsyst file. Default: the preset's.")]
Parcels = Annotated[list[str] | None, Option(metavar="ID", help="Only this parcel. Repeatable.")]
Merge = Annotated[bool, Option("--merge", help="Parcels that touch are one site.")]
MergeBy = Annotated[Text, Option(metavar="COLUMN", help="Parcels that share a value of this column are one site.")]
Weather = Annotated[Text, Option(metavar="SOURCE", help="A file, a folder of files, pvgis, or builtin (the default).")]
Lat = Annotated[Text, Option(metavar="DEG", help="Latitude, north positive. Default: the weather file's.")]
Lon = Annotated[Text, Option(metavar="DEG", help="Longitude, east positive. Default: the weather file's.")]
Slope = Annotated[Text, Option(metavar="DEG", help="The slope of the ground or roof. Default: flat.")]
Aspect = Annotated[Text, Option(metavar="DEG", help="Where that slope faces. Default: the equator.")]
Layer = Annotated[Text, Option(metavar="NAME", help="The layer to read, where several have polygons.")]
Crs = Annotated[Text, Option("--crs", metavar="CRS", help="The input's CRS if it names none, such as EPSG:25830.")]
IdField = Annotated[Text, Option(metavar="COLUMN", help="The column of parcel ids.")]
OutCrs = Annotated[Text, Option(metavar="CRS", help="The result's CRS.")]
Formats = Annotated[
    list[str] | None,
    Option(
        "--to",
        metavar="FORMAT",
        help="shp, dxf, kmz, csv, pvc, png, html, xlsx (bill of quantities and schedules), sld (single-line diagram), "
        "pdf (drawing sheets) or all. Repeatable.",
    ),
]


def progress_for(flag: bool | None) -> bool | progress.Report:
    return progress.lines(0.2, at_once=True) if flag else flag is None


def split(values: list[str] | None) -> list[str] | None:
    """A repeatable flag's names, which may also be given with commas between them."""
    return [name.strip() for value in values for name in value.split(",")] if values else None
