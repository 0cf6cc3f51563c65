"""Writing files beside a user's own: whole or not at all, and never over a file that the product did not write."""

import contextlib
import hashlib
import json
import re
import tempfile
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from layoutopt.errors import OutputError

if TYPE_CHECKING:
    import pandas as pd

MANIFEST = ".layoutopt-files.json"
_SHOWS = "/shows"  # after a file's name, as the key of what it shows


def digest(path: Path) -> str:
    """A file's SHA-256."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def safe_name(text: str) -> str:
    """A user's text as part of a file name on any system.

    >>> safe_name("../x"), safe_name("Peñón 北"), safe_name("<>")
    ('x', 'Peñón_北', 'unnamed')
    """
    return re.sub(r"[^\w-]+", "_", unicodedata.normalize("NFC", text)).strip("_-")[:60] or "unnamed"


def _manifest(folder: Path) -> dict[str, str]:
    try:
        return dict(json.loads((folder / MANIFEST).read_text("utf-8")))
    except (OSError, ValueError, TypeError):
        return {}


def is_ours(path: Path) -> bool:
    """Whether a file is as `staged` left it."""
    return path.is_file() and _manifest(path.parent).get(path.name) == digest(path)


def outdated(folder: Path, layout: str, state: str) -> list[str]:
    """The files in a folder that were written for this layout, when it was in another state."""
    shown = {key.removesuffix(_SHOWS): str(what) for key, what in _manifest(folder).items() if key.endswith(_SHOWS)}
    own = (file for file, what in shown.items() if what.startswith(f"{layout}/") and what != f"{layout}/{state}")
    return sorted(file for file in own if (folder / file).is_file())


@contextlib.contextmanager
def staged(folder: Path, written: list[Path], shows: tuple[str, str] | None = None) -> Iterator[Path]:
    """Give a scratch folder, whose files move into `folder` once the block ends well, and are added to `written`.

    A list of checksums in the folder tells the product's own files from others, and from its own that were edited.
    `shows` is a layout's name and state, for `outdated`.
    """
    is_new = not folder.exists()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".layoutopt-", dir=folder) as name:
            scratch = Path(name)
            yield scratch
            ours = _manifest(folder)
            fresh = {path.name: digest(path) for path in sorted(scratch.iterdir())}
            for file, checksum in fresh.items():
                target = folder / file
                if target.exists() and (target.is_dir() or digest(target) not in (ours.get(file), checksum)):
                    raise OutputError(
                        f"{target} exists, and layoutopt did not write it as it stands, so it is left alone. "
                        "Move it, or choose another output."
                    )
            try:
                for file, checksum in fresh.items():
                    written.append((scratch / file).replace(folder / file))
                    ours |= {file: checksum} | ({file + _SHOWS: "/".join(shows)} if shows else {})
            finally:
                (scratch / MANIFEST).write_text(json.dumps(ours, indent=1), "utf-8")
                (scratch / MANIFEST).replace(folder / MANIFEST)
    except OSError as error:
        raise OutputError(
            f"Cannot write in {folder} ({error.strerror or error}). Check that it is a folder with room and "
            "write access, and close any program that has its files open."
        ) from error
    finally:
        if is_new:
            with contextlib.suppress(OSError):
                folder.rmdir()  # succeeds only if nothing was written


def write_csv(frame: "pd.DataFrame", path: Path, *, header: bool = True) -> None:
    """Write a table as UTF-8. Text that a spreadsheet would run as a formula gets a leading apostrophe."""

    def inert(value: object) -> object:
        return f"'{value}" if isinstance(value, str) and value.lstrip(" ").startswith(tuple("=+-@\t\r")) else value

    safe = frame.rename(columns=inert)
    for name in safe.columns:
        if safe[name].dtype.kind == "O":
            safe[name] = safe[name].map(inert)
    text = safe.to_csv(index=False, header=header, lineterminator="\r\n")
    # Excel needs a byte-order mark to see UTF-8. A list with no header is for an instrument, which would trip on it.
    path.write_bytes(text.encode("utf-8-sig" if header and not text.isascii() else "utf-8"))
