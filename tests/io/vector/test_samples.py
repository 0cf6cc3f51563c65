"""Real files, against areas and centres that were worked out elsewhere."""

import csv

import geopandas as gpd
import numpy as np
import pytest
import shapely

from layoutopt.errors import InputError
from tests.io.vector.support import ground_m2, read, said


def test_every_sample_has_its_area_and_centre(shared):
    with (shared / "data/files/expected.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["centroid_lon"] and "not land" not in row["layer_note"]]
    for row in (row for row in rows if not row["file"].endswith(".kml")):
        parcels = read(
            shared / "data/files" / row["file"],
            crs=None if row["crs_from"] in ("file", "GEODATA object") else row["crs"],
            layer=row["layer"] or None,
        )
        if "bulge" in row["file"]:
            # The table's arcs are coarse chords. Its 9,807.7 m² without arcs, and three circular segments
            # of 123.1, 265.5 and 13.8 m², make 10,210.1 m² on the grid.
            row["area_m2"] = str(float(row["area_m2"]) * 10_210.1 / 10_196.3)
        repeats = 34 if "Runways" in row["file"] else 0  # 285 distinct shapes, by their WKB
        assert len(parcels) == int(row["polygon_count"]) - repeats, row["file"]
        assert parcels.crs.to_epsg() == int(row["crs"][5:]), row["file"]
        assert ground_m2(parcels.outlines, parcels.crs) == pytest.approx(float(row["area_m2"]), rel=1e-4), row["file"]
        whole = gpd.GeoSeries(parcels.outlines, crs=parcels.crs).union_all().centroid
        whole = gpd.GeoSeries([whole], crs=parcels.crs).to_crs(4326)[0]
        # The centre of scattered fields depends on the projection that it is worked out in.
        tolerance_deg = 2e-5 + 0.01 * np.ptp(parcels.lonlat, axis=0).max()
        expected = float(row["centroid_lon"]), float(row["centroid_lat"])
        assert (whole.x, whole.y) == pytest.approx(expected, abs=tolerance_deg), row["file"]


def test_solar_site(shared):
    path = shared / "data/files/fr_solar_site_unclosed_rings.kml"
    assert "52 polygons inside" in said(read(path))
    site = read(path, inner_polygons="exclude")
    assert site.ids == ["Site Boundary 1"]
    usable = site.outlines[0].difference(shapely.union_all(site.inner[0]))
    assert ground_m2([usable], site.crs) == pytest.approx(6_058_576, rel=1e-6)


def test_subdivision_on_a_local_grid(shared):
    path = shared / "data/files/us_landxml_parcels_feet.xml"
    with pytest.raises(InputError, match="known_point"):
        read(path)
    lots = read(path, crs="EPSG:4326", known_point=(-93, 40))
    assert len(lots) == 83
    assert ground_m2(lots.outlines, lots.crs) == pytest.approx(353_455.9 + 433_919.1, rel=1e-5)


def test_published_invalid_outlines(shared):
    path = shared / "data/parcels/invalid_outlines.gpkg"
    parcels = read(path)
    assert shapely.is_valid(parcels.outlines).all()
    assert shapely.area(parcels.outlines) == pytest.approx(shapely.area(gpd.read_file(path).geometry.to_numpy()))
    assert all(notes[0].code == "outline-repaired" for notes in parcels.notes)
