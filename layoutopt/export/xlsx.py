"""A workbook: the bill of quantities, whose totals follow its prices, and the electrical schedules."""

from pathlib import Path

import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from layoutopt.export import notes
from layoutopt.export.names import printable
from layoutopt.export.package import Package
from layoutopt.export.workbook import FIRST_ROW, Formula, Heading, Listing, add_listing
from layoutopt.layoutfile import pens
from layoutopt.report.electrical import cable_totals
from layoutopt.report.notes import sentence, without_folders

_BILL = "Bill of quantities"
_WHOLE, _TENTHS, _CENTS = "#,##0", "#,##0.0", "#,##0.00"
_UNITS = {"m2": "m²", "m3": "m³"}
_PARCEL = Heading("parcel", "Parcel")
_SIZE = [Heading("size_mm2", "Size, mm²"), Heading("material", "Material")]
_LOSS = Heading("loss_kw", "Loss, kW", "#,##0.000")
_LENGTHS = "A DC run has two conductors, and an AC or MV run three. Currents, drops and losses are at the rating."


def _bill(package: Package, costs: pd.DataFrame) -> Listing:
    settings, rows = package.info.settings, range(FIRST_ROW, FIRST_ROW + len(costs))
    amounts = [Formula(f"=D{row}*F{row}", cost) for row, cost in zip(rows, costs["cost"], strict=True)]
    headings = [
        _PARCEL,
        Heading("group", "Group"),
        Heading("item", "Item"),
        Heading("quantity", "Quantity", _CENTS),
        Heading("unit", "Unit"),
        Heading("unit_cost", f"Unit price, {settings.costs.currency}", _CENTS, is_input=True),
        Heading("cost", f"Cost, {settings.costs.currency}", _CENTS, is_summed=True),
    ]
    headings += [Heading("number", "Parcel no.")] * (len(package.plants) > 1)
    remark = "Prices are assumptions, not quotations. Change a blue one, and the totals follow."
    remark += " A cable's quantity is that of its single conductors." * (settings.electrical.layout != "none")
    remark += " This layout is a summary: its works are estimated, not designed." * settings.output.summary_only
    frame = costs.assign(unit=costs["unit"].replace(_UNITS), cost=pd.Series(amounts, costs.index, object))
    return Listing(_BILL, remark, headings, frame.assign(number=pd.factorize(costs["parcel"])[0] + 1))


def _totals(package: Package, costs: pd.DataFrame, by: str) -> Listing:
    """The bill's sums by group or by parcel. They look their rows up, and so outlast a sorting of the bill."""
    currency, last = package.info.settings.costs.currency, FIRST_ROW + max(len(costs), 1) - 1
    keys, amounts = (f"'{_BILL}'!${x}${FIRST_ROW}:${x}${last}" for x in ("H" if by == "parcel" else "B", "G"))
    power_kwp = package.contents.layer("parcels").set_index("parcel")["dc_kwp"]
    rows, all_kwp = [], power_kwp.sum()
    for index, (name, cost) in enumerate(costs.groupby(by, sort=False)["cost"].sum().items()):
        row = FIRST_ROW + index
        # A parcel goes by its number: SUMIF would ignore the case of an id, and read it as a pattern.
        key, kwp = (index + 1, power_kwp[name]) if by == "parcel" else (f"A{row}", all_kwp)
        total = Formula(f"=SUMIF({keys},{key},{amounts})", cost)
        rows.append((name, kwp, total, Formula(f"=C{row}/B{row}", cost / kwp)))
    headings = [
        Heading(by, by.title()),
        Heading("dc_kwp", "Plant, kWp", _TENTHS),
        Heading("cost", f"Cost, {currency}", _CENTS, is_summed=True),
        Heading("per_kwp", f"{currency}/kWp", _CENTS, is_summed=by == "group"),
    ]
    frame = pd.DataFrame(rows, columns=[each.key for each in headings])
    return Listing(f"Totals by {by}", "They follow the bill of quantities.", headings, frame)


def _named(frame: pd.DataFrame, kinds: dict[str, pens.Pen]) -> pd.DataFrame:
    return frame.assign(kind=frame["kind"].map({kind: pen.label for kind, pen in kinds.items()}))


