"""Settings for reading parcels and exclusions."""

from typing import Any, Literal, Self

from pydantic import field_validator, model_validator

from layoutopt.settings.base import Section, setting

METRES_PER_UNIT = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "us-ft": 1200 / 3937, "in": 0.0254}


MAX_AREA_HA = 20_000


MAX_EXTENT_KM = 200


class InputSettings(Section):
    """How the parcels are read."""

    layer: str | None = setting(None, "The layer to read, where the file has several with polygons.")
    crs: str | None = setting(None, "The CRS of a file that names none, such as EPSG:25830.")
    id_field: str | None = setting(None, "The column of parcel ids. Unset: parcel, id or name, else the row number.")
    parcels: tuple[str, ...] = setting((), "Only the parcels or placemarks with these ids or names. Unset: all.")
    merge: bool = setting(False, "Parcels that touch are one site.")
    merge_by: str | None = setting(None, "Parcels that share a value of this column are one site.")
    merge_gap_m: float = setting(
        0.5, "Parcels this near touch, and a merged site has no narrower gap.", "m", gt=0, le=50
    )
    inner_polygons: Literal["auto", "parcels", "exclude"] = setting(
        "auto", "What a polygon inside another one is. auto: a parcel, but a hole in an outline drawn as lines."
    )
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

    @field_validator("parcels", mode="before")
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        return value if isinstance(value, list | tuple) else [value]

    @model_validator(mode="after")
    def _whole_placement(self) -> Self:
        if (self.local_point or self.rotation_deg or self.known_point) and not (self.known_point and self.crs):
            raise ValueError("a local grid is placed by input.known_point and input.crs together")
        return self


class ExclusionSettings(Section):
    """Areas, lines or points to keep clear of. Repeat the section for each source."""

    path: str = setting(..., "Any file that parcels can be read from.", is_path=True)
    layer: str | None = setting(None, "Its layer. Unset: all of its layers.")
    buffer_m: float = setting(
        0.0, "The distance to keep. At 0, tables only just miss a line or a point.", "m", ge=0, le=20000
    )
    buffer_field: str | None = setting(None, "A column of distances in metres; buffer_m fills its blanks.")
    height_m: float = setting(0.0, "Its height above the ground, if it casts shade.", "m", ge=0, le=1000)
    height_field: str | None = setting(None, "A column of heights in metres; height_m fills its blanks.")
    crs: str | None = setting(None, "Its CRS, if it names none.")
    closed_lines: Literal["auto", "areas", "lines"] = setting(
        "auto", "Whether what its lines enclose is excluded too. auto: only in a CAD drawing."
    )
