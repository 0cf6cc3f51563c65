"""Which layers and which column of a survey hold the ground."""

import fnmatch
import re
from collections.abc import Iterable, Sequence

import numpy as np

from layoutopt.errors import InputError, choices
from layoutopt.io.tabular import words
from layoutopt.io.terrain.survey import Marks, Request
from layoutopt.io.terrain.units import named_unit_m
from layoutopt.io.vector.layer import listed
from layoutopt.model.note import Note, note

_GROUND = re.compile(
    r"cont(our)?s?\b|topo|terr[ae]|ground|gelande|spot|break|\b(tin|dtm|dem|dgm|mdt|mnt|eg|ogl|tn)\b|triang|surface"
    r"|level|elev|height|curva|courbe|cota|hohen|isoh|isol|bank|ditch|point|punt|punkt"
)
_NOT_GROUND = re.compile(
    r"\btree|canopy|veg|hedge|build|bldg|roof|eave|ridge|wall|wire|overhead|\bpole|pylon|pipe|invert|underground|text"
    r"|label|anno|propos|design|finish|\bfg\b|bound|parcel|arbol|edific|baum|gebaude|arbre|batiment|defpoints"
)
_HEIGHT_NAMES = (
    r"(ground|spot|contour|orthometric|ortho) (elev\w*|height|level|z)|elev\w*|z|cota|cote|quota|rl|ngf|nap|nn|nhn",
    r"height|hohe|hoehe|hoogte|alt|altitud\w*|altura|altezza|level|contour|niveau|nivel|h|el|ele|ht|prop value",
)
_FILLER = r"\b(m|ft|us|usft|feet|met(re|er)s?|cm|mm|point|coord\w*|koord\w*|value|val|in|asl|masl|msl|aod|navd\d*)\b"


def matching(names: Iterable[str], patterns: Sequence[str]) -> list[str]:
    """The names that are asked for, in any case, where * stands for any letters."""
    return [
        name
        for name in names
        if any(name == each or fnmatch.fnmatchcase(name.casefold(), each.casefold()) for each in patterns)
    ]


def ground_layers(layers: dict[str, Marks], request: Request) -> tuple[list[str], list[Note]]:
    """The layers that were asked for; else, of those with heights, the ones whose names speak of the ground."""
    name = request.path.name
    if request.layers:
        if not (chosen := matching(layers, request.layers)) and len(layers) != 1:
            raise InputError(f"{name} has no layer '{request.layers[0]}'. {choices(request.layers[0], layers)}")
        return chosen or list(layers), []
    raised = [layer for layer, marks in layers.items() if np.nan_to_num(marks.corners[:, 2]).any()]
    possible = [layer for layer in raised if not _NOT_GROUND.search(_words(layer))] or raised
    # A TIN is made from the points and the lines beside it, and its maker has chosen among them.
    size = max((_size(layers[layer]) for layer in possible), default=0)
    chosen = [layer for layer in possible if _size(Marks(faces=layers[layer].faces)) > size / 4]
    if chosen:
        chosen = [layer for layer in possible if len(layers[layer].faces)]
    else:
        chosen = [layer for layer in possible if _GROUND.search(_words(layer))]
        # A few control points must not be preferred to the survey itself.
        if 4 * sum(layers[layer].total for layer in chosen) < sum(layers[layer].total for layer in possible):
            chosen = possible
    if left := [layer for layer in raised if layer not in chosen]:
        return chosen, [note("survey-layers-unread", name=name, used=listed(chosen), left=listed(left))]
    return chosen, [note("survey-layers", name=name, used=listed(chosen))] * (len(chosen) > 1)


def _words(name: str) -> str:
    return words(re.sub(r"(?<=[a-z])(?=[A-Z])|[()\[\]]", " ", name))


def _size(marks: Marks) -> float:
    corners = marks.corners[:, :2]
    return float(np.nan_to_num(np.ptp(corners, axis=0)).prod()) if len(corners) else 0


def height_column(names: Sequence[str], wanted: str | None) -> int | None:
    """The column of that name, or with None the one that is named as heights are.

    >>> height_column(["id", "tree height", "Elev_ft"], None), height_column(["x", "y"], None)
    (2, None)
    """
    if wanted:
        return next((i for i, name in enumerate(names) if wanted.casefold() in (name.casefold(), words(name))), None)
    plain = [" ".join(re.sub(_FILLER, "", words(re.sub("(?<=[a-z])(?=[A-Z])", " ", each))).split()) for each in names]
    return next((i for known in _HEIGHT_NAMES for i, name in enumerate(plain) if re.fullmatch(known, name)), None)


def column_unit_m(name: str) -> float | None:
    """The unit that a column's name ends in.

    >>> column_unit_m("Elevation (ft)"), column_unit_m("z_m"), column_unit_m("height")
    (0.3048, 1.0, None)
    """
    found = re.search(r"[(\[](.*?)[)\]]|[ _](us[ _-]?ft|ft|feet|[cdm]?m|met(?:re|er)s)$", name.strip(), re.I)
    return named_unit_m((found[1] or found[2] or "").strip()) if found else None
