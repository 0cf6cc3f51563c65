"""Which of a layer's outlines are the parcels: not those switched off, and only those asked for."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from layoutopt.errors import InputError, choices
from layoutopt.io.vector.layer import Layer

Names = Iterable[tuple[str, int]]
"""Names, each with a row that it stands for."""


def switched_off(layer: Layer) -> set[int]:
    """The rows that the file hides. Where it hides every one, those that are least hidden stand."""
    levels = [layer.hidden.get(row, 0) for row, shape in enumerate(layer.shapes) if shape is not None]
    least = min(levels, default=0)
    if least:
        layer.remark("all-hidden")
    return {row for row, level in layer.hidden.items() if level > least}


def _folded(name: str) -> str:
    return " ".join(name.split()).casefold()


def chosen(wanted: Sequence[str], kinds: Sequence[Names], name: str) -> list[int]:
    """The rows of the wanted names. Each is looked up in one kind of name after another, and then in any case."""
    exact: list[dict[str, list[int]]] = [defaultdict(list) for _ in kinds]
    loose: list[dict[str, list[int]]] = [defaultdict(list) for _ in kinds]
    for names, by_name, by_folded in zip(kinds, exact, loose, strict=True):
        for text, row in names:
            if text:
                by_name[text].append(row)
                by_folded[_folded(text)].append(row)
    rows = set()
    for each in wanted:
        found = [known[each] for known in exact if each in known]
        found += [known[_folded(each)] for known in loose if _folded(each) in known]
        if not found:
            offered = dict.fromkeys(text for known in exact for text in known)
            raise InputError(f"{name} has no parcel '{each}' for --parcel. {choices(each, offered)}")
        rows.update(found[0])
    return sorted(rows)
