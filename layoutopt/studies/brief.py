"""From a user's settings to a study's: one mount, and what is sought."""

from collections.abc import Mapping
from typing import Any

from layoutopt.equipment.mounts import one_mount
from layoutopt.errors import SettingsError
from layoutopt.model.note import Note, note
from layoutopt.settings import Settings
from layoutopt.settings.land import LayoutSettings
from layoutopt.settings.load import Assignments, Config, layered, tree_of
from layoutopt.settings.tree import preset_of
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


def _unused(settings: Settings, *, on_parcel: bool) -> list[Note]:
    site, layout, roads = settings.site, settings.layout, settings.roads
    usual = preset_of(settings)
    if on_parcel:
        reason = "as the parcel has its own place, size and ground (--dem)"
        given = {"--lat": site.lat is not None, "--lon": site.lon is not None, "--slope": bool(site.slope_deg)}
        sizes = ("power_kwp", "area_ha", "width_to_length", "row_length_ratio")
        given |= {f"study.{name}": getattr(settings.study, name) != getattr(usual.study, name) for name in sizes}
    else:
        reason = "as there is no parcel"
        given = {
            "--setback": layout.setback_m != usual.layout.setback_m,
            "--packing": layout.packing != "slide",
            "--exclude": bool(settings.exclude),
            "--roads": roads != usual.roads,
            "--dem": bool(settings.terrain.dem),
        }
    names = [name for name, is_given in given.items() if is_given]
    return [note("settings-unused", names=", ".join(names), reason=reason)] if names else []


def _seeking(config: Config, assignments: Assignments, flags: Mapping[str, Any]) -> Settings:
    """The settings, with `best` in place of the config's default pitch and tilt. A flag can still ask for those."""
    tree = tree_of(config)
    settings = layered([tree], assignments, flags)
    sought: dict[str, Any] = {}
    layout, own = LayoutSettings(), tree.get("layout", {})
    if own.get("pitch", layout.pitch) == layout.pitch and own.get("gcr") is None:
        sought["pitch"] = "best"
    if own.get("tilt", layout.tilt) == layout.tilt:
        sought["tilt"] = "best"
    under = {"study": {"steps": _STEPS_ON_RELIEF}} if settings.terrain.dem else {}
    return layered([under, tree, {"layout": sought}], assignments, flags)


def study_settings(
    config: Config, assignments: Assignments, flags: Mapping[str, Any], *, on_parcel: bool
) -> tuple[Settings, list[Note]]:
    """Pitch and tilt are sought unless they are given. The notes name what has no effect."""
    settings = _seeking(config, assignments, flags)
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
    if mount.is_tracker and layout.tilt == "best":
        settings = with_layout(settings, tilt="latitude")
    elif mount.is_tracker and layout.tilt != "latitude" and not on_parcel:
        notes.append(note("tilt-unused"))
    if not has_pitch(settings):
        notes += [note("pitch-unused")] * bool(given_pitch_m(mount, layout))
        settings = with_layout(settings, pitch="rule", gcr=None)
    return settings, notes
