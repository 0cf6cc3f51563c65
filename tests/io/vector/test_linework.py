"""Boundaries and exclusions that are drawn as lines, and which layer has the parcels."""

import ezdxf
import numpy as np
import pytest
import shapely
from shapely import LineString, Point, box

from layoutopt.api.sources import parse_exclusion
from layoutopt.errors import InputError
from layoutopt.settings import Settings
from layoutopt.site.features import own_roads
from tests.io.vector.support import CORNERS, FIELD, UTM, X, Y, codes, features, frame, read, said

POND = box(X + 100, Y + 50, X + 160, Y + 90)


def sides(polygon, miss_m=0.0, seed=0):
    """Its sides as separate lines in any order and direction, each end off by up to `miss_m` in x and in y."""
    random, points = np.random.default_rng(seed), shapely.get_coordinates(polygon)
    lines = np.stack([points[:-1], points[1:]], axis=1) + random.uniform(-miss_m, miss_m, (len(points) - 1, 2, 2))
    return [LineString(line[:: random.choice([1, -1])]) for line in random.permutation(lines)]


def drawing(path, **layers):
    doc = ezdxf.new(units=6)
    for layer, shapes in layers.items():
        for shape in shapes:
            points = shapely.get_coordinates(shape).tolist()
            if len(points) == 2:
                doc.modelspace().add_line(*points, {"layer": layer})
            else:
                doc.modelspace().add_lwpolyline(points, dxfattribs={"layer": layer})
    doc.saveas(path)
    return path


def saved(folder, suffix, shapes):
    if suffix == "dxf":
        return drawing(folder / "a.dxf", site=shapes)
    frame(shapes).to_file(folder / "a.gpkg")
    return folder / "a.gpkg"


@pytest.mark.parametrize("suffix", ["dxf", "gpkg"])
@pytest.mark.parametrize(
    "boundary",
    [
        [FIELD.boundary],
        [LineString([*CORNERS, (X, Y + 0.04)])],
        [LineString([*CORNERS, (X, Y + 3)])],
        [LineString([(X - 2, Y), *CORNERS[1:], (X, Y - 2)])],
        sides(FIELD, 0.05),
        sides(FIELD, 0.05, seed=1),
        sides(FIELD) + sides(FIELD, seed=1)[:2],
    ],
)
def test_a_boundary_that_all_but_closes_round_a_pond(tmp_path, suffix, boundary):
    parcels = read(saved(tmp_path, suffix, [POND.boundary, *boundary]), crs=UTM)
    (outline,) = parcels.outlines
    assert shapely.hausdorff_distance(outline, FIELD - POND) < 0.1
    assert "islands-as-holes" in codes(parcels)
    assert "outline-repaired" not in codes(parcels)


@pytest.mark.parametrize("gap_m", [0.04, 0.5, 6])
def test_the_gap_is_told(tmp_path, gap_m):
    path = drawing(tmp_path / "a.dxf", site=[LineString([*CORNERS, (X, Y + gap_m)])])
    assert f"a gap of {gap_m:.2f} m" in said(read(path, crs=UTM))


def test_a_wide_gap_is_never_passed_over(tmp_path):
    line = LineString([*CORNERS, (X, Y + 40)])
    with pytest.raises(InputError, match="is open between 500000 4400000 and 500000 4400040"):
        read(drawing(tmp_path / "a.dxf", site=[line]), crs=UTM)
    for layers in ({"site": [line, POND]}, {"site": [line], "water": [POND]}):
        assert "layer site goes round the land" in said(read(drawing(tmp_path / "a.dxf", **layers), crs=UTM))


def test_inner_outlines_may_be_parcels(tmp_path):
    path = drawing(tmp_path / "a.dxf", site=[FIELD, POND])
    assert len(read(path, crs=UTM, inner_polygons="parcels")) == 2
    assert read(path, crs=UTM, inner_polygons="exclude").outlines[0].equals(FIELD)
    lots = [box(X + 100 * i, Y, X + 100 * i + 100, Y + 190) for i in range(3)]
    assert len(read(drawing(path, site=[FIELD, *lots]), crs=UTM)) == 4
    assert len(read(frame([FIELD, POND]))) == 2
    assert read(frame([FIELD.boundary, POND], name=["Farm", "Lease"]), parcels="lease").outlines[0].equals(POND)


