"""A plant's electrical design in a few lines, for the report, the drawings and the workbook."""

import json

import pandas as pd

from layoutopt.layoutfile import pens
from layoutopt.layoutfile.contents import Contents
from layoutopt.report.facts import Facts
from layoutopt.report.grid import TextTable
from layoutopt.report.pages import number

_MOST_RATINGS = 4


def span(values: pd.Series, form: str = ",g") -> str:
    """
    >>> span(pd.Series([4, 6, 4])), span(pd.Series([330.0]))
    ('4–6', '330')
    """
    return "–".join(dict.fromkeys([number(values.min(), form), number(values.max(), form)]))


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def ratings(kva: pd.Series) -> str:
    """
    >>> ratings(pd.Series([330, 250, 330]))
    '2 × 330 kVA, 1 × 250 kVA'
    """
    counts = kva.value_counts().sort_index(ascending=False)
    if len(counts) > _MOST_RATINGS:
        return f"{len(kva):,} of {span(kva)} kVA"
    return ", ".join(f"{count:,} × {size:,g} kVA" for size, count in counts.items())


def _design_temperature(contents: Contents) -> Facts:
    notes = contents.layer("notes")
    return [
        ("Cold voltage", f"{each['cold_v']:,.0f} V open-circuit at {number(each['min_c'], '.1f')} °C, {each['source']}")
        for each in map(json.loads, notes["data"][notes["code"] == "string-length"].head(1))
    ]


def wiring_facts(contents: Contents) -> Facts:
    """For a layout of one parcel, which is wired."""
    equipment, strings, cables, trenches = map(contents.layer, ("equipment", "strings", "cables", "trenches"))
    inverters, boxes, stations, substations = (
        equipment[equipment["kind"] == kind] for kind in ("inverter", "combiner", "station", "substation")
    )
    inverter, feeders = contents.info.settings.inverter, cables[cables["kind"] == "mv"]
    string_v = span(cables["volts"][cables["kind"] == "string"], ",.0f")
    kind, own, ac_v = (
        ("central", stations, inverter.central_ac_v) if len(boxes) else ("string", inverters, inverter.ac_v)
    )
    model = f" ({inverter.name})" if inverter.name and inverter.kind == kind else ""
    facts = [
        ("Strings", f"{len(strings):,} of {span(strings['modules'])} modules, {string_v} V at maximum power"),
        *_design_temperature(contents),
    ]
    if len(boxes):
        facts.append(("Combiner boxes", f"{len(boxes):,}, with {span(strings['feeds'].value_counts())} strings each"))
    facts += [
        ("Inverters", f"{kind.title()}{model}, {ac_v:g} V: {ratings(own['ac_kva'])}"),
        ("Stations", ratings(stations["ac_kva"])),
    ]
    if len(substations):
        count, kva = int(feeders["to_id"].isin(substations["equip_id"]).sum()), substations["ac_kva"].sum()
        facts.append(
            ("Substation", f"{kva:,.0f} kVA, {counted(count, 'feeder')} at {span(feeders['volts'] / 1000)} kV")
        )
    else:
        facts.append(("Substation", "None: the station is the point of interconnection"))
    lv_m, mv_m = (trenches["length_m"][trenches["kind"] == each].sum() for each in ("lv", "mv"))
    return [*facts, ("Trenches", f"{lv_m:,.0f} m low voltage, {mv_m:,.0f} m with medium voltage")]


def cable_totals(contents: Contents) -> pd.DataFrame:
    """By kind, from the strings to the grid, and by size. `length_m` counts each parallel run."""
    cables = contents.layer("cables")
    sums = (
        cables.assign(length_m=cables["length_m"] * cables["runs"])
        .groupby(["kind", "size_mm2", "material"], as_index=False)
        .agg(
            count=("cable_id", "size"),
            length_m=("length_m", "sum"),
            drop_pct=("drop_pct", "max"),
            loss_kw=("loss_kw", "sum"),
            cost=("cost", "sum"),
        )
    )
    return sums.sort_values("kind", key=lambda kinds: kinds.map(list(pens.LINES["cables"]).index), kind="stable")


def cable_grid(contents: Contents) -> TextTable:
    sums, currency = cable_totals(contents), contents.info.settings.costs.currency
    forms = {"count": ",.0f", "length_m": ",.0f", "drop_pct": ".2f", "loss_kw": ",.1f", "cost": ",.0f"}
    lines = [
        [
            pens.LINES["cables"][row["kind"]].label,
            f"{row['size_mm2']:g} {row['material']}",
            *(number(row[key], form) for key, form in forms.items()),
        ]
        for row in sums.to_dict("records")
    ]
    head = ["Kind", "Size\nmm²", "Cables", "Length\nm", "Greatest drop\n%", "Loss\nkW", f"Cost\n{currency}"]
    foot = ("" if key == "drop_pct" else number(sums[key].sum(), form) for key, form in forms.items())
    return TextTable(head, lines, ("In all", "", *foot))
