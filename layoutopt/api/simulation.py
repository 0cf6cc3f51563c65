"""The irradiation, losses and yield of one row geometry in a large plant."""

from functools import cached_property
from typing import Any

import pandas as pd

from layoutopt.api.spacing import refuse_parcel_words
from layoutopt.energy import ArrayGeometry, annual, hourly, monthly, prepare
from layoutopt.energy.losses import loss_notes
from layoutopt.energy.uncertainty import uncertainty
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
    """A year of one row geometry. Light is on the front side in kWh/m², and yield is in kWh/kWp."""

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
        notes += facing_notes(rows, self.lat) + loss_notes(self._case[0], year)
        notes += [note("export-limit-unused")] * bool(settings.energy.export_limit_mw and not target_mwp)
        self.mount, self.weather, self.message = mount.name, weather.name, message(notes + weather_notes)
        self.max_angle_deg = mount.max_angle_deg
        """A tracker's limit of rotation either way. It is 0 for other mounts."""
        self.pitch_m, self.gcr, self.tilt_deg, self.azimuth_deg = (
            rows.pitch_m,
            rows.gcr,
            rows.tilt_deg,
            rows.azimuth_deg,
        )
        self.ghi, self.poa_nominal, self.poa_shaded = year.ghi, year.poa_nominal, year.poa_shaded
        self.poa_effective, self.rear, self.kwh_kwp = year.poa_effective, year.rear, year.kwh_kwp
        self.pr = year.pr
        """The performance ratio, as a share."""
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
    """The keywords are preset, module, inverter, weather, lat, lon, mount (tracker-1v), pitch or gcr, tilt, azimuth,
    slope and aspect.
    """
    if misplaced := [name for name, value in flags.items() if name in _OF_PARCELS and value is not None]:
        raise SettingsError(
            f"simulate has no option {misplaced[0]}, as it has no parcel: give lat and lon, and slope and aspect. "
            "For a parcel on its terrain, use layoutopt.design."
        )
    return Simulation(load_settings(config, set, **flags))
