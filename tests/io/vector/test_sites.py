"""Parcels that touch, overlap, are merged or are chosen by name."""

import numpy as np
import pytest
import shapely
from shapely import box
from shapely.affinity import rotate, translate

from layoutopt.errors import InputError
from tests.io.vector.support import DEGREES, FIELD, UTM, X, Y, codes, fields, frame, ground_m2, read, said, write
from tests.io.vector.test_xml_files import OTHER, kml, placemark

OFF = "<visibility>0</visibility>"


def at(*shapes):
    return [translate(each, X, Y) for each in shapes]


def strips(gap_m, noise_m=0.0):
    """Five strips of 60 by 200 m, turned by 20°, each surveyed on its own."""
    random = np.random.default_rng(1)
    plain = [shapely.segmentize(box(60 * i + gap_m * (i > 0), 0, 60 * i + 60, 200), 40) for i in range(5)]
    corners = [shapely.get_coordinates(each)[:-1] for each in plain]
    noisy = [shapely.Polygon(each + random.uniform(-noise_m, noise_m, each.shape)) for each in corners]
    return at(*(rotate(each, 20, (0, 0)) for each in noisy))


@pytest.mark.parametrize("crs", [UTM, 4326, 3857, 2062])
@pytest.mark.parametrize(("gap_m", "noise_m"), [(0, 0), (0, 0.03), (0.3, 0.05), (-0.2, 0)])
def test_merging_closes_slivers(crs, gap_m, noise_m):
    source = frame(strips(gap_m, noise_m), owner=list("abcde"), town=["Mora"] * 5).to_crs(crs)
    site = read(source, merge=True)
    assert (site.ids, codes(site)) == (["1+2+3+4+5"], ["parcels-merged"])
    (polygon,) = frame(site.outlines, crs).to_crs(UTM).geometry[0].geoms
    assert not polygon.interiors
    assert polygon.hausdorff_distance(rotate(FIELD, 20, (X, Y))) < 0.002 + 2 * noise_m
    assert site.attributes.iloc[0].to_dict() == {"owner": None, "town": "Mora"}
    assert [name for name, _ in site.members[0]] == list("12345")
    assert shapely.equals([shape for _, shape in site.members[0]], source.geometry.to_numpy()).all()
    apart = read(source)
    assert [codes(apart, row) for row in range(5)] == [["parcels-touch"]] * 5
    assert "--merge" in said(apart)
    assert apart.counted.all()


@pytest.mark.parametrize("crs", [UTM, 4326])
@pytest.mark.parametrize("turn_deg", [0, 90])
def test_the_gap_is_in_metres_on_the_ground(crs, turn_deg):
    row = [box(0, 0, 99, 99), box(99.45, 0, 199, 99), box(199.55, 0, 299, 99)]
    source = frame(at(*(rotate(each, turn_deg, (0, 0)) for each in row))).to_crs(crs)
    assert read(source, merge=True).ids == ["1+2", "3"]
    assert list(read(source, merge=True).members) == [0]
    assert [bool(notes) for notes in read(source).notes] == [True, True, False]
    assert len(read(source, merge=True, merge_gap_m=0.6).outlines[0].geoms) == 1


def test_pinholes_go_and_real_holes_stay():
    pinhole, yard, pylon = box(99.3, 20, 100.7, 21.4), box(90, 50, 110, 70), box(30, 30, 31.5, 31.5)
    halves = [each - pinhole - yard - pylon for each in (box(0, 0, 100, 100), box(100, 0, 200, 100))]
    site = read(frame(at(*halves)), merge=True)
    assert site.outlines[0].area == pytest.approx(20_000 - 400 - 2.25, abs=1e-3)
    assert site.notes[0][0].values["closed_m2"] == pytest.approx(1.4**2, rel=0.01)


def test_merging_by_a_column():
    source = frame([*strips(0.03), *fields(4)[2:], None], Site=["A", "A", "B", None, "", "A", "C", "A"])
    sites = read(source, merge_by="site")
    assert sites.ids == ["A", "B", "4", "5", "C", "8"]
    assert {site: [name for name, _ in each] for site, each in sites.members.items()} == {
        0: ["1", "2", "6"],
        1: ["3"],
        4: ["7"],
    }
    assert sorted(shapely.area(sites.outlines[0].geoms)) == pytest.approx([24_000, 60_000], abs=0.01)
    assert sites.problems[5].startswith("No shape")
    assert read(source, merge_by="site", merge=True).ids == ["A", "B", "4+5", "C", "8"]
    assert read(source, merge_by="site", parcels=["A"]).outlines[0].equals(sites.outlines[0])
    with pytest.raises(InputError, match=r"--merge-by\. Did you mean Site"):
        read(source, merge_by="Sites")


