"""The plan as a picture: one parcel with its figures, or the best of a batch side by side."""

import math
import textwrap
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from layoutopt.export.plan import draw, legend_handles
from layoutopt.finance.figures import FIGURES
from layoutopt.layoutfile.contents import Contents
from layoutopt.report import headline
from layoutopt.report.lettering import lettered
from layoutopt.report.notes import notes
from layoutopt.report.pages import COLOURS, chart_style
from layoutopt.report.ranking import best, ranked
from layoutopt.report.scene import PlanView, scene_of

MOST_PANELS = 12
_DPI = 180
_LEGEND_IN = 3.3
_FINEST_PITCH_PX = 2.2
_WIDTH_IN, _MARGIN_IN, _HEAD_IN, _SIDE_IN = 12.0, 0.45, 1.2, 3.3


def _write(figure: Figure, x_in: float, down_in: float, text: str, size_pt: float, **style: Any) -> None:
    """Text at a distance from the top left corner, cut to `room_in` or else to the picture's edge."""
    room_in = style.pop("room_in", _WIDTH_IN - _MARGIN_IN - x_in)
    shown, font = lettered(text, int(room_in * 72 / size_pt / (0.66 if "weight" in style else 0.53)))
    figure.text(x_in / _WIDTH_IN, 1 - down_in / figure.get_figheight(), shown, size=size_pt, **font, **style)


def _axes(figure: Figure, x_in: float, down_in: float, width_in: float, height_in: float) -> Axes:
    full_in = figure.get_figheight()
    ax = figure.add_axes(
        (x_in / _WIDTH_IN, 1 - (down_in + height_in) / full_in, width_in / _WIDTH_IN, height_in / full_in)
    )
    ax.set_axis_off()
    return ax


def _plan(ax: Axes, scene: PlanView | None, size_pt: float) -> None:
    draw(ax, scene, size_pt)
    ax.apply_aspect()
    pitch_in = scene.pitch_m / abs(ax.viewLim.width) * ax.get_position().width * _WIDTH_IN if scene else 0
    if pitch_in * _DPI < _FINEST_PITCH_PX:  # rows this fine would only shimmer, so they merge into blocks
        for tables in ax.findobj(PolyCollection):
            tables.set(edgecolor="face", linewidth=(pitch_in + 1 / _DPI) * 72)


def _sheet(height_in: float, title: str, subtitle: str, room_in: float) -> Figure:
    figure = Figure(figsize=(_WIDTH_IN, height_in))
    _write(figure, _MARGIN_IN, 0.65, title, 20, weight="bold", room_in=room_in)
    _write(figure, _MARGIN_IN, 0.98, subtitle, 10.5, color=COLOURS["muted"], room_in=room_in)
    return figure


def _one(contents: Contents, row: Any) -> Figure:
    height_in, side_in, has_plant = 7.5, _WIDTH_IN - _SIDE_IN, row["status"] == "ok"
    subtitle = headline.plant_line(row) if has_plant else "No plant"
    figure = _sheet(height_in, f"Parcel {row['parcel']}", subtitle, side_in - 2 * _MARGIN_IN)
    figure.add_artist(Rectangle((side_in / _WIDTH_IN, 0), 1, 1, fc=COLOURS["panel"], lw=0, zorder=0))
    scene = scene_of(contents, north_up=True)
    _plan(_axes(figure, 0.3, _HEAD_IN - 0.1, side_in - 0.5, height_in - _HEAD_IN - 0.15), scene, 10)
    x_in = side_in + 0.35
    if has_plant:
        for index, card in enumerate(headline.plant_cards(row, contents.info.settings)[:5]):
            down_in = 0.55 + 0.7 * index
            _write(figure, x_in, down_in, card.label, 9.5, color=COLOURS["muted"])
            _write(figure, x_in, down_in + 0.33, card.value, 19, color=COLOURS["primary"], weight="bold")
            unit, font = lettered(card.unit)
            beside: dict[str, Any] = {"xycoords": figure.texts[-1], "xytext": (5, 4), "textcoords": "offset points"}
            figure.axes[0].annotate(unit, (1, 0), size=10.5, color=COLOURS["primary"], **beside, **font)
    else:
        for index, line in enumerate(
            textwrap.wrap(" ".join(notes(row["message"], contents.info.settings)), 34, max_lines=16)
        ):
            _write(figure, x_in, 0.62 + 0.22 * index, line, 10, room_in=_SIDE_IN)
    if scene:
        corner, handles = ((x_in - 0.05) / _WIDTH_IN, 0.03), legend_handles(scene)
        line_pt = min(_LEGEND_IN * 72 / len(handles), 15)
        size_pt = min(line_pt / 1.35, 8.5)
        figure.legend(
            handles=handles, loc=corner, fontsize=size_pt, labelspacing=line_pt / size_pt - 1, handlelength=1.5
        )
    if has_plant:
        _write(
            figure,
            side_in - 0.2,
            height_in - 0.25,
            headline.PRELIMINARY,
            8,
            color=COLOURS["muted"],
            ha="right",
            room_in=6,
        )
    return figure


