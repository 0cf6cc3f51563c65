"""The fence, the electrical design and the placed notes, in the formats that draw the plant."""

import html
import zipfile

import ezdxf
import pyogrio
import pytest
import shapely
from matplotlib.figure import Figure

import layoutopt
from tests.export import wired
from tests.export.layouts import apart, drawn, features, one, shapes

CRS = 25831


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("works")
    layout = layoutopt.load(wired.plant().save(folder / "plant.gpkg"))
    layout.export(["shp", "dxf", "kmz", "html"], folder, out_crs=CRS)
    return folder


def layer(name, kind=None, crs=CRS):
    frame = getattr(wired.plant(), name).to_crs(crs)
    return frame[frame["kind"] == kind] if kind else frame[frame.geometry.notna()]


@pytest.mark.parametrize("name", ["fence", "strings", "equipment", "cables", "trenches", "exclusions", "notes"])
def test_shapefiles(folder, name):
    assert apart(shapes(features(folder, f"_{name}.shp")), layer(name).geometry) < 0.001


@pytest.mark.parametrize(
    ("cad_layer", "name", "kind"),
    [
        ("FENCE", "fence", "fence"),
        ("GATES", "fence", "gate"),
        ("STRINGS", "strings", None),
        ("CABLES_STRING", "cables", "string"),
        ("CABLES_MV", "cables", "mv"),
        ("TRENCHES_LV", "trenches", "lv"),
        ("STATIONS", "equipment", "station"),
        ("ROADS_LINK", "roads", "link"),
        ("EXCLUSIONS", "exclusions", None),
    ],
)
def test_cad_layers(folder, cad_layer, name, kind):
    wanted = shapely.get_parts(layer(name, kind).geometry.array)
    wanted = shapely.get_rings(wanted) if wanted[0].area else wanted
    found = drawn(folder, cad_layer).geometry.to_numpy()
    assert apart(found, wanted) < 0.001
    assert shapely.length(found) == pytest.approx(shapely.length(wanted), abs=0.005)


def test_the_drawing_is_valid_and_names_its_equipment_and_notes(folder):
    drawing = ezdxf.readfile(one(folder, ".dxf"))
    assert not drawing.audit().has_errors
    texts = [(each.dxf.layer, each.dxf.text) for each in drawing.modelspace().query("TEXT")]
    assert [text for name, text in texts if name == "EQUIPMENT_LABELS"] == layer("equipment")["equip_id"].tolist()
    assert sum(name == "DESIGN_NOTES" for name, _ in texts) == len(layer("notes")) > 0
    assert any("Preliminary design" in text for _, text in texts)


def test_google_earth(folder):
    cables = layer("cables", "mv", 4326)
    found = pyogrio.read_dataframe(one(folder, ".kmz"), layer="MV cable", force_2d=True)
    assert found["Name"].tolist() == cables["cable_id"].tolist()
    assert apart(found.geometry, cables.geometry) < 1e-7
    text = zipfile.ZipFile(one(folder, ".kmz")).read("doc.kml").decode()
    assert "Preliminary design" in text and "<b>" not in text and "nan" not in text
    assert text.count("<styleUrl>#strings-") == len(layer("strings"))


def test_the_plan_marks_the_equipment_where_it_stands():
    layout = wired.plant()
    ax = layout.plot(ax=Figure().subplots())
    stations = layout.equipment.query("kind == 'station'")
    labels = {each.get_text() for each in ax.get_legend().get_texts()}
    assert {"Fence", "Gate", "MV cable", "Link roads", "Exclusions", f"{len(stations)} × station"} <= labels
    marked = shapely.multipoints([point for line in ax.lines for point in line.get_xydata()])
    assert layout.equipment.centroid.distance(marked).max() < 1e-6


def test_the_report_gives_the_strings_temperature_and_the_cables_totals(folder):
    page, cables = html.unescape(one(folder, ".html").read_text("utf-8")), wired.plant().cables
    section = page[page.index("<h2>Electrical design") : page.index("<h2>Energy in the first year")]
    assert "of 28 modules" in section and "1,482 V open-circuit at −10.0 °C, as given" in section
    assert f"{(cables['length_m'] * cables['runs']).sum():,.0f}" in section
    assert f"{cables['cost'].sum():,.0f}" in section
