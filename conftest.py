"""The examples in docstrings run as they would for a reader: in a folder with the samples, after the usual imports."""

import os
import shutil
from pathlib import Path

import pytest

os.environ["MPLBACKEND"] = "agg"  # no example may open a window


@pytest.fixture(autouse=True)
def _as_a_reader(request):
    if not isinstance(request.node, pytest.DoctestItem):
        return
    import shapely

    import layoutopt

    request.getfixturevalue("doctest_namespace").update(layoutopt=layoutopt, shapely=shapely)
    if "layoutopt." in request.node.dtest.docstring:
        folder, monkeypatch = request.getfixturevalue("tmp_path"), request.getfixturevalue("monkeypatch")
        shutil.copytree(Path(__file__).with_name("sample_parcels"), folder / "sample_parcels")
        monkeypatch.chdir(folder)
