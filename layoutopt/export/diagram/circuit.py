"""A plant's equipment as a tree from the grid, with the words that label it."""

from typing import Any

import pandas as pd

from layoutopt.errors import InputError
from layoutopt.layoutfile.contents import Contents
from layoutopt.report.electrical import span

MV, AC, DC = "#c0291f", "#c86400", "#1f5fb0"
"""The colours of the three voltages."""


class SingleLine:
    """For a layout of one parcel, which is wired."""

    def __init__(self, contents: Contents) -> None:
        settings, cables = contents.info.settings, contents.layer("cables")
        self.equipment = contents.layer("equipment").set_index("equip_id", drop=False).sort_index()
        self.cables, kinds = cables.set_index("from_id"), self.equipment["kind"]
        fed = self.equipment.index[self.equipment["feeds"].fillna("") != ""]
        if not self.cables.index.is_unique or not fed.isin(self.cables.index).all():
            raise InputError(
                "The cables layer no longer joins the equipment, so there is no diagram to draw. "
                "Run `layoutopt update` on the layout, which wires it again."
            )
        self.stations = self.equipment[kinds == "station"]
        self.substation = next(iter(self.equipment.index[kinds == "substation"]), None)
        self.is_central = bool((kinds == "combiner").any())
        self.string_counts = contents.layer("strings")["feeds"].value_counts()
        volts = cables["volts"][cables["kind"] == "mv"]
        mv_kv = volts.max() / 1000 if len(volts) else settings.electrical.mv_kv
        self.mv = f"{mv_kv:g} kV" if mv_kv else "MV"
        self.lv_v = settings.inverter.central_ac_v if self.is_central else settings.inverter.ac_v

    @property
    def feeders(self) -> list[str]:
        """The first station of each."""
        return self.stations.index[~self.stations["feeds"].isin(self.stations.index)].tolist()

    def behind(self, station: str) -> list[str]:
        """The stations that feed this one."""
        return self.stations.index[self.stations["feeds"] == station].tolist()

    def boxes(self, station: str) -> pd.DataFrame:
        """Its inverters or combiner boxes, with their `strings`."""
        own = self.equipment[(self.equipment["feeds"] == station) & (self.equipment["kind"] != "station")]
        return own.assign(strings=self.string_counts.reindex(own.index, fill_value=0))

    def cable(self, equip_id: str) -> Any:
        """The one that leaves it toward the grid, if there is one."""
        return self.cables.loc[equip_id] if equip_id in self.cables.index else None

    def string_cables(self, box: str) -> str:
        own = self.cables[self.cables["to_id"] == box]
        return f"{span(own['size_mm2'])} mm² {'/'.join(own['material'].unique())}"

    def transformer(self, station: str) -> list[str]:
        return [f"{self.stations['ac_kva'][station]:,.0f} kVA", f"{self.mv} / {self.lv_v:g} V"]


def cable_words(cable: Any) -> str:
    """Its runs, conductors, size and length.

    >>> cable_words({"kind": "mv", "runs": 2, "size_mm2": 240.0, "material": "Al", "length_m": 1234.4})
    '2 × (3 × 240 mm²) Al, 1,234 m'
    """
    run = f"{2 if cable['kind'] == 'dc' else 3} × {cable['size_mm2']:g} mm²"
    runs = f"{cable['runs']} × ({run})" if cable["runs"] > 1 else run
    return f"{runs} {cable['material']}, {cable['length_m']:,.0f} m"