def test_two_sites_may_share_a_parcel():
    first, second, third = strips(0)[:3]
    sites = read(frame([first, second, second, third], site=list("AABB")), merge_by="site")
    assert shapely.area(sites.outlines) == pytest.approx([24_000, 24_000])
    assert sites.counted.tolist() == [True, False]


def test_a_merged_site_has_a_parcels_limits():
    with pytest.raises(InputError, match="Too large: it spans 300 km"):
        read(frame([FIELD, translate(FIELD, 0, 3e5)], site=["A", "A"]), merge_by="site")


def test_merging_across_the_antimeridian():
    halves = [box(179.998, -16.8, 180, -16.798), box(-180, -16.8, -179.998, -16.798)]
    (outline,) = read(frame(halves, 4326), merge=True).outlines
    assert len(outline.geoms) == 1
    assert ground_m2([outline], 4326) == pytest.approx(ground_m2(halves, 4326))


def test_merging_and_inner_polygons():
    source = frame(at(box(0, 0, 100, 100), box(100, 0, 200, 100), box(80, 40, 105, 60), box(10, 10, 20, 20)))
    assert "inner-merged" in codes(read(source, merge=True))
    site = read(source, merge=True, inner_polygons="exclude")
    assert (site.ids, site.inner) == (["1+2"], {0: list(source.geometry[2:])})


@pytest.mark.parametrize("crs", [UTM, 4326])
def test_overlapping_parcels_count_once(crs):
    """Each of a chain overlaps the next. The largest stands, and so does one that overlaps only the fallen."""
    chain = [box(0, 0, 100, 100), box(80, 0, 200, 100), box(180, 0, 280, 100), box(260, 0, 350, 100)]
    sliver, corner = box(348.5, 0, 400, 100), box(395, 95, 500, 200)
    parcels = read(frame(at(*chain, sliver, corner)).to_crs(crs))
    assert parcels.counted.tolist() == [False, True, False, True, True, True]
    assert [(each.code, each.values) for each in parcels.notes[2]] == [("parcels-overlap", {"other": "2"})]


def test_of_equal_versions_the_first_counts():
    versions = [translate(rotate(FIELD, 12), 7.1 * i, 3.3 * i) for i in range(6)]
    assert read(frame(versions)).counted.tolist() == [True] + [False] * 5
    assert read(frame(versions), merge=True).outlines[0].area == pytest.approx(shapely.union_all(versions).area)


def test_choosing_by_id_or_name():
    source = frame(fields(4), id=[7, 8, 9, 10], name=["Lease area", "Mill", "Mill", "8"])
    assert read(source, parcels=["9", "7"]).ids == ["7", "9"]
    assert read(source, parcels=["lease  AREA", "8"]).ids == ["7", "8"]
    assert read(source, parcels="Mill").attributes["id"].tolist() == [8, 9]
    assert "Mill-2" in said(read(source, parcels="Mill", id_field="name"))
    with pytest.raises(InputError, match=r"Did you mean Lease area\? The choices are: 7, 8, 9, 10, Lease area, Mill"):
        read(source, parcels="Leese area")


def test_choosing_comes_before_merging_and_keeps_inner_polygons():
    source = frame([*strips(0), fields(3)[2]])
    assert read(source, merge=True, parcels=["2", "3"]).ids == ["2+3"]
    assert read(source, merge=True, parcels=["1+2+3+4+5"]).ids == ["1+2+3+4+5"]
    assert read(source, parcels="2").notes == [[]]
    pond, island = at(box(50, 50, 99, 99), box(60, 60, 70, 70))
    source = frame([FIELD, pond, island])
    assert read(source, parcels="1", inner_polygons="exclude").inner == {0: [pond, island]}
    assert read(source, parcels="2", inner_polygons="exclude").inner == {0: [island]}


def test_placemarks_that_are_switched_off(tmp_path):
    pond = box(-3.0995, 39.7505, -3.099, 39.751)
    old = f"<Folder><name>Old</name>{OFF}{placemark('c', OTHER)}</Folder>"
    path = write(tmp_path / "a.kml", kml(placemark("a", DEGREES, extra=OFF) + placemark("a", DEGREES) + old))
    parcels = read(path)
    assert (parcels.ids, codes(parcels)) == (["a"], ["hidden-left-out"])
    assert "a-2, c" in said(parcels)
    assert read(path, parcels="c").outlines[0].equals(OTHER)
    assert (read(path, layer="Old").ids, codes(read(path, layer="Old"))) == (["c"], ["all-hidden"])
    write(path, kml(old + placemark("pond", pond)))
    assert read(path, parcels="c", inner_polygons="exclude").inner == {0: [pond]}
    write(path, kml(OFF + placemark("a", DEGREES, extra=OFF) + placemark("b", OTHER)))
    assert read(path).ids == ["b"]
