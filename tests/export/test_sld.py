import itertools
from xml.etree import ElementTree

import ezdxf
import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import layoutopt
from layoutopt.errors import InputError, SettingsError
from layoutopt.export import check_formats, sld
from layoutopt.export.diagram.circuit import MV
from layoutopt.export.paper.marks import Trace, Words, text_width_mm
from layoutopt.layoutfile.contents import Contents
from tests.export import layouts, wired


def texts(path):
    return [each.text for each in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")]


@pytest.mark.parametrize("kind", ["string", "central"])
def test_both_files_name_every_station_and_feeder_cable(kind, tmp_path):
    layout = wired.plant(kind)
    dxf, svg = layout.export("sld", tmp_path)
    drawing = ezdxf.readfile(dxf)
    assert not drawing.audit().has_errors
    stations = layout.equipment.query("kind == 'station'")
    largest = stations.sort_values("equip_id").set_index("equip_id")["dc_kwp"].idxmax()
    boxes = layout.equipment[layout.equipment["feeds"] == largest].query("kind != 'station'")
    assert len(stations) > 2
    for found in (texts(svg), [each.dxf.text for each in drawing.modelspace().query("TEXT")]):
        assert {*stations["equip_id"], "PRELIMINARY DESIGN"} <= set(found)
        assert set(boxes["equip_id"]) <= {text.split(",")[0] for text in found}
        for cable in layout.cables.query("kind == 'mv'").itertuples():
            assert f"3 × {cable.size_mm2:g} mm² Al, {cable.length_m:.0f} m" in found
        assert any("1,482 V open-circuit at −10.0 °C" in text for text in found)
    assert wired.NAME in texts(svg)


def test_each_small_plant_of_a_batch_has_a_diagram_with_no_substation(tmp_path):
    drawn = [path for path in wired.little_plants().export("sld", tmp_path) if path.suffix == ".svg"]
    assert len(drawn) == 3
    assert all("ST-01" in texts(path) and "Feeder 1" not in texts(path) for path in drawn)
    with pytest.raises(SettingsError, match="no parcel has a wired plant"):
        wired.little_plants().export("sld", tmp_path, parcel="none")


def test_without_electrics_it_says_what_to_do_before_anything_is_written(tmp_path):
    assert "sld" not in check_formats(["all"], summary_only=False, is_wired=False)
    with pytest.raises(SettingsError, match="--electrical string"):
        layouts.batch().export(["csv", "sld"], tmp_path)
    with pytest.raises(SettingsError, match="--electrical string"):
        layoutopt.design(gpd.GeoSeries([layouts.field()], crs=layouts.UTM), tmp_path / "plant.gpkg", to="sld")
    assert not list(tmp_path.iterdir())


def with_stations(feeds):
    """The wired plant, with copies of a station, its boxes and their cables, that feed each other as given."""
    contents = wired.plant()._contents
    frames = {name: contents.layer(name) for name in ("parcels", "details", "notes", "trenches")}
    for name, key, onward in (
        ("equipment", "equip_id", "feeds"),
        ("cables", "from_id", "to_id"),
        ("strings", "string_id", "feeds"),
    ):
        frame = pd.DataFrame(contents.layer(name).drop(columns="geometry"))
        own, copies = frame[frame[key].str.match(r"\w+-01\b")], [frame[frame[key] == "SUB"]]
        for station, goal in feeds.items():
            copies.append(own.replace(r"^(\w+)-01\b", rf"\1-{station[3:]}", regex=True))
            copies[-1].loc[copies[-1][key] == station, onward] = goal
        frames[name] = pd.concat(copies, ignore_index=True)
    return Contents(contents.info, frames)


def test_a_layout_that_has_lost_cables_is_told_to_update():
    contents = with_stations({"ST-01": "SUB"})
    contents.layer("cables")["from_id"] += "x"
    with pytest.raises(InputError, match="layoutopt update"):
        sld.diagram(contents, wired.NAME)


def test_forty_stations_are_joined_as_they_feed_and_no_two_labels_touch():
    random, names = np.random.default_rng(1), [f"ST-{number:02}" for number in range(40)]
    feeds = {
        name: names[index - random.integers(index % 8) - 1] if index % 8 else "SUB" for index, name in enumerate(names)
    }
    paper = sld.diagram(with_stations(feeds), wired.NAME)
    words, boxes = [mark for mark in paper.marks if isinstance(mark, Words)], []
    for each in words:
        width = text_width_mm(each.text, each.size_mm, each.is_bold)
        left = each.x - width / 2 * (each.align == "center")
        boxes.append(shapely.box(left, each.y, left + width, each.y + 0.75 * each.size_mm))
    assert shapely.STRtree(boxes).query(boxes, "intersects").shape[1] == len(boxes)
    assert shapely.box(20, 10, paper.width_mm - 10, paper.height_mm - 10).contains(shapely.union_all(boxes))
    assert min(each.size_mm for each in words) >= 1.7
    # Each station's switch breaks the line. So what is joined to its busbar must be the cables of just those behind it.
    traces = [mark for mark in paper.marks if isinstance(mark, Trace) and mark.colour == MV and mark.layer == "NETWORK"]
    wires = shapely.get_parts(shapely.union_all([shapely.LineString(each.lines[0]).buffer(0.1) for each in traces]))
    places = {each.text: (each.x - 4, each.y) for each in words if each.text in feeds}
    busbar, cable = (
        {name: shapely.contains_xy(wires, x, y + up).nonzero()[0].item() for name, (x, y) in places.items()}
        for up in (-8, 8)
    )
    for one, other in itertools.product(feeds, feeds):
        assert (cable[one] == busbar[other]) == (feeds[one] == other)
