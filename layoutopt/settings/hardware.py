"""Settings for mounts and their structure."""

from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from layoutopt.settings.base import Section, setting


class TrackerSettings(Section):
    """Single-axis trackers."""

    backtrack: bool = setting(True, "Turn back from a low sun to keep the rows out of each other's shade.")
    control: Literal["flat", "slope", "row"] = setting(
        "slope",
        "On terrain, each backtracks as if on level ground, on its own cross slope, or for its real neighbours.",
    )
    max_angle_deg: float = setting(60.0, "The limit of rotation either way.", "°", ge=5, le=85)
    walkway_m: float = setting(4.0, "The least clear gap, with the tables at their limit.", "m", ge=0, le=100)
    clearance_m: float = setting(0.4, "The height of the low edge at that limit.", "m", ge=0, le=10)
    max_slope_pct: float = setting(15.0, "The steepest ground along a row.", "%", gt=0, le=200)
    max_cross_slope_pct: float = setting(100.0, "The steepest ground across a row.", "%", gt=0, le=200)
    pile_tolerance_m: float = setting(0.4, "The reveal tolerance: how far a pile's height may differ.", "m", gt=0)


class FixedSettings(Section):
    """Fixed rows and domes."""

    walkway_m: float = setting(2.5, "The least clear gap between rows on the plan.", "m", ge=0, le=100)
    clearance_m: float = setting(0.8, "The height of the low edge.", "m", ge=0, le=10)
    ridge_gap_m: float = setting(0.2, "The gap between the two tables of a dome.", "m", ge=0, le=5)
    max_slope_pct: float = setting(25.0, "The steepest ground along a row.", "%", gt=0, le=200)
    max_cross_slope_pct: float = setting(35.0, "The steepest ground across a row.", "%", gt=0, le=200)
    pile_tolerance_m: float = setting(0.4, "The reveal tolerance: how far a pile's height may differ.", "m", gt=0)


class TableSettings(Section):
    """One length of table of a mount. A bare number stands for modules_long."""

    modules_long: int = setting(..., "Modules along the table.", ge=1, le=500)
    length_m: float | None = setting(None, "Its length. Unset: from the module and the gaps.", "m", ge=0.2, le=1000)
    piles: int | None = setting(None, "Its piles, evenly spread. Unset: one in 9 m (tracker) or 4 m.", ge=2, le=200)
    pile_places: tuple[Annotated[float, Field(ge=0, le=1)], ...] | None = setting(
        None, "Each pile's place as a share of the length, in place of piles.", min_length=2
    )
    structure_cost: float | None = setting(None, "Its steel. Unset: by costs.structure_per_m2.", "money", ge=0)
    parts: Literal["1Vx56", "1Vx28", "2Vx56", "2Vx28", "2Vx56-whole"] | None = setting(
        None, "The parts list that itemises that steel."
    )


class MountSettings(Section):
    """A mount of your own. Under the name of a built-in mount, the keys that you give replace its own."""

    type: Literal["tracker", "fixed", "dome"] | None = setting(None, "What kind of mount it is.")
    modules_up: int = setting(1, "Modules across the table: the n of nV or nH.", ge=1, le=12)
    orientation: Literal["V", "H"] = setting("V", "V is portrait, H landscape.")
    module_gap_m: float = setting(0.02, "The gap between modules.", "m", ge=0, le=2)
    drive_gap_m: float = setting(0.53, "The length that a tracker's drive adds to a table.", "m", ge=0, le=5)
    width_m: float | None = setting(None, "The slant width. Unset: from the module and the gaps.", "m", ge=0.2, le=30)
    tables: tuple[TableSettings, ...] = setting((), "The lengths of table, such as [84, 56, 28].", max_length=24)
    strings: tuple[Annotated[int, Field(ge=1, le=24)], ...] = setting(
        (), "The strings on each length of table, such as [3, 2, 1], in place of tables.", max_length=24
    )
    steel_factor: float = setting(1.0, "A tracker's steel for each m², over costs.tracker_per_m2.", gt=0, le=10)
    motor_cost: float = setting(398.0, "A tracker's drive.", "money", ge=0)
    control_cost: float = setting(177.61, "A tracker's controller, with its share of the plant's.", "money", ge=0)
    exposure: float = setting(2.21, "The wind exposure factor C_e at its height.", gt=0, le=10)
    max_slope_pct: float | None = setting(None, "In place of its type's limit.", "%", gt=0, le=200)
    max_cross_slope_pct: float | None = setting(None, "In place of its type's limit.", "%", gt=0, le=200)
    pile_tolerance_m: float | None = setting(None, "In place of its type's limit.", "m", gt=0)

    @field_validator("tables", mode="before")
    @classmethod
    def _bare_numbers(cls, value: Any) -> Any:
        if isinstance(value, list | tuple):
            return [{"modules_long": table} if isinstance(table, int) else table for table in value]
        return value


class StructureSettings(Section):
    """Piles, and the preliminary loads."""

    embedment_m: float = setting(1.5, "The length of a pile below ground.", "m", ge=0, le=20)
    wind_speed_m_s: float = setting(26.83, "The basic wind speed; the default gives 0.45 kN/m².", "m/s", ge=0, le=120)
    air_density_kg_m3: float = setting(1.25, "The density of air.", "kg/m³", gt=0, le=2)
    exposure: float | None = setting(None, "The exposure factor C_e. Unset: the mount's.", gt=0, le=10)
    pressure_coefficient: float = setting(1.2, "C_p for wind that pushes.", ge=0, le=5)
    suction_coefficient: float = setting(1.8, "The size of C_p for wind that lifts.", ge=0, le=5)
    probability_factor: float = setting(1.0, "C_prob, for the return period.", gt=0, le=3)
    snow_kn_m2: float = setting(1.26, "The snow load.", "kN/m²", ge=0, le=30)
    dead_kn_m2: float | None = setting(None, "The dead load. Unset: 0.125 for mono-430, scaled by mass.", "kN/m²", ge=0)
    dead_factor: float = setting(1.35, "The factor on dead load where it harms.", ge=0, le=3)
    dead_relief_factor: float = setting(0.8, "The factor on dead load where it holds the table down.", ge=0, le=3)
    variable_factor: float = setting(1.5, "The factor on wind and snow.", ge=0, le=3)
    wind_companion: float = setting(0.6, "ψ₀ of wind, when snow leads.", ge=0, le=1)
    snow_companion: float = setting(0.5, "ψ₀ of snow, when wind leads.", ge=0, le=1)
