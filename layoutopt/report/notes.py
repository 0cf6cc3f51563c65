"""Messages as a client may read them: in sentences, and with no folder of the user's."""

import functools
import re
from pathlib import PureWindowsPath

from layoutopt.settings import Settings
from layoutopt.settings.reference import extra

# The folders of an absolute path. They may hold spaces, but not at their ends, where prose would have them.
_FOLDERS = re.compile(r"""(?<![^\s('"=])(?:[A-Za-z]:|~|\\)?[\\/](?:[^\s\\/;](?:[^\\/;,:]*[^\s\\/;])?[\\/])+""")


def file_name(path: str) -> str:
    """The last part of a path of any system.

    >>> file_name("/home/ana/dem.tif"), file_name("C:\\\\Users\\\\ana\\\\weather\\\\")
    ('dem.tif', 'weather')
    """
    return PureWindowsPath(path).name


def _paths(settings: Settings) -> list[str]:
    sections = [*(section for _, section in settings if hasattr(type(section), "model_fields")), *settings.exclude]
    values = (
        getattr(section, key)
        for section in sections
        for key, field in type(section).model_fields.items()
        if extra(field, "is_path")
    )
    each = (path for value in values for path in (value if isinstance(value, tuple) else [value]))
    return sorted({path for path in each if isinstance(path, str)}, key=len, reverse=True)


def without_folders(texts: list[str], settings: Settings) -> list[str]:
    """Texts with each path cut down to its file's name."""
    known = [path for path in _paths(settings) if file_name(path) not in ("", path)]

    def cut(text: str) -> str:
        return _FOLDERS.sub("", functools.reduce(lambda left, path: left.replace(path, file_name(path)), known, text))

    return [cut(text) if "/" in text or "\\" in text else text for text in texts]


def sentence(note: str) -> str:
    """A note with a capital, unless it starts with a name such as a file's or a mount's, and a full stop.

    >>> sentence("pitch capped at 9 m"), sentence("fixed-2v was left out")
    ('Pitch capped at 9 m.', 'fixed-2v was left out.')
    """
    start = note[0].upper() if re.match(r"[a-z]+ ", note) else note[0]
    return start + note[1:] + ("" if note.endswith((".", "?")) else ".")


def notes(message: str | None, settings: Settings) -> list[str]:
    """The sentences of a `message`."""
    parts = without_folders([message], settings)[0].split("; ") if isinstance(message, str) else []
    return [sentence(part) for part in parts if part]
