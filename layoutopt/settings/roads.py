"""Settings for roads and the fence."""

from typing import Any, Self

from pydantic import field_validator, model_validator

from layoutopt.settings.base import Section, setting


def as_point(value: Any) -> Any:
    """A pair of numbers as the text X,Y. Anything else is left as it is.

    >>> as_point([461000, 4378000.5])
    '461000,4378000.5'
    """
    is_pair = isinstance(value, list | tuple) and len(value) == 2
    return ",".join(map(str, value)) if is_pair else value


class RoadSettings(Section):
    """Roads."""

    spacing_m: float | None = setting(
        None, "The greatest distance between service roads, centre to centre. Unset or 0: none.", "m", ge=0
    )
    width_m: float = setting(4.0, "The width of every road.", "m", ge=0.5, le=50)
    perimeter: bool | None = setting(None, "A road round the land. Unset: when there are service roads.")
    in_setback: bool = setting(True, "The perimeter road may run in the setback.")
    lines: str | None = setting(None, "A file of your own road centre lines, in place of service roads.", is_path=True)
    layer: str | None = setting(None, "The layer of that file.")
    crs: str | None = setting(None, "Its CRS, if it names none.")
    connect: bool = setting(
        False, "Join the roads into one network from a gate, and price them. An electrical design always does."
    )
    gate: str | None = setting(
        None, "Where the site is entered: X,Y in the input's CRS, or a file. Unset: chosen.", is_path=True
    )
    paying_groups_only: bool = setting(
        True, "Leave out groups of tables that do not pay for their own road, fence and cable, where those are priced."
    )
    turning_radius_m: float = setting(6.0, "The radius of the turning place at a dead end. 0: none.", "m", ge=0, le=30)

    @field_validator("gate", mode="before")
    @classmethod
    def _pair(cls, value: Any) -> Any:
        return as_point(value)

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.lines and self.spacing_m:
            raise ValueError("roads.lines takes the place of roads.spacing_m (--roads), so give only one of them")
        return self


class FenceSettings(Section):
    """The fence."""

    enabled: bool = setting(False, "Draw a fence round the plant, with gates, and price it.")
    clearance_m: float = setting(3.0, "The least distance from the fence to a table.", "m", ge=0, le=50)
