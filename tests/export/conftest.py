import pytest

import layoutopt
from tests.export import layouts

LOPSIDED = {"mounts": {"dome-1v": {"tables": [{"modules_long": 28, "pile_places": [0.1, 0.3, 0.8]}]}}}


def _exported(layout, folder):
    """By way of its file, which is all that an export may need."""
    layoutopt.load(layout.save(folder / "plant.gpkg")).export(layouts.BUILDING, folder / "out")
    return layout, folder / "out"


@pytest.fixture(scope="session")
def flat_package(tmp_path_factory):
    return _exported(layouts.batch(), tmp_path_factory.mktemp("flat"))


@pytest.fixture(scope="session", params=["tracker-1v", "dome-1v"])
def sloping_package(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("sloping")
    return _exported(layouts.sloping(folder, request.param, config=LOPSIDED), folder)
