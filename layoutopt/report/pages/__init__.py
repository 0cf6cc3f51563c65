"""Self-contained HTML pages: what the report and the study share."""

from layoutopt.report.pages.charts import chart, chart_style, svg
from layoutopt.report.pages.colours import COLOURS, SERIES
from layoutopt.report.pages.numbers import number, short
from layoutopt.report.pages.templating import render

__all__ = ["COLOURS", "SERIES", "chart", "chart_style", "number", "render", "short", "svg"]
