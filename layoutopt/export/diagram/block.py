"""The low-voltage side of one station: each of its inverters or combiner boxes, with its cable and its strings."""

from layoutopt.export.diagram import symbols as s
from layoutopt.export.diagram.circuit import AC, DC, MV, SingleLine, cable_words
from layoutopt.export.paper.marks import PALE, Paper
from layoutopt.report.electrical import counted

_HEAD_MM, _ROW_MM, _MOST_ROWS = 42, 7.7, 27


class BlockDiagram:
    """Of the station with the most modules."""

    width_mm = 112

    def __init__(self, plant: SingleLine) -> None:
        self._plant, self.station = plant, plant.stations["dc_kwp"].idxmax()
        self._boxes = plant.boxes(self.station)
        self.height_mm = _HEAD_MM + _ROW_MM * min(len(self._boxes), _MOST_ROWS) + 4

    def _station(self, paper: Paper, x: float, top: float) -> None:
        plant, (rating, volts) = self._plant, self._plant.transformer(self.station)
        paper.text(x + 6, top - 3, f"From the {plant.mv} switchgear of {self.station}", colour=PALE, room_mm=90)
        paper.text(x + 6, top - 12, f"Transformer, {rating}, {volts}")
        last = (26, s.inverter, AC) if plant.is_central else (26, s.breaker, AC)
        colour = DC if plant.is_central else AC
        s.chain(paper, x, top, [(11, s.transformer, MV), last, (_HEAD_MM - 4, None, colour)], is_down=True)
        if plant.is_central:
            paper.text(x + 6, top - 27, f"Central inverter, {rating}")
        paper.text(x + 6, top - 35.5, "DC busbar" if plant.is_central else f"{plant.lv_v:g} V busbar", colour=colour)
        paper.line((x, top - _HEAD_MM + 4), (x, top - self.height_mm + 6), colour=colour, width_mm=1)

    def draw(self, paper: Paper, left: float, top: float) -> None:
        paper.layer, plant, x = "BLOCK", self._plant, left + 4
        self._station(paper, x, top)
        shown = self._boxes if len(self._boxes) <= _MOST_ROWS else self._boxes.head(_MOST_ROWS - 1)
        guard, symbol, colour = (s.fuse, s.combiner, DC) if plant.is_central else (s.breaker, s.inverter, AC)
        y = top - _HEAD_MM
        for box in shown.to_dict("records"):
            name, cable = box["equip_id"], plant.cable(box["equip_id"])
            s.chain(paper, x, y, [(6, guard, colour), (50, symbol, colour), (88, s.strings, DC)])
            paper.text(x + 11, y + 0.9, cable_words(cable), 2.1, colour=colour, room_mm=35)
            paper.text(x + 11, y - 2.5, f"{cable['current_a']:,.0f} A, drop {cable['drop_pct']:.2f} %", 2, colour=PALE)
            rating = "" if plant.is_central else f", {box['ac_kva']:,g} kVA"
            paper.text(x + 54.5, y + 0.9, name + rating, 2.1, is_bold=True, room_mm=30)
            paper.text(x + 54.5, y - 2.5, f"Strings: {plant.string_cables(name)}", 2, colour=DC, room_mm=30)
            paper.text(x + 93, y + 0.4, counted(box["strings"], "string"), 2.1)
            paper.text(x + 93, y - 2.3, f"{box['dc_kwp']:,.0f} kWp", 2.1)
            y -= _ROW_MM
        if more := len(self._boxes) - len(shown):
            paper.text(x + 4, y, f"… and {more:,} more: see the schedules")
