"""The summary that `layoutopt design` prints."""

import textwrap
from collections import Counter
from typing import Any

from layoutopt.cli import show
from layoutopt.designs.verdict import VERDICTS
from layoutopt.finance.figures import FIGURES
from layoutopt.layout import Layout
from layoutopt.model.mount import tilt_line
from layoutopt.settings import Settings

_RANKED = 10
_LISTED = 10
_ALIKE = 5
_WIDTH = 118
_LABELS = {"error": "Fault", "warning": "Warning", "info": "Note"}
_OPTION_LINES = (
    ("Pitch, m", "pitch_m", ".3f"),
    ("GCR", "gcr", ".3f"),
    ("Tilt, °", "tilt_deg", ".1f"),
    ("Azimuth, °", "azim_deg", ".1f"),
    ("Tables", "tables", ",.0f"),
    ("Modules", "modules", ",.0f"),
    ("DC power, kWp", "dc_kwp", ",.0f"),
    ("Yield, kWh/kWp", "kwh_kwp", ",.0f"),
    ("Performance ratio", "pr", ".1%"),
    ("Energy, MWh a year", "energy_mwh", ",.0f"),
    ("  P90", "p90_mwh", ",.0f"),
    ("  used on the site", "used_mwh", ",.1f"),
    ("  sold", "sold_mwh", ",.1f"),
    ("Bought, MWh a year", "bought_mwh", ",.1f"),
    ("Investment, money", "capex", ",.0f"),
    ("NPV, money", "npv", ",.0f"),
    ("IRR", "irr", ".1%"),
    ("Equity IRR", "equity_irr", ".1%"),
    ("Payback, years", "payback_yr", ".1f"),
    ("LCOE, money/MWh", "lcoe_mwh", ".2f"),
)


def _side_by_side(layout: Layout) -> None:
    parcel, options, settings = layout.parcels.iloc[0], layout.options, layout.settings
    print(show.plain(f"\nParcel {parcel['parcel']}: {parcel['area_ha']:.2f} ha, {parcel['usable_ha']:.2f} ha usable\n"))
    objective = FIGURES[settings.layout.objective]
    unused = ("used_mwh", "sold_mwh", "bought_mwh") * (settings.finance.load_kw is None)
    unused += ("equity_irr",) * (not settings.finance.is_financed)
    lines = [line for line in _OPTION_LINES if line[1] not in unused]
    if objective.column not in [column for _, column, _ in lines]:
        lines.append((f"{objective.label}, {objective.unit}", objective.column, ",.3f"))
    rows = [["", *options["mount"]]]
    for label, column, form in lines:
        cells = [show.number(value, form) for value in options[column]]
        if column == "tilt_deg":
            label, cells = tilt_line([layout._contents.info.mounts[name] for name in options["mount"]], options[column])
        rows.append([label.replace("money", settings.costs.currency), *cells])
    if len(options) > 1:
        # An edit or a target can leave the plant behind a mount that was not laid out.
        word = "chosen" if (objective.sense * options["vs_best"] > 0).any() else "best"
        against = [word if each.chosen else show.number(each.vs_best, "+.1%") for each in options.itertuples()]
        rows.append([f"{objective.label} against the {word}", *against])
    show.table(rows)
    if parcel["status"] == "ok":
        power = f"{parcel['dc_kwp'] / 1000:.2f} MWp, {parcel['energy_mwh'] / 1000:.2f} GWh a year"
        print(show.plain(f"\nLaid out: {parcel['mount']}, {power}."))
        if settings.finance.debt_share:
            print(f"Its least DSCR is {layout.cash_flow()['dscr'].min():.2f}.")
    for text in layout.notes["text"][layout.notes["code"].isin(VERDICTS)]:
        print(show.plain(textwrap.fill(f"{text[0].upper()}{text[1:]}.", _WIDTH, break_on_hyphens=False)))