def excluded(source, **given):
    found = features(source, crs=UTM, **given)
    return shapely.union_all(found.near(0).shapes), [each.code for each in found.notes]


@pytest.mark.parametrize("miss_m", [0, 0.001, 0.1])
def test_a_pond_of_separate_lines(tmp_path, miss_m):
    ditch = LineString([(X + 5, Y + 5), (X + 5, Y + 150)])
    path = drawing(tmp_path / "a.dxf", water=[ditch, *sides(POND, miss_m)])
    barred, notes = excluded(path)
    assert barred.area == pytest.approx(POND.area, abs=POND.length * miss_m + 1e-6)
    assert barred.covers(ditch)
    assert "lines-enclose" in notes
    assert excluded(path, closed_lines="lines")[0].area == 0


@pytest.mark.parametrize("seed", range(8))
def test_a_ditch_that_leaves_a_ponds_corner(seed):
    lines = frame([*sides(POND, (0.005, 0.03)[seed % 2], seed), LineString([(X + 100, Y + 50), (X, Y)])])
    assert excluded(lines, closed_lines="areas")[0].area == pytest.approx(POND.area, abs=6)


def test_lines_that_enclose_nothing_to_exclude(tmp_path):
    assert excluded(drawing(tmp_path / "a.dxf", wall=sides(POND)[:3]))[0].area == 0
    fence = drawing(tmp_path / "a.dxf", fence=sides(FIELD.buffer(-5)))
    barred, notes = excluded(fence)
    assert (barred.area, "lines-round-parcel" in notes) == (0, True)
    assert excluded(fence, closed_lines="areas")[0].area == 290 * 190
    settings = Settings(roads={"lines": str(drawing(tmp_path / "a.dxf", road=sides(POND))), "crs": UTM})
    assert shapely.length(own_roads(read(frame([FIELD])), settings).near(0).shapes).sum() == POND.length


def test_closed_lines_of_a_gis_are_lines_unless_asked():
    lines = frame([LineString([(X, Y), (X + 9, Y)]), *sides(POND)], far=[1, 7, 7, 7, 7])
    barred, notes = excluded(lines)
    assert (barred.area, "closed-lines-kept" in notes) == (0, True)
    near = features(lines, closed_lines="areas", buffer_field="far").near(0)
    assert near.buffers_m[shapely.area(near.shapes) == POND.area].tolist() == [7]


def test_a_layer_without_polygons_and_a_stray_one(tmp_path):
    path = tmp_path / "a.gpkg"
    frame([box(X - 1e5, Y - 1e5, X + 1e5, Y + 1e5)]).to_file(path, layer="extent")
    frame([FIELD]).to_file(path, layer="fields")
    frame([Point(X, Y)]).to_file(path, layer="trees")
    parcels = read(path)
    assert parcels.outlines[0].equals(FIELD)
    assert "layer extent was left unread, since it can hold no parcel (too large: it spans 283 km" in said(parcels)
    with pytest.raises(InputError, match=r"Layer 'trees' of a\.gpkg has no polygons.*fields \(1 polygon\).*--layer"):
        read(path, layer="trees")
    with pytest.raises(InputError, match="Too large"):
        read(path, layer="extent")


def test_a_stray_layer_of_a_drawing(tmp_path):
    path = drawing(
        tmp_path / "a.dxf", site=[FIELD], sheet=[box(X - 1e5, Y - 1e5, X + 1e5, Y + 1e5)], title=[box(0, 0, 9, 9)]
    )
    parcels = read(path, crs=UTM)
    assert parcels.outlines[0].equals(FIELD)
    assert codes(parcels).count("layer-stray") == 2


def test_the_flag_takes_closed_lines():
    assert parse_exclusion("a.shp,closed_lines=areas") == {"path": "a.shp", "closed_lines": "areas"}
