"""The irradiation, losses and yield of one row geometry in a large plant."""

from functools import cached_property
from typing import Any

import pandas as pd

from layoutopt.api.spacing import refuse_parcel_words
from layoutopt.energy import ArrayGeometry, annual, hourly, monthly, prepare
from layoutopt.energy.losses import loss_notes
from layoutopt.energy.uncertainty import uncertainty
from layoutopt.equipment.checks import equipment_notes
from layoutopt.equipment.mounts import one_mount
from layoutopt.errors import SettingsError
from layoutopt.model.note import message, note
from layoutopt.settings import Settings
from layoutopt.settings.load import Assignments, Config, load_settings
from layoutopt.spacing.rule import facing_notes
from layoutopt.spacing.summary import sloping_rows
from layoutopt.weather.clock import check_timezone
from layoutopt.weather.source import WeatherSource

_OF_PARCELS = (
    "dem",
    "crs",
    "out_crs",
    "exclude",
    "layer",
    "id_field",
    "parcel",
    "merge",
    "merge_by",
    "grade",
    "horizon",
)


class Simulation:
    """A year of one row geometry in a very large plant. Get one from `layoutopt.simulate`.

    Attributes
    ----------
    mount : str
        The mount's name.
    lat : float
        Latitude, degrees north.
    lon : float
        Longitude, degrees east.
    weather : str
        The weather's source: a file's name, `pvgis`, `monthly` or `builtin`.
    pitch_m : float
        From row to row on the plan, m.
    gcr : float
        The ground coverage ratio.
    tilt_deg : float
        The tables' tilt, degrees. A tracker's is 0.
    azimuth_deg : float
        Where fixed modules face, or a tracker's axis, in degrees from true north.
    ghi : float
        Global horizontal irradiation, kWh/m².
    poa_nominal : float
        Plane-of-array irradiation on the front, before any shading, kWh/m².
    poa_shaded : float
        The same after row shading, kWh/m².
    poa_effective : float
        The same after the incidence angle modifier, kWh/m².
    rear : float
        Irradiation that enters the rear, kWh/m². It is 0 for a monofacial module.
    kwh_kwp : float
        The first year's AC energy at the grid, kWh/kWp. It is the P50.
    p75_kwh_kwp : float
        The yield that one year exceeds with a probability of 75 %, kWh/kWp.
    p90_kwh_kwp : float
        The same for 90 %, kWh/kWp.
    module_w : float
        One module's rated power, W.
    inverter_kw : float
        One inverter's rated AC power, kW.
    message : str
        The notes' texts, joined by semicolons.

    Examples
    --------
    >>> year = layoutopt.simulate(lat=41.2, lon=-1.3, preset="utility", gcr=0.35)
    >>> year.lat, year.lon, year.weather, "built-in climate" in year.message
    (41.2, -1.3, 'builtin', True)
    >>> year.mount, round(year.pitch_m, 1), round(year.gcr, 2), year.tilt_deg, year.azimuth_deg, year.max_angle_deg
    ('tracker-1v', 6.8, 0.35, 0.0, 180.0, 60.0)
    >>> print(year.poa_nominal > year.poa_shaded > year.poa_effective > year.ghi > year.rear > 0)
    True
    >>> print(year.kwh_kwp > year.p75_kwh_kwp > year.p90_kwh_kwp, 0.8 < year.pr < 0.9)
    True True
    >>> print(round(year.ghi * year.losses.prod() / year.kwh_kwp, 6))
    1.0
    >>> year.module_w, year.inverter_kw, len(year.monthly), len(year.hourly)
    (620.0, 330.0, 12, 8760)
    """

    def __init__(self, settings: Settings) -> None:
        refuse_parcel_words(settings)
        site, mount = settings.site, one_mount(settings)
        if site.timezone:
            check_timezone(site.timezone, "site.timezone")
        weather, weather_notes = WeatherSource(settings.weather).at(site.lat, site.lon)
        self.lat = weather.lat if site.lat is None else site.lat
        self.lon = weather.lon if site.lon is None else site.lon
        rows, slopes, notes = sloping_rows(mount, self.lat, settings)
        geometry, target_mwp = ArrayGeometry(along=slopes[0], across=slopes[1]), settings.layout.target_mwp
        self._case = prepare(weather, settings), rows, settings, geometry, None, target_mwp and target_mwp * 1000
        year = annual(*self._case)
        notes += facing_notes(rows, self.lat) + loss_notes(self._case[0], year) + equipment_notes(settings)
        notes += [note("export-limit-unused")] * bool(settings.energy.export_limit_mw and not target_mwp)
        self.mount, self.weather, self.message = mount.name, weather.name, message(notes + weather_notes)
        self.max_angle_deg = mount.max_angle_deg
        """A tracker's limit of rotation either way, degrees. It is 0 for other mounts."""
        self.pitch_m, self.gcr, self.tilt_deg, self.azimuth_deg = (
            rows.pitch_m,
            rows.gcr,
            rows.tilt_deg,
            rows.azimuth_deg,
        )
        self.ghi, self.poa_nominal, self.poa_shaded = year.ghi, year.poa_nominal, year.poa_shaded
        self.poa_effective, self.rear, self.kwh_kwp = year.poa_effective, year.rear, year.kwh_kwp
        self.pr = year.pr
        """The performance ratio, `kwh_kwp` over `poa_nominal`, as a share."""
        doubt = uncertainty(weather.origin, settings.energy)
        self.p75_kwh_kwp, self.p90_kwh_kwp = (year.kwh_kwp * doubt.exceeded(chance) for chance in (0.75, 0.9))
        inverter, layout = settings.inverter, settings.electrical.layout
        is_central = inverter.kind == "central" or (layout == "central" and not inverter.file)
        self.module_w, self.inverter_kw = settings.module.power_w, inverter.central_kva if is_central else inverter.kva
        self.losses = pd.Series(dict(year.losses), name="factor")
        """The factors that lead from `ghi` to `kwh_kwp`."""

    def __repr__(self) -> str:
        return f"<Simulation: {self.mount} at {self.pitch_m:.2f} m, {self.kwh_kwp:.0f} kWh/kWp>"

    @cached_property
    def monthly(self) -> pd.DataFrame:
        """The months 1 to 12: `ghi` and the three `poa_` figures in kWh/m², and the yield `kwh_kwp`."""
        return monthly(*self._case)

    @cached_property
    def hourly(self) -> pd.DataFrame:
        """8,760 hours on the local clock: irradiance in W/m², temperatures in °C, and `kwh_kwp`.

        A tracker also has its rotation, `angle_deg`, which is negative toward the east, and its `mode`.
        """
        return hourly(*self._case)


