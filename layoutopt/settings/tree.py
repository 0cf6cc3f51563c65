"""The whole tree of settings."""

from typing import Any

from pydantic import model_validator

from layoutopt.settings.base import Section
from layoutopt.settings.electrical import ElectricalSettings, PriceSettings
from layoutopt.settings.energy import EnergySettings
from layoutopt.settings.hardware import FixedSettings, MountSettings, StructureSettings, TrackerSettings
from layoutopt.settings.input import ExclusionSettings, InputSettings
from layoutopt.settings.inverter import InverterSettings, with_ond
from layoutopt.settings.land import LayoutSettings, OutputSettings, SearchSettings, SiteSettings
from layoutopt.settings.module import ModuleSettings
from layoutopt.settings.money import CostSettings, FinanceSettings
from layoutopt.settings.presets import ProjectSettings, Tree, merged, with_presets
from layoutopt.settings.roads import FenceSettings, RoadSettings
from layoutopt.settings.study import StudySettings
from layoutopt.settings.terrain import TerrainSettings
from layoutopt.settings.weather import WeatherSettings


class Settings(Section):
    """Every setting, typed and frozen. The TOML file, `--set`, flags and keywords all lead here.

    Each section of the settings file is an attribute, and each of its keys an attribute of that. The settings reference
    and `layoutopt init` give every key with its meaning, unit and default. Pass one to any function as `config`.

    Examples
    --------
    >>> settings = layoutopt.Settings(project={"preset": "utility"}, layout={"setback_m": 10})
    >>> settings.layout.setback_m, settings.module.power_w
    (10.0, 620.0)
    """

    project: ProjectSettings = ProjectSettings()
    input: InputSettings = InputSettings()
    site: SiteSettings = SiteSettings()
    layout: LayoutSettings = LayoutSettings()
    exclude: tuple[ExclusionSettings, ...] = ()
    roads: RoadSettings = RoadSettings()
    fence: FenceSettings = FenceSettings()
    electrical: ElectricalSettings = ElectricalSettings()
    terrain: TerrainSettings = TerrainSettings()
    module: ModuleSettings = ModuleSettings()
    inverter: InverterSettings = InverterSettings()
    tracker: TrackerSettings = TrackerSettings()
    fixed: FixedSettings = FixedSettings()
    mounts: dict[str, MountSettings] = {}  # noqa: RUF012 (pydantic copies it)
    structure: StructureSettings = StructureSettings()
    weather: WeatherSettings = WeatherSettings()
    energy: EnergySettings = EnergySettings()
    costs: CostSettings = CostSettings()
    prices: PriceSettings = PriceSettings()
    finance: FinanceSettings = FinanceSettings()
    search: SearchSettings = SearchSettings()
    study: StudySettings = StudySettings()
    output: OutputSettings = OutputSettings()

    @model_validator(mode="before")
    @classmethod
    def _over_presets(cls, values: Any) -> Any:
        if not isinstance(values, dict):
            return values
        tree = {key: _as_given(value) for key, value in values.items()}
        if "inverter" in tree:  # the preset depends on what its file holds
            tree["inverter"] = with_ond(tree["inverter"])
        return with_presets(tree)


def _as_given(value: Any) -> Any:
    """A section that was built on its own, as the keys that it was built from."""
    if isinstance(value, dict):
        return {key: _as_given(item) for key, item in value.items()}
    return value.model_dump(exclude_unset=True) if isinstance(value, Section) else value


def _differences(own: Tree, usual: Tree) -> Tree:
    found: Tree = {}
    for key, value in own.items():
        if isinstance(value, dict) and isinstance(usual.get(key), dict):
            value = _differences(value, usual[key])
            found |= {key: value} if value else {}
        elif key not in usual or usual[key] != value:
            found[key] = value
    return found


def preset_of(settings: Settings) -> Settings:
    """The settings that the same presets give on their own."""
    return Settings.model_validate(
        {
            "project": {"preset": settings.project.preset},
            "module": {"preset": settings.module.preset},
            "mounts": {name: {} for name in settings.mounts},
        }
    )


def stated(settings: Settings) -> Tree:
    """The least that gives these settings again: their presets, and the values that differ from those.

    It goes by value alone, so that equal settings behave alike however they were made.

    >>> stated(Settings(layout={"setback_m": 5, "pitch": 6}))
    {'layout': {'pitch': 6.0}}
    """
    tree = _differences(settings.model_dump(mode="json"), preset_of(settings).model_dump(mode="json"))
    if settings.mounts:
        tree["mounts"] = {name: tree.get("mounts", {}).get(name, {}) for name in settings.mounts}
    project = {"project": {"preset": settings.project.preset}}
    if settings.module.preset != Settings.model_validate(project).module.preset:
        tree["module"] = {"preset": settings.module.preset} | tree.get("module", {})
    tree = tree if settings.project == ProjectSettings() else project | tree
    # Some defaults follow other values, so one that equals the preset's own may still need stating.
    again = Settings.model_validate(tree)
    return merged(tree, _differences(settings.model_dump(mode="json"), again.model_dump(mode="json")))
