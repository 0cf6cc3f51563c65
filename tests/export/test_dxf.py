import ezdxf
import pytest
import shapely

from tests.export.layouts import NAMES, apart, design, drawn, features, field, ground_m, matched, one, shapes


def audited(folder):
    drawing = ezdxf.readfile(one(folder, ".dxf"))
    audit = drawing.audit()
    assert not audit.errors and not audit.fixes
    return drawing


def test_the_drawing_is_sound(flat_package):
    layout, folder = flat_package
    drawing = audited(folder)
    assert drawing.units == 6
    assert all(entity.dxf.layer in drawing.layers for entity in drawing.modelspace())
    kinds = layout.tables.merge(layout.parcels[["parcel", "mount"]])
    inserted = [insert.dxf.name for insert in drawing.modelspace().query("INSERT")]
    assert sorted(inserted) == sorted(kinds["mount"] + "_" + kinds["kind"])
    lines = one(folder, ".dxf").read_text("utf-8").splitlines()
    seed, *handles = (int(value, 16) for code, value in zip(lines[::2], lines[1::2], strict=True) if code == "  5")
    assert len(set(handles)) == len(handles) and max(handles) < seed


def test_gdal_finds_everything_in_place(flat_package):
    layout, folder = flat_package
    assert matched(drawn(folder, "TABLES"), layout.tables) < 1e-4
    piles, wanted = drawn(folder, "PILES_.*"), shapes(features(folder, "_piles.shp"))
    assert len(piles) == len(wanted) and apart([shapely.union_all(piles.geometry)], [shapely.union_all(wanted)]) < 1e-4
    boundary = drawn(folder, "BOUNDARY").union_all()
    assert apart([boundary], [layout.parcels.boundary.union_all()]) < 1e-6
    assert drawn(folder, "PARCEL_LABELS")["Text"].tolist() == NAMES[:-1]
    assert drawn(folder, "TABLE_LABELS")["Text"].tolist() == [f"T{number}" for number in layout.tables["table_id"]]
    assert "CRS: ETRS89 / UTM zone 30N (EPSG 25830)" in drawn(folder, "NOTES")["Text"].tolist()


def test_on_terrain_piles_have_their_levels(sloping_package):
    layout, folder = sloping_package
    assert matched(drawn(folder, "TABLES"), layout.tables) < 1e-4
    space, pile = audited(folder).modelspace(), features(folder, "_piles.shp")[0]
    for point in space.query("POINT"):
        x, y, z = point.dxf.location
        assert (z, point.dxf.thickness) == pytest.approx((ground_m(x, y), pile["post_m"]), abs=0.002)
    label = space.query('TEXT[layer=="PILE_LABELS"]')[0].dxf.text.split()
    levels = [pile["ground_m"], pile["top_m"], pile["exposed_m"]]
    assert [float(word[1:]) for word in label[1:]] == pytest.approx(levels, abs=0.001)
    assert space.query('LWPOLYLINE[layer=="CONTOURS"]')


def test_a_grid_that_skews_keeps_exact_corners(flat_package, tmp_path):
    layout = flat_package[0]
    layout.export("dxf", tmp_path, out_crs=3035)
    audited(tmp_path)
    assert matched(drawn(tmp_path, "TABLES"), layout.tables.to_crs(3035)) < 1e-3


def test_a_name_is_not_taken_for_codes(tmp_path):
    design([field()], columns={"name": ["^J \\P {b} \\U+0041"]}).export("dxf", tmp_path)
    assert ezdxf.decode_dxf_unicode(drawn(tmp_path, "PARCEL_LABELS")["Text"].item()) == "^J \\P {b} \\U+0041"
