import pytest

from scripts.build_plugin import build_zip

collect_ignore = ["inside"]


@pytest.fixture(scope="session")
def plugin_zip(tmp_path_factory):
    pytest.importorskip("hatchling", reason="without hatchling, building the zip would need the network")
    return build_zip(tmp_path_factory.mktemp("dist"))
