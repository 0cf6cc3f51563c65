"""The report in Chromium."""

import numpy as np
import pandas as pd
import pytest
import shapely

from layoutopt import Layout
from layoutopt.export import html
from layoutopt.layoutfile.contents import Contents
from layoutopt.layoutfile.frames import digests
from layoutopt.layoutfile.schema import DIGESTS
from layoutopt.report.pages import COLOURS
from tests.report.layouts import NAMES, batch, design, field, plant

COVERED = """([selector, colour]) => {
  const canvas = document.querySelector(selector);
  const pixels = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
  let count = 0;
  for (let i = 0; i < pixels.length; i += 4) {
    count += (pixels[i] << 16) + (pixels[i + 1] << 8) + pixels[i + 2] === colour;
  }
  return count;
}"""


def covered(page, colour, canvas="canvas"):
    """The pixels of one colour, once the drawing is up to date."""
    page.wait_for_function(
        """(canvas) => {
          const { drawn, x, y, scale } = document.querySelector(canvas).closest("figure").viewer;
          return drawn?.x === x && drawn.y === y && drawn.scale === scale;
        }""",
        arg=canvas,
    )
    return page.evaluate(COVERED, [canvas, int(COLOURS[colour][1:], 16)])


def view(page):
    return page.evaluate("(({ x, y, scale }) => ({ x, y, scale }))(document.querySelector('figure').viewer)")


def column(page, number):
    return page.locator(f"#ranking tbody td:nth-child({number})").all_text_contents()


def export(layout, folder, **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(html, "MOST_SECTIONS", 2)
        return layout.export("html", folder, **options)[0]


@pytest.fixture(scope="module")
def batch_report(tmp_path_factory):
    return export(batch(), tmp_path_factory.mktemp("batch"))


def test_the_plan_is_to_scale_and_zooms_pans_and_prints(open_page, tmp_path):
    page = open_page(export(plant(), tmp_path))
    assert page.inner_text("h1") == "Parcel </script>$a^$ 北"
    tables_px, home = covered(page, "primary"), view(page)
    longest = plant().tables[plant().tables["modules"] == plant().tables["modules"].max()]
    assert 0.75 < tables_px / (longest.area.sum() * home["scale"] ** 2) <= 1  # their edges are blended

    page.click("[aria-label='Zoom in']")
    assert view(page)["scale"] == pytest.approx(2 * home["scale"])
    assert covered(page, "primary") > 1.3 * tables_px
    page.click("[aria-label='Show all']")
    box = page.locator("canvas").bounding_box()
    x, y = round(box["x"] + box["width"] / 2) + 100, box["y"] + 200
    page.mouse.move(x, y)
    page.mouse.wheel(0, -400)
    page.wait_for_function("document.querySelector('figure').viewer.zoom > 1.5")
    near = view(page)
    assert near["x"] + 100 / near["scale"] == pytest.approx(home["x"] + 100 / home["scale"], abs=0.5)
    page.mouse.down()
    page.mouse.move(x - 50, y)
    page.mouse.up()
    assert view(page)["x"] == pytest.approx(near["x"] + 50 / near["scale"], abs=0.2)
    page.keyboard.press("+")
    moved = view(page)
    assert moved["scale"] > near["scale"]

    assert page.pdf(format="A4").count(b"/Subtype /Image") >= 1
    assert view(page) == moved
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("table.cash").is_visible()
    assert view(page)["x"] == home["x"]


def test_a_phone_needs_no_sideways_scrolling(open_page, batch_report):
    page = open_page(batch_report)
    page.set_viewport_size({"width": 380, "height": 700})
    page.evaluate("document.querySelectorAll('details').forEach((fold) => (fold.open = true))")
    assert page.evaluate("document.documentElement.scrollWidth") == 380


def test_the_ranking_sorts_and_finds_and_names_stay_text(open_page, batch_report):
    page = open_page(batch_report)
    assert column(page, 2) == [*NAMES[::-1], "tiny", "nowhere"]
    assert "No table fits" in page.inner_text("#ranking tbody")
    page.click("#ranking th:has-text('Power')")
    page.click("#ranking th:has-text('Power')")
    assert column(page, 2) == [*NAMES, "tiny", "nowhere"]
    assert column(page, 5)[:6] == [f"{kwp:,.0f}" for kwp in batch().parcels["dc_kwp"][:6]]
    page.fill("#ranking input", "SCRIPT")
    assert column(page, 2) == NAMES[:2]


def test_the_map_and_the_sections_follow_the_ranking(open_page, batch_report):
    page = open_page(batch_report)
    assert covered(page, "bad") == 0
    x, y = page.evaluate(  # Mercator's y of 40° N
        "document.querySelector('#map').viewer.toPixels(6371000 * -5 * Math.PI / 180, 6371000 * 0.76291)"
    )
    page.click("#map canvas", position={"x": x, "y": y})
    assert page.locator("#ranking .chosen td").nth(1).inner_text() == "=cmd()"
    assert covered(page, "bad") > 20
    assert page.locator("details.parcel").count() == 2
    page.click("#ranking a:has-text('$a^$')")
    assert covered(page, "usable", "#rank-2 canvas") > 1000


@pytest.mark.parametrize("parcels", [["nowhere"], ["tiny", "nowhere"]])
def test_reports_with_no_plant_open(open_page, tmp_path, parcels):
    assert parcels[0] in open_page(export(batch(), tmp_path, parcel=parcels)).inner_text("main")


def test_twenty_thousand_tables_are_small_and_not_redrawn_in_a_drag(open_page, tmp_path):
    layout = design([field(-3, 40, 2550, 2550)])
    path = export(layout, tmp_path)
    assert len(layout.tables) > 20_000
    assert path.stat().st_size < 500_000
    page = open_page(path)
    assert covered(page, "primary") > 30_000
    painted = page.evaluate(
        """async () => {
          const viewer = document.querySelector("figure").viewer, drawn = viewer.drawn;
          Viewer.SETTLE_MS = 1e6;
          for (let i = 0; i < 5; i++) {
            viewer.panBy(5, 0);
            await new Promise(requestAnimationFrame);
          }
          return viewer.drawn !== drawn;
        }"""
    )
    assert not painted


def test_sixty_thousand_parcels_come_a_page_at_a_time(open_page, tmp_path):
    contents, count = batch()._contents, 60_000
    frames, index = contents.frames(), np.arange(count)
    for name in ("parcels", "options"):
        copies = frames[name].iloc[np.zeros(count, int)].assign(parcel=index.astype(str), energy_mwh=index / count)
        if name == "parcels":
            copies["geometry"] = shapely.box(
                index % 300 / 50, 40 + index / 2e4, index % 300 / 50 + 0.01, 40.01 + index / 2e4
            )
        frames[name] = pd.concat([frames[name], copies], ignore_index=True)
    frames[DIGESTS] = pd.DataFrame(digests(frames, contents.info.settings).items(), columns=["parcel", "digest"])
    path = export(Layout(Contents(contents.info, frames)), tmp_path)
    assert path.stat().st_size < 7e6
    page = open_page(path)
    assert page.inner_text("#ranking output") == "1–25 of 60,008"
    page.click("#ranking button:has-text('Next')")
    assert column(page, 1) == [str(rank) for rank in range(26, 51)]
    assert column(page, 2)[0] == "59980"
