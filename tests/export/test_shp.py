import fiona
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from layoutopt.errors import OutputError
from layoutopt.export.dbf import pieces
from tests.export.layouts import NAMES, UTM, apart, design, features, field, ground_m, one, rows, shapes


def test_the_batch_has_every_case(flat_package):
    parcels = flat_package[0].parcels
    assert parcels["status"].tolist() == ["ok"] * 5 + ["empty", "failed"]
    assert set(parcels["mount"][:5]) == {"tracker-1v", "fixed-1v"}


@pytest.mark.parametrize("layer", ["tables", "roads", "usable"])
def test_layers_agree_with_the_layout(flat_package, layer):
    layout, folder = flat_package
    found, wanted = features(folder, f"_{layer}.shp"), getattr(layout, layer)
    assert apart(shapes(found), wanted.geometry) < 1e-6
    for name in wanted.columns.drop("geometry"):
        assert [each[name] for each in found] == pytest.approx(wanted[name].tolist())


@pytest.mark.parametrize("layer", ["tables", "piles", "roads", "boundary"])
def test_each_file_names_its_crs_and_encoding(flat_package, layer):
    with fiona.open(one(flat_package[1], f"_{layer}.shp")) as source:
        assert source.crs.to_epsg() == UTM
    assert one(flat_package[1], f"_{layer}.cpg").read_text() == "UTF-8"


def test_no_column_or_value_is_lost(flat_package):
    layout, folder = flat_package
    found, fields = features(folder, "_boundary.shp"), {}
    for row in rows(folder, "_shp_fields.csv"):
        if row["file"] == "plant_boundary.shp":
            fields.setdefault(row["column"], []).append(row["field"])
    assert list(fields) == list(layout.parcels.columns.drop("geometry"))
    assert len(fields["a very long column name"]) == 4
    assert fields["año"] == ["año"] and fields["a_very_l_1"] == ["a_very_l_1"]
    assert [each["parcel"] for each in found] == NAMES
    for name, parts in fields.items():
        for each, wanted in zip(found, layout.parcels[name].tolist(), strict=True):
            if isinstance(wanted, str):
                assert "".join(each[part] or "" for part in parts) == wanted
            elif pd.isna(wanted):
                assert each[parts[0]] is None
            elif isinstance(wanted, float):
                assert float(each[parts[0]]) == pytest.approx(wanted, rel=1e-12, abs=0)
            else:
                assert int(each[parts[0]]) == wanted


def test_a_row_that_no_shapefile_holds_is_refused(tmp_path):
    with pytest.raises(OutputError, match="64 kB in a row"):
        design([field()], columns={"deed": ["x" * 70_000]}).export("shp", tmp_path)
    assert not list(tmp_path.iterdir())


@given(st.lists(st.tuples(st.sampled_from(["a", "a ", "ñ", "北 北", "😀"]), st.integers(1, 200)), max_size=6))
def test_long_text_survives_a_reader_that_trims(runs):
    text = "".join(f"x{unit}" * count for unit, count in runs).strip()
    assert "".join(piece.strip() for piece in pieces(text)) == text
    assert all(len(piece.encode()) <= 254 for piece in pieces(text))


def test_piles_stand_under_their_tables(flat_package):
    layout, folder = flat_package
    piles = pd.DataFrame(features(folder, "_piles.shp"))
    tables = layout.tables.merge(layout.parcels[["parcel", "mount"]]).set_index(["parcel", "table_id"])
    assert piles["pile_id"].is_unique and len(piles.groupby(["parcel", "table_id"])) == len(tables)
    for key, own in piles.groupby(["parcel", "table_id"]):
        table = tables.loc[key]
        assert shapely.contains(table.geometry, own["geometry"].to_numpy()).all()
        drives = own[own["role"] == "drive"]
        if table["mount"] == "tracker-1v":
            assert len(own) == {"1Vx56": 7, "1Vx28": 5}[table["kind"]]  # Barbón et al., table 2
            assert drives["geometry"].item().distance(table.geometry.centroid) < 1e-3
            post_m = 2.11 / 2 * np.sin(np.radians(60)) + 0.4
            assert own[["post_m", "length_m"]].to_numpy() == pytest.approx(
                np.tile([post_m, post_m + 1.5], (len(own), 1)), abs=1e-3
            )
        else:
            assert drives.empty


def test_piles_follow_the_ground(sloping_package):
    """The dome's piles are uneven, so a table that is read from the wrong end fails."""
    layout, folder = sloping_package
    piles = pd.DataFrame(features(folder, "_piles.shp"))
    x, y, z = shapely.get_coordinates(piles["geometry"], include_z=True).T
    for levels in (z, piles["ground_m"], piles["top_m"] - piles["exposed_m"], piles["top_m"] - piles["post_m"]):
        assert np.abs(levels - ground_m(x, y)).max() < 0.002
    assert np.allclose(piles["length_m"], piles["exposed_m"] + 1.5, atol=2e-4)
    tables = features(folder, "_tables.shp")
    assert "grounds_m" not in tables[0]
    assert [each["z_start_m"] for each in tables] == pytest.approx(layout.tables["z_start_m"].tolist())
    assert features(folder, "_contours.shp")
