"""Unpacking archives into a scratch folder, within limits."""

import gzip
import re
import tempfile
import zipfile
import zlib
from pathlib import Path
from typing import IO

from layoutopt.errors import InputError

MAX_UNPACKED_BYTES = 4 * 2**30
MAX_MEMBERS = 10_000
MAX_SWELLING = 200
"""How many times its own size an archive may unpack to, once past `FREE_BYTES`. Padded .dbf files reach about 100."""
FREE_BYTES = 100 * 2**20
_DAMAGED = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, NotImplementedError, ValueError)


def is_litter(name: str) -> bool:
    """Whether a file or folder is hidden, or was left by macOS."""
    return name.startswith(".") or name == "__MACOSX"


def is_office_file(path: Path) -> bool:
    """Whether a zip file is a workbook or a document."""
    try:
        with zipfile.ZipFile(path) as archive:
            return not {"[Content_Types].xml", "content.xml"}.isdisjoint(archive.namelist())
    except _DAMAGED:
        return False


def _allowance(path: Path) -> int:
    return min(MAX_UNPACKED_BYTES, max(FREE_BYTES, MAX_SWELLING * path.stat().st_size))


def check_swelling(archive: zipfile.ZipFile, path: Path) -> None:
    """For an archive that a library unpacks."""
    if sum(member.file_size for member in archive.infolist()) > _allowance(path):
        raise _too_big(path)


class Unpacker:
    """Unpacks one input. Archives inside it share its allowance."""

    def __init__(self, scratch: Path) -> None:
        self._scratch = scratch
        self._bytes_left: int | None = None
        self._members_left = MAX_MEMBERS

    def unpack(self, path: Path, kind: str) -> Path:
        """A new folder with the archive's files."""
        if self._bytes_left is None:
            self._bytes_left = _allowance(path)
        folder = Path(tempfile.mkdtemp(dir=self._scratch))
        try:
            if kind == "gzip":
                with gzip.open(path) as stream:
                    self._copy(stream, folder / path.stem, path)
            else:
                with zipfile.ZipFile(path) as archive:
                    self._unzip(archive, folder, path)
        except _DAMAGED as error:
            raise InputError(
                f"{path.name} is damaged or cannot be unpacked ({error}). Fetch it again, or unpack it yourself."
            ) from None
        return folder

    def _unzip(self, archive: zipfile.ZipFile, folder: Path, path: Path) -> None:
        members = archive.infolist()
        self._members_left -= len(members)
        if self._members_left < 0 or sum(member.file_size for member in members) > (self._bytes_left or 0):
            raise _too_big(path)
        for member in members:
            parts = [part for part in re.split(r"[/\\]", member.filename) if part not in ("", ".")]
            if ".." in parts:
                raise InputError(f"{path.name} has a member outside its own folder ({member.filename}). Zip it again.")
            if not parts or member.filename.endswith(("/", "\\")) or any(map(is_litter, parts)):
                continue
            if member.flag_bits & 1:
                raise InputError(f"{path.name} needs a password. Unpack it yourself.")
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise NotImplementedError("its compression is unusual")  # zipfile cannot bound the others' memory
            # On Windows a colon would name a drive.
            with archive.open(member) as stream:
                self._copy(stream, folder.joinpath(*(part.replace(":", "_") for part in parts)), path)

    def _copy(self, stream: IO[bytes] | gzip.GzipFile, target: Path, path: Path) -> None:
        target.parent.mkdir(parents=True, exist_ok=True)
        with target.open("xb") as file:
            while block := stream.read(2**20):
                self._bytes_left = (self._bytes_left or 0) - len(block)
                if self._bytes_left < 0:
                    raise _too_big(path)
                file.write(block)


def _too_big(path: Path) -> InputError:
    return InputError(
        f"{path.name} unpacks to more than the limit ({MAX_UNPACKED_BYTES >> 30} GB, {MAX_SWELLING} times its size, "
        f"or {MAX_MEMBERS:,} files). If you trust it, unpack it yourself and give the file inside."
    )
