"""Write docs/notes.md from the catalogue in layoutopt/model/notes/."""

import re
import string
import tomllib
from pathlib import Path

from layoutopt.model.note import NoteKind

ROOT = Path(__file__).parents[1]
PAGE = ROOT / "docs" / "notes.md"
# A file that is not named here follows these, under its own name.
_TOPICS = {
    "input": "Boundaries and exclusions",
    "terrain": "Terrain files",
    "weather": "Weather",
    "layout": "Layout",
    "ground": "Ground and grading",
    "electrical": "Roads, fence and electrics",
    "energy": "Yield",
    "money": "Money",
    "search": "Search and studies",
    "edits": "Edits by hand",
}
_HEAD = """\
# Note codes

Whatever layoutopt repaired, assumed, capped or found wrong is a note. Notes are in the layout file's `notes` layer
(`Layout.notes`), in the report and in the QGIS panel, and a parcel's `message` joins their texts. A program
should go by the `code`, which is stable, and not by the words.

| Severity | Meaning |
|---|---|
| `info` | A fact about the result. |
| `warning` | Something was assumed, repaired or left out. Check it. |
| `error` | The plant cannot be built as it is, or the parcel failed. |

Words in italics stand for a note's values. The last column names the [setting](settings.md) that cures it, if one does.
`python scripts/make_notes_page.py` writes this page.
"""


def _escaped(text: str) -> str:
    return re.sub(r"([|*\[\]\\])", r"\\\1", text).replace("<", "&lt;").replace("\n", " ")


def _worded(template: str) -> str:
    parts = string.Formatter().parse(template)
    return "".join(_escaped(text) + (f"<i>{name}</i>" if name else "") for text, name, _, _ in parts)


def notes_markdown() -> str:
    files = {path.stem: path for path in sorted((ROOT / "layoutopt/model/notes").glob("*.toml"))}
    lines = [_HEAD]
    for topic in (name for name in _TOPICS | files if name in files):
        lines += [f"## {_TOPICS.get(topic, topic.capitalize())}", ""]
        lines += ["| Code | Severity | It says | Cure | Setting |", "|---|---|---|---|---|"]
        for code, entry in sorted(tomllib.loads(files[topic].read_text("utf-8")).items()):
            kind = NoteKind(**entry)
            setting = kind.setting and f"`{kind.setting}`"
            lines.append(f"| `{code}` | {kind.severity} | {_worded(kind.text)} | {_escaped(kind.cure)} | {setting} |")
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(notes_markdown(), "utf-8")
