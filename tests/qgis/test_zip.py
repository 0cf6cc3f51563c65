import ast
import configparser
import io
import sys
import zipfile
from pathlib import Path

import pytest

from layoutopt.version import __version__
from scripts import build_plugin

PLUGIN = Path(__file__).parents[2] / "qgis_plugin"


def test_the_zip_has_one_folder_with_the_plugin_and_the_engine(plugin_zip):
    with zipfile.ZipFile(plugin_zip) as archive:
        assert {name.split("/")[0] for name in archive.namelist()} == {"layoutopt_qgis"}
        names = {name.partition("/")[2] for name in archive.namelist()}
        wheel = f"wheels/layoutopt-{__version__}-py3-none-any.whl"
        sources = {path.relative_to(PLUGIN).as_posix() for path in PLUGIN.rglob("*.py")}
        assert names == sources | {"metadata.txt", "icon.svg", "LICENSE", wheel}
        with zipfile.ZipFile(io.BytesIO(archive.read(f"layoutopt_qgis/{wheel}"))) as engine:
            assert "layoutopt/data/climate.npz" in engine.namelist()


def test_the_metadata_has_the_contacts_that_are_given_and_no_others(plugin_zip, tmp_path, monkeypatch):
    def metadata(path):
        parser = configparser.ConfigParser()
        parser.read_string(zipfile.Path(path, "layoutopt_qgis/metadata.txt").read_text("utf-8"))
        return dict(parser["general"])

    assert not {*build_plugin.CONTACTS, "supportsqt6"} & set(metadata(plugin_zip))
    wheel = tmp_path / "layoutopt-1-py3-none-any.whl"
    wheel.touch()
    monkeypatch.setattr(build_plugin, "build_wheel", lambda folder: wheel)
    given = {"email": "a@example.org", "tracker": "https://example.org/a%20b"}
    assert given.items() <= metadata(build_plugin.build_zip(tmp_path, given)).items()
    with pytest.raises(SystemExit, match="--homepage cannot be"):
        build_plugin.build_zip(tmp_path, {"homepage": "example.org"})


def test_the_plugin_is_python_3_7_and_imports_only_qgis_and_the_standard_library():
    for path in PLUGIN.rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"), feature_version=(3, 7))))
        names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
        names += [node.module for node in nodes if isinstance(node, ast.ImportFrom) and not node.level]
        allowed = sys.stdlib_module_names | (set() if path.parent.name == "engine" else {"qgis", "processing"})
        assert {name.split(".")[0] for name in names} <= allowed, path
