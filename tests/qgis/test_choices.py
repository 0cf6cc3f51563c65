"""The plugin cannot import the engine, so it keeps a copy of its choices."""

import configparser
from pathlib import Path
from typing import get_args

from layoutopt import export
from layoutopt.equipment.mounts import mount_names
from layoutopt.settings import Settings, land, load_settings
from layoutopt.settings.input import ExclusionSettings
from layoutopt.settings.presets import ProjectSettings
from layoutopt.site import features
from layoutopt.version import __version__
from qgis_plugin.algorithms import choices
from qgis_plugin.engine.pythons import OLDEST

ROOT = Path(__file__).parents[2]


def test_the_choices_are_the_engines():
    assert set(choices.MOUNTS) == set(mount_names(Settings()))
    assert list(choices.PRESETS) == list(get_args(ProjectSettings.model_fields["preset"].annotation))
    assert choices.SHADOW_HEIGHTS == features.SHADOW_HEIGHTS
    assert set(choices.OBJECTIVES) == set(get_args(land.Objective))
    assert set(choices.PACKINGS) == set(get_args(land.LayoutSettings.model_fields["packing"].annotation))
    assert {*choices.ORIENTATIONS, "best"} == set(get_args(get_args(land.Azimuth)[0]))
    assert set(choices.FORMATS) == set(export.check_formats(["all"], summary_only=False))
    for name in choices.SEARCHES:
        assert getattr(load_settings(**{name: "best"}).layout, name) == "best"


def test_the_defaults_are_the_engines():
    layout = Settings().layout
    firsts = [next(iter(each)) for each in (choices.OBJECTIVES, choices.PACKINGS, choices.ORIENTATIONS)]
    assert firsts == [layout.objective, layout.packing, layout.azimuth]
    assert (layout.setback_m, land.USUAL_MOUNTS) == (choices.SETBACK_M, choices.USUAL_MOUNTS)
    assert ExclusionSettings(path="x").buffer_m == 0


def test_choices_keep_the_places_that_saved_models_know_them_by():
    released = {
        "PRESETS": "reference utility",
        "MOUNTS": "tracker-1v tracker-2v fixed-1v fixed-2v dome-1v",
        "OBJECTIVES": "lcoe npv irr payback balance yield-per-cost energy modules",
        "SEARCHES": "pitch tilt azimuth",
        "ORIENTATIONS": "equator edge grid",
        "PACKINGS": "slide grid",
        "FORMATS": "shp dxf kmz csv pvc png html",
    }
    for name, order in released.items():
        assert " ".join(getattr(choices, name)).startswith(order)


def test_the_versions_are_the_engines():
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "qgis_plugin" / "metadata.txt", "utf-8")
    assert metadata["general"]["version"] == __version__
    assert 'requires-python = ">={}.{}"'.format(*OLDEST) in (ROOT / "pyproject.toml").read_text("utf-8")
