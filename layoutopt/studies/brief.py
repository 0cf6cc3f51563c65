"""From a user's settings to a study's: one mount, and what is sought."""

from layoutopt.equipment.mounts import one_mount
from layoutopt.errors import SettingsError
from layoutopt.settings import Settings
from layoutopt.spacing.rule import given_pitch_m
from layoutopt.studies.plant import has_pitch, with_layout
from layoutopt.studies.points import LOAD_FIGURES
from layoutopt.studies.rectangle import is_fixed_area

_STEPS_ON_RELIEF = 11  # where each table must be stood on the ground, a point costs some fifty times as much


def _refuse_without_parcel(settings: Settings) -> None:
    if settings.layout.azimuth in ("edge", "grid"):
        raise SettingsError(f"--azimuth {settings.layout.azimuth} needs a parcel. Give one, or degrees, or best.")
    if settings.layout.target_mwp and is_fixed_area(settings):
        raise SettingsError(
            "With no parcel, --target-mwp fixes the power and costs.basis fixes the area. Give only one of them."
        )


def _unused(settings: Settings, *, on_parcel: bool) -> list[str]:
    site, layout, roads = settings.site, settings.layout, settings.roads
    if on_parcel:
        reason = "as the parcel has its own place, size and ground (--dem)"
        given = {"--lat": site.lat is not None, "--lon": site.lon is not None, "--slope": bool(site.slope_deg)}
        sizes = ("power_kwp", "area_ha", "width_to_length", "row_length_ratio")
        given |= {f"study.{name}": name in settings.study.model_fields_set for name in sizes}
    else:
        reason = "as there is no parcel"
        given = {
            "--setback": "setback_m" in layout.model_fields_set,
            "--packing": layout.packing != "slide",
            "--exclude": bool(settings.exclude),
            "--roads": bool(roads.spacing_m or roads.lines),
            "--dem": bool(settings.terrain.dem),
        }
    names = [name for name, is_given in given.items() if is_given]
    return [f"{', '.join(names)} had no effect, {reason}"] if names else []


def study_settings(settings: Settings, *, on_parcel: bool) -> tuple[Settings, list[str]]:
    """Pitch and tilt are sought unless the settings state them. The notes name what has no effect."""
    layout, array, notes = settings.layout, settings.study.array, _unused(settings, on_parcel=on_parcel)
    if on_parcel and array != "rows":
        raise SettingsError(
            f"study.array = {array} is for a site with no outline. Give --lat and --lon for the parcel."
        )
    if not on_parcel:
        _refuse_without_parcel(settings)
    settings = with_layout(settings, mount=layout.mount or ("dome-1v" if array == "roof" else "fixed-2v",))
    mount = one_mount(settings)
    if array == "roof" and mount.type != "dome":
        raise SettingsError(f"A roof has modules on both sides, and {mount.name} has one. Give --mount dome-1v.")
    if (of_load := [name for name in settings.study.figures if name in LOAD_FIGURES]) and (
        settings.finance.load_kw is None
    ):
        raise SettingsError(f"The figure {of_load[0]} needs a load on the site. Set finance.load_kw.")
    if "tilt" not in layout.model_fields_set and not mount.is_tracker:
        settings = with_layout(settings, tilt="best")
    elif mount.is_tracker and layout.tilt != "latitude" and not on_parcel:
        notes.append("the tilt was not used, as a tracker has none")
    if on_parcel and settings.terrain.dem and "steps" not in settings.study.model_fields_set:
        settings = settings.model_copy(update={"study": settings.study.model_copy(update={"steps": _STEPS_ON_RELIEF})})
    if not has_pitch(settings):
        notes += ["the pitch was not used, as there is no next row"] * bool(given_pitch_m(mount, layout))
        settings = with_layout(settings, pitch="rule", gcr=None)
    elif "pitch" not in layout.model_fields_set and layout.gcr is None:
        settings = with_layout(settings, pitch="best")
    return settings, notes
