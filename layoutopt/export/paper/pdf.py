"""Sheets as the pages of a PDF, at their size on paper, with text that can be searched."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import matplotlib
import matplotlib.path
import numpy as np
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.patches import Circle, PathPatch
from matplotlib.text import Text
from matplotlib.transforms import Affine2D

from layoutopt.export.paper.marks import DASHES_MM, Paper, Ring, Trace
from layoutopt.report.lettering import lettered
from layoutopt.report.pages import chart_style

_MM_PER_IN = 25.4
_PT_PER_MM = 72 / _MM_PER_IN
_TRUETYPE = 42


def _patch(mark: Trace) -> PathPatch:
    points = np.concatenate(mark.lines)
    codes = np.full(len(points), matplotlib.path.Path.LINETO)
    codes[np.cumsum([0, *map(len, mark.lines[:-1])])] = matplotlib.path.Path.MOVETO
    dashes: Any = (0, [length / mark.width_mm for length in DASHES_MM]) if mark.is_dashed else "solid"
    pen: dict[str, Any] = {"ec": mark.colour or "none", "fc": mark.fill or "none", "lw": mark.width_mm * _PT_PER_MM}
    return PathPatch(matplotlib.path.Path(points, codes), linestyle=dashes, joinstyle="round", **pen)


def _figure(paper: Paper) -> Figure:
    figure = Figure(figsize=(paper.width_mm / _MM_PER_IN, paper.height_mm / _MM_PER_IN))
    in_mm = Affine2D().scale(1 / _MM_PER_IN) + figure.dpi_scale_trans
    artist: PathPatch | Circle | Text
    for mark in paper.marks:
        if isinstance(mark, Trace):
            artist = _patch(mark)
        elif isinstance(mark, Ring):
            artist = Circle((mark.x, mark.y), mark.radius_mm, color=mark.colour, fill=mark.is_filled, lw=0.7)
        else:
            text, font = lettered(mark.text)
            font |= {"size": mark.size_mm * _PT_PER_MM, "weight": "bold" if mark.is_bold else "normal"}
            turn: dict[str, Any] = {"rotation": mark.angle_deg, "rotation_mode": "anchor", "ha": mark.align}
            artist = Text(mark.x, mark.y, text, color=mark.colour, **turn, **font)
        artist.set_transform(in_mm)
        artist.set_zorder(1)
        figure.add_artist(artist)
    return figure


def write_pdf(papers: Iterable[Paper], path: Path, title: str) -> None:
    """One page is in memory at a time."""
    about = {"Title": title, "Creator": "layoutopt", "CreationDate": None}
    exact: Any = {"pdf.fonttype": _TRUETYPE, "path.simplify": False}
    with chart_style(), matplotlib.rc_context(exact), PdfPages(path, metadata=about) as pages:
        for paper in papers:
            pages.savefig(_figure(paper))
