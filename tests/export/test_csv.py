import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely

from tests.export.layouts import BUILT, UTM, column, corners, design, features, field, ground_m, one, rows, shapes


def test_the_stakeout_list_is_pnezd(flat_package):
    folder = flat_package[1]
    points, piles = rows(folder, "_stakeout.csv", header=False), features(folder, "_piles.shp")
    assert {len(point) for point in points} == {5} and '"' not in one(folder, "_stakeout.csv").read_text("utf-8")
    assert [int(point[0]) for point in points] == [pile["pile_id"] for pile in piles] == list(range(1, len(piles) + 1))
    placed = np.column_stack([column(points, 2), column(points, 1)])
    assert np.abs(placed - shapely.get_coordinates(shapes(piles))).max() < 1e-4
    assert len({point[4].casefold() for point in points}) == len(points)
    assert {point[4].split()[0] for point in points} == {"DRIVE", "BEARING"}


def test_elevations_under_the_sea_stay_numbers(sloping_package):
    folder = sloping_package[1]
    points = rows(folder, "_stakeout.csv", header=False)
    assert column(points, 3).min() < 0
    assert column(points, 3) == pytest.approx(ground_m(column(points, 2), column(points, 1)), abs=0.002)
    assert column(rows(folder, "_piles.csv"), "ground_m") == pytest.approx(column(points, 3))


def test_the_table_list_has_corners_and_both_azimuths(flat_package):
    layout, folder = flat_package
    listed = rows(folder, "_tables.csv")
    found = [[[row[f"corner{n}_{axis}"] for axis in ("easting", "northing")] for n in "1234"] for row in listed]
    assert np.abs(np.array(found, float) - corners(layout.tables)).max() < 1e-4
    grid = pyproj.Proj(UTM)
    lon, lat = grid(column(listed, "centre_easting"), column(listed, "centre_northing"), inverse=True)
    convergence_deg = grid.get_factors(lon, lat).meridian_convergence
    assert column(listed, "true_azimuth_deg") == pytest.approx(180, abs=0.002)
    assert column(listed, "grid_azimuth_deg") == pytest.approx(180 - convergence_deg, abs=0.002)


def test_a_dome_faces_both_ways(sloping_package):
    listed = rows(sloping_package[1], "_tables.csv")
    wanted = {"dome-1v": {90, 270}, "tracker-1v": {180}}[listed[0]["mount"]]
    assert set(column(listed, "true_azimuth_deg").round()) == wanted


def test_the_bill_adds_up_to_capex(flat_package):
    layout, folder = flat_package
    bill = pd.read_csv(one(folder, "_bill_of_materials.csv"))
    assert np.allclose(bill["quantity"] * bill["unit_cost"], bill["cost"], atol=0.005, rtol=0)
    sums = bill.groupby("parcel", sort=False)["cost"].sum()
    assert sums.tolist() == pytest.approx(layout.parcels["capex"][:5].tolist(), abs=0.005, rel=0)
    assert bill.loc[bill["group"] == "Modules", "quantity"].sum() == layout.tables["modules"].sum()
    piles = bill["item"].str.match("Drive pillar|Pillar C|Pile,")
    assert bill.loc[piles, "quantity"].sum() == len(rows(folder, "_piles.csv"))
    steel = bill[(bill["mount"] == "tracker-1v") & (bill["kind"] == "1Vx56") & (bill["group"] == "Structure")]
    long_tables = (layout.tables["kind"] == "1Vx56").sum()
    assert steel["cost"].sum() == pytest.approx(4765.94 * long_tables)  # Barbón et al., table 4


@pytest.mark.parametrize(
    ("mount", "area_m2", "down", "up"),
    [("tracker-1v", 2.11 * 61.77, 1.04, 1.56), ("tracker-2v", 4.245 * 61.77, 1.19, 1.79)],
)
def test_loads_are_those_of_barbon_table_5(tmp_path, mount, area_m2, down, up):
    design([field(north=75)], mount=mount).export("csv", tmp_path)
    tables, piles = (pd.read_csv(one(tmp_path, f"_{name}_loads.csv")) for name in ("table", "pile"))
    table = tables[tables["kind"].str.endswith("x56")].iloc[0]
    wanted = {"dead": 0.125, "snow": 1.26, "wind_down": down, "wind_up": -up, "uplift": 0.8 * 0.125 - 1.5 * up}
    wanted["snow_leads"] = 1.35 * 0.125 + 1.5 * (1.26 + 0.6 * down)
    for name, pressure in wanted.items():
        assert table[f"{name}_kn_m2"] == pytest.approx(pressure, abs=0.006)
        assert table[f"{name}_kn"] == pytest.approx(pressure * area_m2, rel=0.004)
        assert piles.groupby("table_id")[f"{name}_kn"].sum().tolist() == pytest.approx(tables[f"{name}_kn"], abs=0.01)
    assert set(tables["basis"]) == set(piles["basis"]) == {"preliminary"}


def test_the_structure_can_be_restated(flat_package, tmp_path):
    given = {"structure.wind_speed_m_s": 40, "structure.exposure": 2, "structure.embedment_m": 2.5}
    flat_package[0].export("csv", tmp_path, parcel="X", set=given)
    assert column(rows(tmp_path, "_table_loads.csv"), "wind_down_kn_m2") == pytest.approx(1.25 * 40**2 / 2000 * 2 * 1.2)
    piles = rows(tmp_path, "_piles.csv")
    assert column(piles, "length_m") - column(piles, "post_m") == pytest.approx(2.5)
    assert {pile["parcel"] for pile in piles} == {"X"}


def test_no_cell_is_a_formula(flat_package):
    folder = flat_package[1]
    for path in folder.glob("*.csv"):
        assert not [cell for row in rows(folder, path.name, header=False) for cell in row if cell.startswith("=")]
    assert {row["parcel"].lstrip("'") for row in rows(folder, "_tables.csv")} == set(BUILT)
