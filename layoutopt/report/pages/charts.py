"""Charts in the pages' style, and as inline SVG."""

import contextlib
import hashlib
import io
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from typing import Any

import matplotlib.style
from cycler import cycler
from markupsafe import Markup
from matplotlib.figure import Figure

from layoutopt.report.pages.colours import COLOURS, SERIES

_STYLE: dict[str, Any] = {
    "font.size": 9,
    "text.color": COLOURS["ink"],
    "text.parse_math": False,
    "axes.prop_cycle": cycler(color=SERIES),
    "axes.edgecolor": COLOURS["muted"],
    "axes.labelcolor": COLOURS["muted"],
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.formatter.useoffset": False,
    "grid.color": COLOURS["line"],
    "grid.linewidth": 0.6,
    "xtick.color": COLOURS["muted"],
    "ytick.color": COLOURS["muted"],
    "legend.frameon": False,
    "svg.fonttype": "none",  # the browser sets the text, in any script, and it can be searched
    "svg.hashsalt": "layoutopt",
}
_TAG = re.compile(r"<[^>]+>")
_REFERENCE = re.compile(r'(url\(#|href="#)([^)"]+)')
_FIGURE = re.compile(r'<svg data-ids="(\w+)".*?</svg>', re.S)


@contextlib.contextmanager
def chart_style() -> Iterator[None]:
    """Build and save figures within this. The user's own matplotlib settings are back afterwards."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+ .*missing from|Matplotlib currently does not support")
        yield


@contextlib.contextmanager
def chart(width_in: float = 9.0, height_in: float = 3.2) -> Iterator[Figure]:
    """A new figure to draw on within the block. A page is 9 inches wide, and one of its two columns 4.4."""
    with chart_style():
        yield Figure(figsize=(width_in, height_in), layout="constrained")


def svg(figure: Figure) -> Markup:
    """A figure as inline SVG. The same figure gives the same bytes, and its ids are its own."""
    buffer = io.StringIO()
    with chart_style():
        figure.savefig(buffer, format="svg", dpi=144, metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    text = buffer.getvalue()
    # Inline, matplotlib's style sheet would apply to the whole page.
    text = re.sub(r"<style.*?</style>", "", text[text.index("<svg") :], count=1, flags=re.S)
    used = dict.fromkeys(name for tag in _TAG.findall(text) for _, name in _REFERENCE.findall(tag))

    def renamed(prefix: str) -> str:
        names = {name: f"{prefix}-{index}" for index, name in enumerate(used)}

        def in_tag(tag: re.Match[str]) -> str:
            kept = re.sub(r' id="([^"]*)"', lambda id_: f' id="{names[id_[1]]}"' if id_[1] in names else "", tag[0])
            return re.sub(r"\s+", " ", _REFERENCE.sub(lambda link: link[1] + names[link[2]], kept))

        return re.sub(r">\s*\n\s*<", "><", _TAG.sub(in_tag, text)).strip()

    prefix = "f" + hashlib.sha256(renamed("").encode()).hexdigest()[:10]
    return Markup(renamed(prefix).replace("<svg", f'<svg data-ids="{prefix}" class="chart"', 1))


def with_distinct_ids(page: str) -> str:
    """A page on which even two copies of one figure share no id."""
    seen: Counter[str] = Counter()

    def apart(figure: re.Match[str]) -> str:
        seen[figure[1]] += 1
        return figure[0] if seen[figure[1]] == 1 else figure[0].replace(figure[1], f"{figure[1]}_{seen[figure[1]]}")

    return _FIGURE.sub(apart, page)
