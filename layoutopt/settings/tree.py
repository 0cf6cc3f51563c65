"""The whole tree of settings."""

from layoutopt.settings.base import Section
from layoutopt.settings.hardware import (
    FixedSettings,
    ModuleSettings,
    MountSettings,
    StructureSettings,
    TrackerSettings,
)
from layoutopt.settings.land import (
    ExclusionSettings,
    InputSettings,
    LayoutSettings,
    OutputSettings,
    RoadSettings,
    SearchSettings,
    SiteSettings,
    TerrainSettings,
)
from layoutopt.settings.production import (
    CostSettings,
    EnergySettings,
    FinanceSettings,
    StudySettings,
    WeatherSettings,
)


class Settings(Section):
    """Every setting, typed and frozen. The TOML file, `--set`, flags and keywords all lead here."""

    input: InputSettings = InputSettings()
    site: SiteSettings = SiteSettings()
    layout: LayoutSettings = LayoutSettings()
    exclude: tuple[ExclusionSettings, ...] = ()
    roads: RoadSettings = RoadSettings()
    terrain: TerrainSettings = TerrainSettings()
    module: ModuleSettings = ModuleSettings()
    tracker: TrackerSettings = TrackerSettings()
    fixed: FixedSettings = FixedSettings()
    mounts: dict[str, MountSettings] = {}  # noqa: RUF012 (pydantic copies it)
    structure: StructureSettings = StructureSettings()
    weather: WeatherSettings = WeatherSettings()
    energy: EnergySettings = EnergySettings()
    costs: CostSettings = CostSettings()
    finance: FinanceSettings = FinanceSettings()
    search: SearchSettings = SearchSettings()
    study: StudySettings = StudySettings()
    output: OutputSettings = OutputSettings()
