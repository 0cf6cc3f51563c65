"""A batch's ranking and warnings, as columns of data: the page makes rows only of those in view."""

import math
import re
from collections import Counter
from typing import Any, NamedTuple

import pandas as pd

from layoutopt.finance.figures import FIGURES
from layoutopt.report import headline
from layoutopt.report.notes import sentence, without_folders
from layoutopt.settings import Settings

_MOST_KINDS = 30
_COLUMNS = (
    ("area_ha", "Area", "ha", 1),
    ("dc_kwp", "Power", "kWp", 0),
    ("kwh_kwp", "Yield", "kWh/kWp", 0),
    ("energy_mwh", "Energy", "MWh", 0),
    ("capex", "Investment", "money", 0),
    ("lcoe_mwh", "LCOE", "money/MWh", 2),
    ("npv", "NPV", "money", 0),
    ("irr", "IRR", "%", 1),
)


class Remark(NamedTuple):
    parcels: int
    example: str
    text: str


def split_notes(rows: pd.DataFrame, settings: Settings) -> tuple[list[str], list[list[int]]]:
    """Each distinct note once, and each parcel's notes by their numbers."""
    known: dict[str, int] = {}
    own = [
        [known.setdefault(note, len(known)) for note in message.split("; ") if note]
        for message in without_folders(rows["message"].fillna("").tolist(), settings)
    ]
    return [sentence(note) for note in known], own


def remarks(names: list[str], notes: list[str], own: list[list[int]]) -> tuple[list[Remark], int]:
    """The commonest kinds of note, each by its first parcel's words, and how many kinds are left out."""
    kinds = [re.sub(r"-?\d[\d.,]*", "#", note) for note in notes]
    counts = Counter(kind for listed in own for kind in dict.fromkeys(kinds[note] for note in listed))
    first: dict[str, tuple[str, str]] = {}
    for name, listed in zip(names, own, strict=True):
        for note in listed:
            first.setdefault(kinds[note], (name, notes[note]))
    shown = [Remark(count, *first[kind]) for kind, count in counts.most_common(_MOST_KINDS)]
    return shown, len(counts) - len(shown)


def ranking_data(rows: pd.DataFrame, settings: Settings) -> dict[str, Any]:
    """Numbers are whole, in units of their last digit, and null where there is none."""
    objective, listed, built = FIGURES[settings.layout.objective], list(_COLUMNS), rows["status"] == "ok"
    if objective.column not in [column for column, *_ in listed]:
        listed.append((objective.column, objective.label, objective.unit, int(headline.objective_form(settings)[-2])))
    columns = []
    for column, label, unit, digits in listed:
        values = rows[column].where(built | (column == "area_ha")) * (100 if unit == "%" else 1) * 10**digits
        columns.append(
            {
                "label": label,
                "unit": unit.replace("money", settings.costs.currency),
                "digits": digits,
                "rising": column in ("lcoe_mwh", "payback_yr", "capex"),
                "values": [round(value) if math.isfinite(value) else None for value in values.tolist()],
            }
        )
    mount, mounts = pd.factorize(rows["mount"].where(built, rows["status"]))
    return {
        "names": rows["parcel"].tolist(),
        "built": int(built.sum()),
        "mounts": mounts.tolist(),
        "mount": mount.tolist(),
        "columns": columns,
        "merit": [column for column, *_ in listed].index(objective.column),
    }
