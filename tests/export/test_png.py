import math
import warnings

import matplotlib as mpl
import numpy as np
import pyproj
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Polygon, Rectangle
from matplotlib.text import Text
from PIL import Image

from layoutopt.export import png
from layoutopt.report.pages import COLOURS
from tests.report.layouts import GEOD, batch, design, field, hill, plant


def plotted(layout, **options):
    figure = Figure(figsize=(8, 6))
    ax = layout.plot(ax=figure.subplots(), **options)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        FigureCanvasAgg(figure).draw()
    return ax


@pytest.fixture
def picture(tmp_path, monkeypatch):
    """Exports a layout, and gives the words and the pixels of its picture."""
    figures, save = [], Figure.savefig
    monkeypatch.setattr(Figure, "savefig", lambda self, *a, **k: (figures.append(self), save(self, *a, **k)))

    def exported(layout, **options):
        before = dict.copy(mpl.rcParams)
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            (path,) = layout.export("png", tmp_path, **options)
        assert dict.copy(mpl.rcParams) == before
        with Image.open(path) as image:
            return "\n".join(text.get_text() for text in figures[-1].findobj(Text)), np.asarray(image.convert("RGB"))

    return exported


def count(pixels, colour):
    return (pixels == np.round(np.array(to_rgb(colour)) * 255)).all(axis=-1).sum()


@pytest.mark.parametrize(
    ("lon", "lat", "crs"),
    [
        pytest.param(-5.9, 58.0, 32630, id="at a zone's edge"),
        pytest.param(-118.2, 35.0, 2229, id="feet"),
        pytest.param(18.0, 60.0, 4326, id="degrees"),
        pytest.param(28.5, -26.0, 2053, id="west and south"),
        pytest.param(14.4, 50.0, 5513, id="mirrored"),
    ],
)
def test_the_bar_and_the_arrow_agree_with_the_geodesic(lon, lat, crs):
    ax = plotted(design([field(lon, lat)], crs=crs, out_crs=crs))
    to_crs = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform
    here, east, north = (
        ax.transData.transform(to_crs(*GEOD.fwd(lon, lat, bearing, metres)[:2]))
        for bearing, metres in ((0, 0), (90, 1), (0, 1))
    )
    east, north = east - here, north - here
    assert east == pytest.approx([north[1], -north[0]], abs=0.01 * math.hypot(*north))
    bar, arrow = ax.artists
    (label,) = bar.findobj(Text)
    bar_px = sum(abs(part.get_window_extent().width) for part in bar.findobj(Rectangle))
    assert bar_px / math.hypot(*east) == pytest.approx(float(label.get_text().removesuffix(" m")), rel=0.01)
    tip, _, notch = arrow.findobj(Polygon)[0].get_xy()[:3]
    assert math.degrees(math.atan2(*(tip - notch)) - math.atan2(*north)) == pytest.approx(0, abs=0.3)
    assert north[1] > 0


def test_plot_draws_each_table_in_the_layouts_crs_and_leaves_holes_open():
    layout = plant()
    ax = plotted(layout)
    drawn = [path.vertices[0] for each in ax.findobj(PolyCollection) for path in each.get_paths()]
    assert sorted(map(tuple, drawn)) == sorted(table.exterior.coords[0] for table in layout.tables.geometry)
    assert len(ax.collections) < 10
    assert ax.get_title("left").startswith("Parcel </script>$a^$")
    hole = layout.parcels.geometry[0].geoms[0].interiors[0].centroid
    x, y = ax.transData.transform((hole.x, hole.y)).astype(int)
    assert tuple(np.asarray(ax.figure.canvas.buffer_rgba())[-y, x]) == (255, 255, 255, 255)


def test_plot_makes_a_pyplot_figure_and_takes_a_batch_or_one_of_it():
    from matplotlib import pyplot

    ax = batch().plot()
    assert ax.figure is pyplot.gcf()
    pyplot.close(ax.figure)
    assert ax.get_title("left").startswith("8 parcels")
    assert plotted(batch(), parcel="tiny").get_title("left") == "Parcel tiny: no plant"
    assert plotted(batch(), parcel="nowhere").texts[0].get_text() == "No outline to draw"


def test_the_picture_has_the_figures_and_the_legend(picture):
    layout = plant()
    words, pixels = picture(layout)
    assert f"{layout.tables['modules'].sum():,} modules" in words
    assert f"{layout.parcels['lcoe_mwh'][0]:.2f}" in words
    for kind, tables in layout.tables["kind"].value_counts().items():
        assert f"{tables} × table {kind}" in words
    assert min(count(pixels[:, :1500], COLOURS[name]) for name in ("primary", "usable", "road")) > 5000


def test_the_picture_shows_the_relief(picture):
    layout = hill()
    words, pixels = picture(layout)
    assert "Contours, every" in words
    assert f"{layout.tables['shaded'].sum()} of them shaded" in words
    assert count(pixels[:, :1500], COLOURS["accent"]) > 500
    assert len(layout.lost)
    for lost in layout.lost.itertuples():
        assert f"Lost to {lost.cause}, {lost.area_ha:.2f} ha" in words


def test_a_batch_shows_its_best_and_says_so(picture, monkeypatch):
    monkeypatch.setattr(png, "MOST_PANELS", 3)
    words, _ = picture(batch())
    assert "The best 3 by energy" in words
    assert "6 of 8 parcels" in words
    assert all(title in words for title in ("1. Peñón", "2. $a^$", "3. ../x"))
    assert "=cmd()" not in words


@pytest.mark.parametrize(("parcels", "said"), [(["tiny"], "No table fits"), (["tiny", "nowhere"], "None of the 2")])
def test_parcels_with_no_plant_have_a_picture(picture, parcels, said):
    assert said in picture(batch(), parcel=parcels)[0]


def test_rows_too_fine_to_draw_merge_into_blocks(picture):
    _, pixels = picture(design([field(0, 40, 4000, 80)]))
    assert count(pixels[300:, :1500], COLOURS["primary"]) > 10_000
