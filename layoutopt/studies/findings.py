"""What a study found, as the page and the summary read it."""

import math
from dataclasses import dataclass

import pandas as pd

from layoutopt.finance.figures import FIGURES
from layoutopt.model.mount import Mount, Rows
from layoutopt.model.note import Note
from layoutopt.settings import Settings
from layoutopt.studies.plant import Subject
from layoutopt.studies.rectangle import is_fixed_area

_USUAL_COUNT = 4


@dataclass(frozen=True, eq=False)
class Findings:
    subject: Subject
    settings: Settings
    rows: dict[str, Rows]
    """By the names in the index of `designs`."""
    designs: pd.DataFrame
    maps: dict[str, pd.DataFrame]
    sensitivity: pd.DataFrame
    notes: list[Note]

    @property
    def mount(self) -> Mount:
        return self.rows["optimum"].mount

    @property
    def figures(self) -> list[str]:
        """The figures to draw."""
        settings = self.settings
        # At fixed power, energy and yield make the same picture.
        sizes_vary = self.subject.parcel is not None or is_fixed_area(settings)
        usual = [settings.layout.objective, "yield", *["energy"] * sizes_vary, "npv", "lcoe", "irr"]
        return list(dict.fromkeys(settings.study.figures)) or list(dict.fromkeys(usual))[:_USUAL_COUNT]

    @property
    def gain(self) -> float:
        """What the optimum gains in the objective, as a share of the rule's. NaN where either lacks that figure."""
        figure = FIGURES[self.settings.layout.objective]
        found, usual = (float(self.designs.loc[name, figure.column]) for name in ("optimum", "rule"))
        return figure.sense * (found - usual) / abs(usual) + 0 if usual else math.nan
