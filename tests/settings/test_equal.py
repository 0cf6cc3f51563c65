"""Equal settings give equal results, however they arrived."""

import subprocess
import sys

import pytest
import shapely

import layoutopt
from layoutopt.settings import load_settings
from layoutopt.settings.reference import settings_template
from tests.lands import on_map

LAND = on_map(shapely.box(0, 0, 80, 90))


@pytest.fixture(scope="module", params=["init", "layout", "dump"])
def defaults(request, tmp_path_factory):
    """The default settings, by a way that states every one of them."""
    folder = tmp_path_factory.mktemp("equal")
    if request.param == "init":
        (folder / "plant.toml").write_text(settings_template(load_settings()), "utf-8")
        return folder / "plant.toml"
    if request.param == "layout":
        return layoutopt.design(LAND, folder / "plant.gpkg").settings
    return layoutopt.Settings.model_validate(layoutopt.Settings().model_dump())


def test_a_module_preset_applies_over_them(defaults):
    plain, over = (
        layoutopt.design(LAND, config=each, set={"module.preset": "bifacial-700"}) for each in (None, defaults)
    )
    assert plain.parcels["dc_kwp"][0] == pytest.approx(0.7 * plain.parcels["modules"][0])
    assert over.settings == plain.settings
    assert over.options.equals(plain.options)


def test_a_study_still_searches(defaults, monkeypatch):
    seen = []
    monkeypatch.setattr(
        "layoutopt.api.study.run_study", lambda subject, settings, report: seen.append(settings) or 1 / 0
    )
    for config in (None, defaults):
        with pytest.raises(ZeroDivisionError):
            layoutopt.study(config=config, lat=40, lon=0)
    assert seen[0] == seen[1]
    assert (seen[1].layout.pitch, seen[1].layout.tilt) == ("best", "best")


def test_pack_on_degrees_says_so():
    with pytest.raises(layoutopt.InputError, match="degrees"):
        layoutopt.pack(shapely.box(-1.35, 41.23, -1.34, 41.24), pitch=5)


def test_importing_leaves_projs_network_as_it_was():
    script = "import pyproj.network as n; n.set_network_enabled(True); import layoutopt.geo.frame; "
    script += "print(n.is_network_enabled())"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout == "True\n"
