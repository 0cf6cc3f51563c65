"""A study as one self-contained HTML page."""

from layoutopt.report.study.build import study_page

__all__ = ["study_page"]