def _schedules(package: Package) -> list[Listing]:
    parcels = package.featured("xlsx")
    only = f" Only the best {len(parcels)} plants are listed: --to xlsx lists all." * (
        len(parcels) < len(package.plants)
    )
    layers = (package.contents.layer(name) for name in ("cables", "strings", "equipment"))
    cables, strings, equipment = (frame[frame["parcel"].isin(parcels)] for frame in layers)
    # From the grid outward, so that the few heavy cables come before the thousands of light ones.
    order = {"parcel": parcels, "kind": list(pens.LINES["cables"])[::-1]}
    cables = cables.sort_values(
        ["parcel", "kind", "cable_id"], key=lambda key: key.map(order[key.name].index) if key.name in order else key
    )
    own = cables[["parcel", "from_id", "cable_id", "length_m", "size_mm2", "material", "drop_pct"]]
    own = own.rename(columns={"from_id": "string_id"})
    strings = strings[["parcel", "string_id", "table_id", "modules", "feeds"]].merge(
        own, "left", ["parcel", "string_id"]
    )
    kind, length, drop = (
        Heading("kind", "Kind"),
        Heading("length_m", "Length, m", _TENTHS),
        Heading("drop_pct", "Drop, %", "0.00"),
    )
    cable, feeds = Heading("cable_id", "Cable"), Heading("feeds", "Feeds")
    ends = [Heading("from_id", "From"), Heading("to_id", "To")]
    ratings = [
        Heading("runs", "Runs"),
        Heading("volts", "Voltage, V", _WHOLE),
        Heading("current_a", "Current, A", _TENTHS),
    ]
    place = [
        Heading("string_id", "String"),
        Heading("table_id", "Table"),
        Heading("modules", "Modules", _WHOLE, is_summed=True),
    ]
    power = [Heading("dc_kwp", "DC, kWp", _TENTHS), Heading("ac_kva", "AC, kVA", _WHOLE)]
    return [
        Listing(
            "Cable schedule",
            f"A length is that of one run, with slack and risers. {_LENGTHS}{only}",
            [_PARCEL, cable, kind, *ends, length, *_SIZE, *ratings, drop, _LOSS],
            _named(cables, pens.LINES["cables"]),
        ),
        Listing(
            "String schedule",
            f"Each string, with the pair of conductors to its inverter or combiner box.{only}",
            [_PARCEL, *place, feeds, cable, length, *_SIZE, drop],
            strings.sort_values("string_id").sort_values(
                "parcel", key=lambda key: key.map(parcels.index), kind="stable"
            ),
        ),
        Listing(
            "Equipment",
            f"A station's kVA is its transformer's rating. Each piece feeds the next toward the grid.{only}",
            [_PARCEL, Heading("equip_id", "Id"), kind, feeds, *power],
            _named(equipment, pens.EQUIPMENT),
        ),
        Listing(
            "Cable totals",
            f"Of all plants. A length counts each parallel run. {_LENGTHS}",
            [kind, *_SIZE, Heading("count", "Cables", _WHOLE), length, drop._replace(title="Greatest drop, %"), _LOSS],
            _named(cable_totals(package.contents), pens.LINES["cables"]),
        ),
    ]


def _notes(package: Package) -> Listing:
    frame = package.contents.layer("notes")
    texts = [sentence(text) for text in without_folders(frame["text"].tolist(), package.info.settings)]
    headings = [_PARCEL, Heading("severity", "Severity"), Heading("code", "Code"), Heading("text", "Note")]
    return Listing("Notes", "What was assumed, repaired or found wrong.", headings, frame.assign(text=texts))


def write(package: Package, folder: Path, stem: str) -> None:
    """Write `{stem}.xlsx`."""
    costs = package.contents.layer("costs")
    listings = [_bill(package, costs), _totals(package, costs, "group")]
    listings += [_totals(package, costs, "parcel")] if len(package.plants) > 1 else []
    listings += _schedules(package) if len(package.contents.layer("equipment")) else []
    try:
        with Workbook(folder / f"{stem}.xlsx", {"tmpdir": folder, "use_zip64": True}) as book:
            book.set_properties({"title": printable(package.info.name), "author": "layoutopt"})
            for listing in (*listings, _notes(package)):
                add_listing(book, listing, notes.heading(package))
    except FileCreateError as error:
        raise error.args[0] from error  # the OSError, which gets the message that every format gives
