"""Settings for roads and the fence."""

from typing import Self

from pydantic import model_validator

from layoutopt.settings.base import Section, setting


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

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.lines and self.spacing_m:
            raise ValueError("roads.lines takes the place of roads.spacing_m (--roads), so give only one of them")
        return self