def _ranking(layout: Layout) -> None:
    settings, parcels = layout.settings, layout.parcels
    counts, objective = parcels["status"].value_counts(), FIGURES[settings.layout.objective]
    print(
        f"\n{len(parcels):,} parcels: "
        + ", ".join(f"{counts.get(s, 0):,} {s}" for s in ("ok", "empty", "failed"))
        + "."
    )
    counted = parcels[parcels["counted"]]
    print(f"In all {counted['dc_kwp'].sum() / 1000:,.1f} MWp and {counted['energy_mwh'].sum() / 1000:,.1f} GWh a year.")
    if overlapping := (~parcels["counted"] & (parcels["status"] == "ok")).sum():
        print(f"That leaves out {overlapping:,} that overlap others, so that no land is counted twice.")
    chosen = layout.options[layout.options["chosen"] & (layout.options["modules"] > 0)]
    best = chosen.sort_values(objective.column, ascending=objective.sense < 0, kind="stable").head(_RANKED)
    best = best.merge(parcels[["parcel", "area_ha"]], on="parcel")
    columns = [("ha", "area_ha", ",.1f"), ("Pitch, m", "pitch_m", ".2f"), ("kWp", "dc_kwp", ",.0f")]
    columns += [("MWh a year", "energy_mwh", ",.0f"), (f"LCOE, {settings.costs.currency}/MWh", "lcoe_mwh", ".2f")]
    if objective.column not in ("lcoe_mwh", "energy_mwh"):
        columns.append(
            (objective.label, objective.column, {"irr": ".1%", "kwh_cost": ".3f"}.get(objective.column, ",.1f"))
        )
    if len(best):
        print(f"\nThe best by {settings.layout.objective}:\n")
        cells = [
            [row["parcel"], row["mount"], *(show.number(row[c], form) for _, c, form in columns)]
            for _, row in best.iterrows()
        ]
        show.table([["Parcel", "Mount", *(label for label, _, _ in columns)], *cells], left=2)
    if ties := layout.notes["parcel"][layout.notes["code"].isin(VERDICTS)].nunique():
        print(f"\nOn {ties:,} of them another design is as good, or has much more NPV: see the notes layer.")
    unbuilt = parcels[parcels["status"] != "ok"]
    if len(unbuilt):
        print("\nWith no plant:\n")
        causes = unbuilt.groupby(["status", unbuilt["message"].str.split(r"[:;]", n=1, regex=True).str[0].str[:80]])[
            "parcel"
        ]
        show.table(
            [[status, cause, f"such as {ids.iloc[0]}", f"{len(ids):,}"] for (status, cause), ids in causes], left=3
        )


def _assumptions(settings: Settings) -> None:
    costs, finance, module, money = settings.costs, settings.finance, settings.module, settings.costs.currency
    modules = f"{costs.module_per_w:g} {money}/W" if module.price is None else f"{module.price:g} {money} each"
    tariff = f"{finance.tariff:g} {money}/MWh" if isinstance(finance.tariff, float) else "by the hour"
    is_itemised = costs.electrics_per_kwp or costs.mounting_per_module or not costs.plant_per_kwp
    rest = "by item, as in the costs layer" if is_itemised else f"{costs.plant_per_kwp:g} {money}/kWp"
    print(
        show.plain(
            f"\nPrices are assumptions, not quotations: modules {modules}, balance of system {rest},"
            f"\nland {costs.land_per_m2:g} {money}/m² and {costs.rent_per_m2:g} a year, tariff {tariff}, "
            f"{finance.life_years} years at {finance.discount_rate * 100:g} %. `layoutopt init` lists them all."
        )
    )


def _owners(owners: Any) -> None:
    cells = [
        [each.owner, f"{each.area_ha:,.2f}", f"{each.land_share:.1%}", f"{each.dc_kwp:,.0f}", f"{each.kwp_share:.1%}"]
        for each in owners.head(2 * _RANKED).itertuples()
    ]
    print()
    show.table([["Parcel", "ha", "Of the land", "kWp", "Of the power"], *cells])
    if len(owners) > len(cells):
        print(f"  and {len(owners) - len(cells):,} more, in the owners layer")


def print_summary(layout: Layout) -> None:
    if len(layout.parcels) == 1:
        _side_by_side(layout)
        if len(layout.owners):
            _owners(layout.owners)
    else:
        _ranking(layout)
    _assumptions(layout.settings)


def print_messages(layout: Layout) -> None:
    """The failures, and then the commonest notes, on standard error."""
    parcels = layout.parcels
    failed = parcels[parcels["status"] == "failed"]
    for name, message in zip(failed["parcel"][:_LISTED], failed["message"][:_LISTED], strict=True):
        show.warn(f"Failed: parcel {name}: {message}")
    notes = layout.notes[~layout.notes["parcel"].isin(failed["parcel"]) & ~layout.notes["code"].isin(VERDICTS)]
    faults, others = notes[notes["step"] == "edit"], notes[notes["step"] != "edit"]
    for _, alike in faults.groupby("code", sort=False):
        for name, severity, text in alike[["parcel", "severity", "text"]].head(_ALIKE).itertuples(index=False):
            show.warn(f"{_LABELS[severity]}: {f'parcel {name}: ' * (len(parcels) > 1)}{text}.")
        if len(alike) > _ALIKE:
            show.warn(f"  and {len(alike) - _ALIKE:,} more like these, in the notes layer.")
    pairs = list(dict.fromkeys(zip(others["text"], others["parcel"], strict=True)))
    counts, first = Counter(note for note, _ in pairs), dict(reversed(pairs))
    shown = counts.most_common(None if len(parcels) == 1 else _LISTED)
    for note, count in shown:
        whose = "" if count == len(parcels) else f"parcel {first[note]}: " if count == 1 else f"{count:,} parcels: "
        show.note(whose + note)
    if len(shown) < len(counts) or len(failed) > _LISTED:
        show.note("there is more in the notes layer")
