import io
import re
from xml.etree import ElementTree

import collada
import numpy as np
import pyproj
import pytest

from tests.export.layouts import BUILT, GEOD, UTM, corners, design, field, ground_m, one

pytestmark = pytest.mark.filterwarnings("ignore:the matrix subclass")  # pycollada's


def read(path):
    """The XML, and each solid's corners in the scene's metres as pycollada places them."""
    text = path.read_text("utf-8-sig")
    # pycollada refuses what PV Collada adds to a mesh, in PVsyst's samples as well.
    plain = re.sub(r"<(frame|tracker)_parameters>.*?</\1_parameters>", "", text, flags=re.S)
    model = collada.Collada(io.BytesIO(plain.encode()))
    solids = [next(each.primitives()).vertex for each in model.scene.objects("geometry")]
    return ElementTree.fromstring(text), np.array(solids, float) * model.assetInfo.unitmeter


def on_the_grid(root, points, crs=UTM):
    """Scene points by way of geodesics from the stated origin, with their elevations."""
    lat, lon, base_m = map(float, re.findall(r"(?:itude|elevation) (-?[\d.]+)", root.findtext(".//{*}comments")))
    x, y, z = points.reshape(-1, 3).T
    bearing_deg = np.degrees(np.arctan2(x, y)) + 180 * (lat > 0)
    lons, lats, _ = GEOD.fwd(np.full(len(x), lon), np.full(len(x), lat), bearing_deg, np.hypot(x, y))
    placed = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(lons, lats)
    return np.column_stack([*placed, z + base_m]).reshape(points.shape)


def normals(solids):
    """Those of the first triangle that a mesh lists."""
    found = np.cross(solids[:, 1] - solids[:, 3], solids[:, 2] - solids[:, 3])
    return found / np.linalg.norm(found, axis=1, keepdims=True)


def test_each_parcel_has_a_scene_that_agrees_with_the_layout(flat_package):
    layout, folder = flat_package
    scenes = {root.findtext(".//{*}title"): (root, solids) for root, solids in map(read, folder.glob("*.pvc"))}
    assert sorted(scenes) == sorted(BUILT)
    for parcel, (root, solids) in scenes.items():
        tables, row = layout.tables[layout.tables["parcel"] == parcel], layout.parcels.set_index("parcel").loc[parcel]
        assert np.abs(on_the_grid(root, solids[:, [0, 3, 2, 1]])[..., :2] - corners(tables)).max() < 1e-3
        tilt = np.radians(row["tilt_deg"])
        assert np.abs(normals(solids) + np.array([0, np.sin(tilt), np.cos(tilt)])).max() < 1e-3
        assert solids[:, :4, 2].min() > 0.3
        assert len(root.findall(".//{*}tracker_parameters")) == len(tables) * (row["mount"] == "tracker-1v")


@pytest.mark.parametrize("orientation", ["V", "H"])
def test_the_modules_fill_each_table(tmp_path, orientation):
    own = {"type": "fixed", "modules_up": 3, "orientation": orientation, "tables": [10]}
    design([field()], mount="own", config={"mounts": {"own": own}}).export("pvc", tmp_path)
    root, _ = read(one(tmp_path, ".pvc"))
    assert [each.text for each in root.find(".//{*}frame_parameters")][:4] == ["1052", "2115", "20", "20"]


def test_a_module_is_never_larger_than_its_table(flat_package):
    root, _ = read(one(flat_package[1], "_X.pvc"))
    assert root.findtext(".//{*}module_height") == "2110"


def test_tables_are_rigid_and_follow_the_ground(sloping_package):
    root, solids = read(one(sloping_package[1], ".pvc"))
    along, across = solids[:, 1] - solids[:, 0], solids[:, 3] - solids[:, 0]
    assert np.abs((along * across).sum(axis=1)).max() < 0.005
    ends = (solids[:, :2] + solids[:, [3, 2]]) / 2
    x, y, z = on_the_grid(root, ends).reshape(-1, 3).T
    assert np.ptp(z - ground_m(x, y)) < 0.002 and (z - ground_m(x, y)).min() > 0.5
    if axes := root.findall(".//{*}axis_vertices/*"):
        x, up, z = np.array([each.text.split() for each in axes], float).T / 1000
        assert np.abs(np.column_stack([x, -z, up]) - ends.reshape(-1, 3)).max() < 1e-3
    else:
        assert set(np.sign(normals(solids)[:, 0])) == {-1, 1}


def test_south_of_the_equator_y_is_north(tmp_path):
    layout = design([field(400_000, 6_200_000)], crs=32755, mount="fixed-2v")
    layout.export("pvc", tmp_path)
    root, solids = read(one(tmp_path, ".pvc"))
    assert np.abs(on_the_grid(root, solids[:, [0, 3, 2, 1]], 32755)[..., :2] - corners(layout.tables)).max() < 1e-3
    assert (normals(solids)[:, 1] < -0.3).all()


@pytest.mark.parametrize(("sample", "ours"), [("SampleFixedPVC.pvc", "_cmd.pvc"), ("SampleTrackersPVC.pvc", "_X.pvc")])
def test_it_is_built_like_the_samples(shared, flat_package, sample, ours):
    (theirs, their_solids), (root, solids) = read(shared / "data" / "pvsyst" / sample), read(one(flat_package[1], ours))
    assert (root.tag, root.get("version")) == (theirs.tag, theirs.get("version"))
    assert [each.tag for each in root.find(".//{*}mesh").iter()] == [
        each.tag for each in theirs.find(".//{*}mesh").iter()
    ]
    assert root.findtext(".//{*}p") == theirs.findtext(".//{*}p")
    assert normals(solids)[0] == pytest.approx(normals(their_solids)[0], abs=0.03)
    for each in (solids[0], their_solids[0]):
        assert np.linalg.norm(each[1] - each[0]) > 10 and (each[4:, 2] < each[:4, 2]).all()