def _batch(contents: Contents, rows: pd.DataFrame) -> Figure:
    settings, shown = contents.info.settings, best(rows, MOST_PANELS)
    if shown.empty:
        shown, subtitle = rows.head(MOST_PANELS), f"None of the {len(rows):,} parcels has a plant."
    else:
        built, _, power, energy = (f"{card.value} {card.unit}" for card in headline.batch_cards(rows))
        subtitle = (
            f"The best {len(shown)} by {headline.objective_name(settings)}, each at its own scale. "
            f"{built} parcels have a plant: in all {power} and {energy} a year."
        )
    columns = 2 if len(shown) in (1, 2, 4) else 3 if len(shown) <= 9 else 4
    width_in = (_WIDTH_IN - 2 * _MARGIN_IN + 0.2) / columns
    height_in = width_in * 0.8 + 0.65
    full_in = _HEAD_IN + math.ceil(len(shown) / columns) * height_in + 0.9
    figure = _sheet(full_in, contents.info.name, subtitle, _WIDTH_IN - 2 * _MARGIN_IN)
    _write(figure, _WIDTH_IN - _MARGIN_IN, 0.3, headline.PRELIMINARY, 8, color=COLOURS["muted"], ha="right", room_in=6)
    chosen, handles = contents.only(shown["parcel"]), dict[object, Artist]()
    for index, (_, row) in enumerate(shown.iterrows()):
        x_in, down_in = _MARGIN_IN + index % columns * width_in, _HEAD_IN + index // columns * height_in
        scene = scene_of(chosen.only([row["parcel"]]), north_up=True)
        _plan(_axes(figure, x_in, down_in + 0.52, width_in - 0.2, height_in - 0.6), scene, 7)
        name, about = row["parcel"], row["status"]
        if row["status"] == "ok":
            merit = headline.objective_text(row[FIGURES[settings.layout.objective].column], settings)
            name, about = (
                f"{index + 1}. {name}",
                f"{' '.join(headline.power(row['dc_kwp']))} · {merit} · {row['mount']}",
            )
        _write(figure, x_in, down_in + 0.25, name, 10.5, weight="bold", room_in=width_in - 0.2)
        _write(figure, x_in, down_in + 0.45, about, 8, color=COLOURS["muted"], room_in=width_in - 0.1)
        handles |= {handle.get_label(): handle for handle in legend_handles(scene, general=True)} if scene else {}
    if handles:
        figure.legend(handles=list(handles.values()), loc="lower center", ncols=6, fontsize=8.5, borderaxespad=1)
    return figure


def write(contents: Contents, folder: Path, stem: str) -> None:
    """Write `{stem}.png`."""
    rows = ranked(contents)
    with chart_style():
        figure = _one(contents, rows.iloc[0]) if len(rows) == 1 else _batch(contents, rows)
        figure.savefig(folder / f"{stem}.png", dpi=_DPI, metadata={"Software": "layoutopt"})
