"""The pitch rule at a site with no parcel."""

import datetime
from typing import Any

from layoutopt.equipment.mounts import one_mount
from layoutopt.errors import SettingsError
from layoutopt.settings import Settings
from layoutopt.settings.load import Assignments, Config, load_settings
from layoutopt.spacing.summary import Spacing, declination_deg, summarise


def refuse_parcel_words(settings: Settings) -> None:
    """`best` and `edge` mean something only on a parcel."""
    layout = settings.layout
    for name, value in (("pitch", layout.pitch), ("tilt", layout.tilt), ("azimuth", layout.azimuth)):
        if value in ("best", "edge", "grid"):
            raise SettingsError(
                f"--{name} {value} needs a parcel. Give a number, or use `layoutopt design` or `layoutopt study`."
            )


def row_spacing(
    *, day: str | int | datetime.date | None = None, config: Config = None, set: Assignments = None, **flags: Any
) -> Spacing:
    """The shade-free pitch of one mount at a latitude, and a tracker's operating periods on one day.

    Parameters
    ----------
    day
        The day of the periods: a date, `"MM-DD"`, or its number in the year. Unset: the winter solstice.
    config
        A TOML file, a mapping of the same shape, or `Settings`.
    set
        Single settings, as `{"energy.sky": "isotropic"}` or `["energy.sky=isotropic"]`. They beat `config`.
    **flags
        `lat`, in degrees north; `preset`, `mount` (tracker-1v), `pitch` or `gcr`, `tilt` and `azimuth`, as for
        `design`; and the ground's `slope` and `aspect`, in degrees.

    References
    ----------
    Trackers: Barbón et al. (2023), §3.1–3.3. doi:10.1016/j.renene.2023.04.110

    Fixed rows: Copper, Sproul and Bruce (2016), Applied Energy 161, 11–23.

    Examples
    --------
    >>> round(layoutopt.row_spacing(lat=41.23, mount="tracker-2v").pitch_m, 3)
    7.194
    """
    settings = load_settings(config, set, **flags)
    refuse_parcel_words(settings)
    if (lat := settings.site.lat) is None:
        if settings.weather.source == "builtin":
            raise SettingsError("The pitch rule needs the site's latitude. Give it, as in --lat 41.2.")
        from layoutopt.weather.source import WeatherSource

        lat = WeatherSource(settings.weather).at(None, None)[0].lat
    return summarise(one_mount(settings), lat, settings, None if day is None else declination_deg(str(day)[:10]))
