"""Self-contained HTML pages: what the report and the study share."""

from layoutopt.pages.charts import chart, chart_style, svg
from layoutopt.pages.colours import COLOURS, SERIES
from layoutopt.pages.numbers import number, short
from layoutopt.pages.templating import render

__all__ = ["COLOURS", "SERIES", "chart", "chart_style", "number", "render", "short", "svg"]
