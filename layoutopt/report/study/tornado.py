"""The sensitivity, as bars over the range that each input opens up."""

from collections.abc import Sequence

import pandas as pd
from markupsafe import Markup
from matplotlib.ticker import FuncFormatter, MaxNLocator

from layoutopt.report.pages import COLOURS, chart, svg
from layoutopt.report.study import marks
from layoutopt.report.study.levels import label
from layoutopt.studies.findings import Findings
from layoutopt.studies.words import Line, input_label

LOW = marks.OWN_BEST | {"markersize": 7.5, "markeredgecolor": COLOURS["primary"], "markeredgewidth": 1.1}
HIGH = LOW | {"markersize": 4.5, "color": COLOURS["primary"], "zorder": 8}
BASE = {"color": COLOURS["accent"], "linewidth": 1.4, "zorder": 3}


def tornado(found: Findings, runs: dict[str, pd.DataFrame], lines: Sequence[Line]) -> Markup:
    """One panel for each quantity, and one bar for each input."""
    with chart(9, 0.7 + 0.3 * len(runs)) as figure:
        figure.set_layout_engine("constrained", wspace=0.06)
        for ax, line in zip(figure.subplots(1, len(lines), sharey=True, squeeze=False)[0], lines, strict=True):
            factor, heading = marks.scaled(line, found.sensitivity[line.column].to_numpy(float))
            for place, run in enumerate(runs.values()):
                values = run[line.column] * factor
                ax.plot([values.min(), values.max()], [place] * 2, color="#b9d6ec", linewidth=9, solid_capstyle="butt")
                ax.plot(values.iloc[0], place, **LOW)
                ax.plot(values.iloc[-1], place, **HIGH)
            ax.axvline(found.designs.loc["optimum", line.column] * factor, **BASE)
            ax.set_yticks(range(len(runs)), [input_label(key) for key in runs], color=COLOURS["ink"])
            ax.set(title=heading, ylim=(len(runs) - 0.5, -0.5))
            ax.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
            ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: label(round(value, 9))))
            ax.tick_params(axis="y", length=0)
            ax.spines["left"].set_visible(False)
            ax.grid(axis="x")
        return svg(figure)
