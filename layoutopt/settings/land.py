"""Settings for the place, the rows on it, the search and the output."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from layoutopt.settings.base import Section, setting

Objective = Literal["lcoe", "npv", "irr", "payback", "balance", "yield-per-cost", "energy", "modules"]
Pitch = Literal["rule", "best"] | Annotated[float, Field(gt=0, le=1000)]
Tilt = Literal["latitude", "best"] | Annotated[float, Field(ge=0, le=85)]
Azimuth = Literal["equator", "edge", "grid", "best"] | Annotated[float, Field(ge=-360, le=360)]
USUAL_MOUNTS = ("tracker-1v", "tracker-2v", "fixed-2v")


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
    rule_max_tracker_gcr: float | None = setting(None, "The rule gives trackers at most this GCR.", ge=0.01, le=1)
    rule_max_fixed_gcr: float | None = setting(None, "And fixed rows at most this.", ge=0.01, le=5)
    whole_strings: bool = setting(False, "The built-in mounts' tables hold whole strings, as long as the site allows.")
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
