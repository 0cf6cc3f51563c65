import re
import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pyproj
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from layoutopt.export import pdf
from layoutopt.export.drawings.views import details, overview
from layoutopt.export.package import Package
from layoutopt.export.paper.marks import Trace, Words
from tests.export import layouts, wired

STANDARD = {100, 200, 250, 500, 1000, 1250, 2000, 2500, 5000, 10_000, 20_000, 25_000, 50_000}
needs_poppler = pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs Poppler")


def run(*command):
    return subprocess.run(command, check=True, capture_output=True, encoding="utf-8").stdout


def words(paper):
    return [mark.text for mark in paper.marks if isinstance(mark, Words)]


@needs_poppler
def test_the_printed_page_is_true_to_its_scale_and_says_what_it_is(tmp_path):
    (path,) = wired.plant().export("pdf", tmp_path)
    text = run("pdftotext", "-raw", path, "-")
    for wanted in ("PRELIMINARY DESIGN", "LEGEND", "Fence", "MV cable", "ST-01", "1 of 1", "1:1,000", wired.NAME):
        assert wanted in text
    assert "(A3)" in run("pdfinfo", path)
    # The boundary is the first line of 0.5 mm, which is 1.417 pt.
    drawn = ElementTree.fromstring(run("pdftocairo", "-svg", path, "-"))
    lines = [each.get("d") for each in drawn.iter() if re.search(r"stroke-width\W+1\.417", str(each.attrib))]
    points = np.array(re.findall(r"[\d.]+", lines[0]), float).reshape(-1, 2)[:5]
    sides_m = np.hypot(*np.diff(points, axis=0).T) * 25.4 / 72
    on_ground_m = layouts.GEOD.line_lengths(*wired.plant().parcels.to_crs(4326).geometry[0].geoms[0].exterior.xy)
    assert sorted(sides_m) == pytest.approx(sorted(on_ground_m), abs=0.02)


@pytest.mark.parametrize("crs", [25830, 25831, "+proj=utm +zone=30 +ellps=GRS80 +units=us-ft", 3857])
def test_grid_lines_pass_through_the_coordinates_that_they_are_numbered_with(crs):
    """The parcel's corners are known in both, so they give the way from the paper to the CRS."""
    layout = layouts.design([shapely.Polygon(np.array([(0, 0), (90, 0), (0, 140)]) + np.array([layouts.X, layouts.Y]))])
    (paper,) = pdf.sheets(Package(layout._contents, pyproj.CRS(crs)))
    traces = [(index, mark) for index, mark in enumerate(paper.marks) if isinstance(mark, Trace)]
    on_paper = next(mark for _, mark in traces if mark.width_mm == 0.5).lines[0][:3]
    in_crs = shapely.get_coordinates(layout.parcels.to_crs(crs).geometry.array)[:3]
    on_paper, in_crs = (each[np.argsort(np.hypot(*(each - each.mean(axis=0)).T))] for each in (on_paper, in_crs))
    to_crs = np.linalg.solve(np.column_stack([on_paper, np.ones(3)]), in_crs)
    seen = set()
    for index, line in traces:
        if line.width_mm == 0.1 and isinstance(label := paper.marks[index + 1], Words):
            values = np.column_stack([line.lines[0], np.ones(len(line.lines[0]))]) @ to_crs
            assert values[:, "EN".index(label.text[0])] == pytest.approx(
                float(label.text[1:].replace(" ", "")), abs=0.05
            )
            seen.add(label.text[0])
    assert seen == {"E", "N"}


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.floats(20, 6000), st.floats(20, 6000), st.integers(0, 99))
def test_detail_sheets_cover_all_that_is_built_and_none_is_empty(east_m, north_m, seed):
    points = np.random.default_rng(seed).random((60, 2)) * (east_m, north_m)
    _, whole = overview(shapely.points(points))
    parts = details(shapely.points(points), whole)
    assert whole.holds(whole.to_paper(points)).all()
    assert {each.scale for each in (whole, *parts)} <= STANDARD
    assert bool(parts) == (whole.scale > 1250)
    if parts:
        inside = np.array(
            [
                ((points >= low - 1e-6) & (points <= high + 1e-6)).all(axis=1)
                for low, high in (each.matched for each in parts)
            ]
        )
        assert inside.any(axis=0).all() and inside.any(axis=1).all()


def test_a_slanting_strip_gets_one_sheet_for_each_row():
    strip = np.array([shapely.Polygon([(0, 0), (100, 0), (400, 900), (300, 900)])])
    parts = details(strip, overview(strip)[1])
    assert len(parts) == len({each.middle_m[1] for each in parts}) > 2
    assert shapely.union_all([shapely.box(*each.matched.ravel()) for each in parts]).buffer(1e-6).covers(strip[0])


def test_a_long_site_has_detail_sheets_that_number_each_table_and_point_to_each_other():
    layout = layouts.design([layouts.field(east=30, north=900)])
    whole, *parts = map(words, pdf.sheets(Package(layout._contents, None)))
    assert [text for text in whole if text.startswith("Sheet ")] == ["Sheet 2", "Sheet 3", "Sheet 4", "Sheet 5"]
    adjoining = ["".join(text[-1] for text in each if text.startswith("See sheet")) for each in parts]
    assert adjoining == ["3", "24", "35", "4"]
    assert {f"T{number}" for number in layout.tables["table_id"]} <= {text for each in parts for text in each}


@pytest.mark.parametrize("parcel", ["tiny", "nowhere"])
def test_a_parcel_with_no_plant_gets_a_sheet_all_the_same(parcel, tmp_path):
    (path,) = layouts.batch().export(["pdf"], tmp_path, parcel=parcel)
    assert b"/Count 1" in path.read_bytes()
