"""A layout as files for construction and for people: one module for each format."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from layoutopt.layoutfile.contents import Contents


def check_formats(formats: Iterable[str], *, summary_only: bool) -> list[str]:
    raise NotImplementedError


def export(contents: Contents, formats: Iterable[str], folder: Path, stem: str, out_crs: Any = None) -> list[Path]:
    raise NotImplementedError