def simulate(*, config: Config = None, set: Assignments = None, **flags: Any) -> Simulation:
    """The irradiation, losses and yield of one row geometry, at a site with no parcel.

    Parameters
    ----------
    config
        A TOML file, a mapping of the same shape, or `Settings`.
    set
        Single settings, as `{"energy.sky": "isotropic"}` or `["energy.sky=isotropic"]`. They beat `config`.
    **flags
        `preset`, `module`, `inverter`, `weather`, `mount` (tracker-1v), `pitch` or `gcr`, `tilt` and `azimuth`, as for
        `design`; `lat` and `lon`, unless the weather file has them; and the ground's `slope` and `aspect`, in degrees.

    References
    ----------
    Sánchez-Carbajal and Rodrigo (2019), eq. 4–18. doi:10.1155/2019/1486749

    Perez et al. (1990), for the sky. doi:10.1016/0038-092X(90)90055-H

    Examples
    --------
    >>> layoutopt.simulate(lat=41.2, lon=-1.3, mount="fixed-2v", tilt=25, pitch=9)  # doctest: +ELLIPSIS
    <Simulation: fixed-2v at 9.00 m, ... kWh/kWp>
    """
    if misplaced := [name for name, value in flags.items() if name in _OF_PARCELS and value is not None]:
        raise SettingsError(
            f"simulate has no option {misplaced[0]}, as it has no parcel: give lat and lon, and slope and aspect. "
            "For a parcel on its terrain, use layoutopt.design."
        )
    return Simulation(load_settings(config, set, **flags))
