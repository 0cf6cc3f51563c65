"""A designed parcel as plain rows and arrays, which are cheap to send between processes."""

from dataclasses import dataclass, field
from typing import Any, NotRequired, TypedDict

Row = dict[str, Any]
SURFACES = "layoutopt_surfaces"
"""The layer that holds each graded parcel's finished ground."""


class Details(TypedDict):
    """What a report needs beyond the layers. It is stored as JSON."""

    lat: float
    lon: float
    transformation: str
    accuracy_m: float | None
    """Of the way from the input's CRS to the layout's."""
    land_m2: float
    """The land that is paid for."""
    tables: dict[str, int]
    investment: dict[str, float]
    yearly_cost: float
    income: list[float]
    """From year 1."""
    light: dict[str, float]
    """ghi, poa_nominal, poa_shaded, poa_effective and rear, in kWh/m² a year."""
    losses: list[tuple[str, float]]
    """The factors that lead from ghi to kwh_kwp."""
    row_length_m: float
    front_share: float
    uncertainty: NotRequired[dict[str, float]]
    """The standard deviations of the `weather`, the `year` and the `model`, as shares of the yield."""
    replacement_cost: NotRequired[float]
    """Of a new set of inverters, where they are replaced."""
    mount: NotRequired[dict[str, Any]]
    """Where the site's own differs from the layout's."""
    grading: NotRequired[dict[str, float]]
    """The `tables` that need it, their `kwp`, its `cost`, and after a design the `gain_kwp` on one without."""
    horizon_deg: NotRequired[list[float]]
    """The tables' mean far horizon, at even azimuths clockwise from north."""
    monthly: NotRequired[dict[str, list[float]]]
    rule: NotRequired[dict[str, float | None]]
    """After a search: the rule's pitch_m, tilt_deg, azim_deg and modules, and its objective as `value`."""


@dataclass
class Result:
    """One parcel's part of the layout file."""

    parcel: Row
    rows: dict[str, list[Row]] = field(default_factory=dict)
    """By layer, without the parcel's id."""
    columns: dict[str, Row] = field(default_factory=dict)
    """The long layers, as arrays by column. The tables' geometry may be corners, of shape (n, 5, 2)."""
    details: Details | None = None
