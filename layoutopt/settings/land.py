"""Settings for the input, the land and the rows on it."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from layoutopt.settings.base import Section, setting

Objective = Literal["lcoe", "npv", "irr", "payback", "balance", "yield-per-cost", "energy", "modules"]
Pitch = Literal["rule", "best"] | Annotated[float, Field(gt=0, le=1000)]
Tilt = Literal["latitude", "best"] | Annotated[float, Field(ge=0, le=85)]
Azimuth = Literal["equator", "edge", "grid", "best"] | Annotated[float, Field(ge=-360, le=360)]
METRES_PER_UNIT = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "us-ft": 1200 / 3937, "in": 0.0254}
MAX_AREA_HA = 20_000
MAX_EXTENT_KM = 200
USUAL_MOUNTS = ("tracker-1v", "tracker-2v", "fixed-2v")


class InputSettings(Section):
    """How the parcels are read."""

    layer: str | None = setting(None, "The layer to read, where the file has several with polygons.")
    crs: str | None = setting(None, "The CRS of a file that names none, such as EPSG:25830.")
    id_field: str | None = setting(None, "The column of parcel ids. Unset: parcel, id or name, else the row number.")
    inner_polygons: Literal["parcels", "exclude"] = setting("parcels", "What a polygon inside another one is.")
    axis_order: Literal["xy", "yx"] | None = setting(None, "xy: easting or longitude comes first. yx: it comes second.")
    encoding: str | None = setting(None, "The code page of a file that names none and is not UTF-8, such as cp1250.")
    trust_crs: bool = setting(False, "Accept parcels far outside their CRS's area of use.")
    unit: Literal["m", "cm", "mm", "ft", "us-ft", "in"] | None = setting(
        None, "The unit of the coordinates, where it is not the CRS's."
    )
    local_point: tuple[float, float] | None = setting(None, "A known point of a local grid: [x, y], x to the east.")
    known_point: tuple[float, float] | None = setting(
        None, "That point in input.crs: [easting, northing], or [lon, lat]."
    )
    rotation_deg: float = setting(
        0.0, "The bearing of the local y axis, clockwise from the north of input.crs.", "°", ge=-360, le=360
    )

    @model_validator(mode="after")
    def _whole_placement(self) -> Self:
        if (self.local_point or self.rotation_deg or self.known_point) and not (self.known_point and self.crs):
            raise ValueError("a local grid is placed by input.known_point and input.crs together")
        return self


class SiteSettings(Section):
    """The place, for commands with no parcel, and its clock."""

    lat: float | None = setting(None, "Latitude, north positive. Unset: the weather file's.", "°", ge=-90, le=90)
    lon: float | None = setting(None, "Longitude, east positive. Unset: the weather file's.", "°", ge=-180, le=180)
    slope_deg: float = setting(0.0, "The slope of the ground or roof.", "°", ge=0, le=80)
    aspect_deg: float | None = setting(None, "Where that slope faces. Unset: the equator.", "°", ge=-360, le=360)
    timezone: str | None = setting(
        None, "The clock of tariffs, loads and hourly results: Europe/Madrid, or UTC+1. Unset: standard time."
    )


class LayoutSettings(Section):
    """What is laid out, and how."""

    mount: tuple[str, ...] = setting(
        (), "The mounts to compare, or best. Unset: tracker-1v, tracker-2v and fixed-2v; one row geometry: tracker-1v."
    )
    pitch: Pitch = setting("rule", "The distance from row to row on the plan.", "m")
    gcr: float | None = setting(None, "The ground coverage ratio, in place of a pitch.", ge=0.005, le=5)
    tilt: Tilt = setting("latitude", "Fixed and dome tilt. latitude: 0.6 × latitude within 10–30; domes 10.", "°")
    azimuth: Azimuth = setting("equator", "From true north: where fixed modules face, or a tracker's axis.", "°")
    objective: Objective = setting("lcoe", "What best and a comparison of mounts go by.")
    packing: Literal["slide", "grid"] = setting("slide", "Tables slide along their rows, or sit in one grid.")
    offsets: str = setting(
        "2x10", "The grid's origins to try, across by along, such as 2x10.", pattern=r"^[1-9]\d{0,2}[xX×][1-9]\d{0,2}$"
    )
    setback_m: float = setting(5.0, "The distance kept from the boundary and from holes.", "m", ge=0, le=5000)
    table_gap_m: float = setting(0.3, "The least gap between tables in a row.", "m", ge=0, le=50)
    rule_min_gcr: float = setting(0.2, "The rule's pitch is capped at this GCR.", ge=0.01, le=1)
    shade_free_h: float = setting(
        2.0, "The rule keeps off shade for this long each side of midwinter noon.", "h", ge=0, le=6
    )
    target_mwp: float | None = setting(None, "Stop at this DC power. Unset: fill the parcel.", "MWp", gt=0)
    min_group_tables: int = setting(1, "Drop stray groups of fewer tables than this.", ge=1)

    @field_validator("mount", mode="before")
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        return [name.strip() for name in value.split(",")] if isinstance(value, str) else value

    @model_validator(mode="after")
    def _one_spacing(self) -> Self:
        if self.gcr is not None and self.pitch != "rule":
            raise ValueError("pitch and gcr say the same thing, so give only one of them")
        return self

    @property
    def offset_counts(self) -> tuple[int, int]:
        across, along = self.offsets.lower().replace("×", "x").split("x")
        return int(across), int(along)


class ExclusionSettings(Section):
    """Areas, lines or points to keep clear of. Repeat the section for each source."""

    path: str = setting(..., "Any file that parcels can be read from.", is_path=True)
    layer: str | None = setting(None, "Its layer. Unset: all of its layers.")
    buffer_m: float = setting(
        0.0, "The distance to keep. At 0, tables only just miss a line or a point.", "m", ge=0, le=20000
    )
    buffer_field: str | None = setting(None, "A column of distances in metres; buffer_m fills its blanks.")
    crs: str | None = setting(None, "Its CRS, if it names none.")


class RoadSettings(Section):
    """Roads."""

    spacing_m: float | None = setting(None, "The greatest distance between service roads, centre to centre.", "m", gt=0)
    width_m: float = setting(4.0, "The width of every road.", "m", ge=0.5, le=50)
    perimeter: bool | None = setting(None, "A road round the land. Unset: when there are service roads.")
    in_setback: bool = setting(True, "The perimeter road may run in the setback.")
    lines: str | None = setting(None, "A file of your own road centre lines, in place of service roads.", is_path=True)
    layer: str | None = setting(None, "The layer of that file.")
    crs: str | None = setting(None, "Its CRS, if it names none.")

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.lines and self.spacing_m:
            raise ValueError("roads.lines takes the place of roads.spacing_m (--roads), so give only one of them")
        return self


class TerrainSettings(Section):
    """Land that is not flat."""

    dem: str | None = setting(None, "An elevation raster. Unset: flat land.", is_path=True)
    height_unit: Literal["m", "ft", "us-ft"] | None = setting(None, "The unit of its heights, if it states none.")
    crs: str | None = setting(None, "Its CRS, if it names none.")
    shade_free_share: float = setting(0.9, "The share of fixed tables for which the pitch rule holds.", gt=0, le=1)


class SearchSettings(Section):
    """The limits within which best is sought. The walkways limit it too."""

    min_gcr: float = setting(0.2, "The lowest ground coverage ratio.", ge=0.02, le=1)
    max_gcr: float = setting(1.0, "The highest ground coverage ratio.", ge=0.02, le=1.5)
    min_tilt_deg: float = setting(5.0, "The lowest tilt.", "°", ge=0, le=85)
    max_tilt_deg: float = setting(45.0, "The highest tilt.", "°", ge=0, le=85)
    max_turn_deg: float = setting(45.0, "How far the azimuth may turn either way from its default.", "°", ge=0, le=180)

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min_gcr > self.max_gcr or self.min_tilt_deg > self.max_tilt_deg:
            raise ValueError("each min_ limit must be at most its max_ limit")
        return self


class OutputSettings(Section):
    """The layout file."""

    crs: str | None = setting(None, "The result's CRS. Unset: the input's if it is fit for measuring, else UTM.")
    summary_only: bool = setting(False, "Write the figures of each parcel, and no tables.")
