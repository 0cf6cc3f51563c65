"""Text for people and JSON for programs."""

import json
import math
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

_MAX_NAMED = 20


def plain(text: str) -> str:
    """A user's text, with nothing in it that a terminal would obey."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "\ufffd", text)


def warn(text: str) -> None:
    print(plain(text), file=sys.stderr)


def note(message: str) -> None:
    if message:
        warn(f"Note: {message}.")


def number(value: float | None, form: str) -> str:
    return "–" if value is None or math.isnan(value) else format(value, form)


def table(rows: Iterable[Sequence[str]], *, left: int = 1) -> None:
    """Print columns: the first `left` of them as text, and the others as numbers."""
    from rich.cells import cell_len

    cells = [[plain(cell).replace("\n", " ") for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
        padded = [cell + gap if i < left else gap + cell for i, (cell, gap) in enumerate(zip(row, gaps, strict=True))]
        print("  " + "   ".join(padded).rstrip())


def _json_value(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _json_value(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_json_value(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def as_json(record: Mapping[Any, Any]) -> None:
    """Print one line of strict JSON, in which a figure that does not exist is null."""
    print(json.dumps(_json_value(record), default=str))


def written(paths: Sequence[Path]) -> None:
    """Name the files that were written, but for a shapefile's side files and the bulk of a long list."""
    names = [str(path) for path in paths if path.suffix not in (".shx", ".dbf", ".prj", ".cpg")]
    for name in names[:_MAX_NAMED]:
        print(plain(f"Wrote {name}"))
    if len(names) > _MAX_NAMED:
        print(f"and {len(names) - _MAX_NAMED} more files")
    sys.stdout.flush()
