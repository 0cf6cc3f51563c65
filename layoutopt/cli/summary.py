"""The summary that `layoutopt design` prints."""

from collections import Counter
from typing import Any

from layoutopt.cli import show
from layoutopt.finance.figures import FIGURES
from layoutopt.layout import Layout
from layoutopt.settings import Settings

_RANKED = 10
_LISTED = 10
_OPTION_LINES = (
    ("Pitch, m", "pitch_m", ".3f"),
    ("GCR", "gcr", ".3f"),
    ("Tilt, °", "tilt_deg", ".1f"),
    ("Azimuth, °", "azim_deg", ".1f"),
    ("Tables", "tables", ",.0f"),
    ("Modules", "modules", ",.0f"),
    ("DC power, kWp", "dc_kwp", ",.0f"),
    ("Yield, kWh/kWp", "kwh_kwp", ",.0f"),
    ("Energy, MWh a year", "energy_mwh", ",.0f"),
    ("  used on the site", "used_mwh", ",.1f"),
    ("  sold", "sold_mwh", ",.1f"),
    ("Bought, MWh a year", "bought_mwh", ",.1f"),
    ("Investment, money", "capex", ",.0f"),
    ("NPV, money", "npv", ",.0f"),
    ("IRR", "irr", ".1%"),
    ("Payback, years", "payback_yr", ".1f"),
    ("LCOE, money/MWh", "lcoe_mwh", ".2f"),
)


def _side_by_side(parcel: Any, options: Any, settings: Settings) -> None:
    print(show.plain(f"\nParcel {parcel['parcel']}: {parcel['area_ha']:.2f} ha, {parcel['usable_ha']:.2f} ha usable\n"))
    objective = FIGURES[settings.layout.objective]
    lines = [
        line
        for line in _OPTION_LINES
        if settings.finance.load_kw is not None or line[1] not in ("used_mwh", "sold_mwh", "bought_mwh")
    ]
    if objective.column not in [column for _, column, _ in lines]:
        lines.append((f"{objective.label}, {objective.unit}", objective.column, ",.3f"))
    rows = [["", *options["mount"]]]
    for label, column, form in lines:
        rows.append([label.replace("money", settings.costs.currency), *(show.number(x, form) for x in options[column])])
    if len(options) > 1:
        against = ["best" if each.chosen else show.number(each.vs_best, "+.1%") for each in options.itertuples()]
        rows.append([f"{objective.label} against the best", *against])
    show.table(rows)
    if parcel["status"] == "ok":
        power = f"{parcel['dc_kwp'] / 1000:.2f} MWp, {parcel['energy_mwh'] / 1000:.2f} GWh a year"
        print(show.plain(f"\nLaid out: {parcel['mount']}, {power}."))


def _ranking(layout: Layout) -> None:
    settings, parcels = layout.settings, layout.parcels
    counts, objective = parcels["status"].value_counts(), FIGURES[settings.layout.objective]
    print(
        f"\n{len(parcels):,} parcels: "
        + ", ".join(f"{counts.get(s, 0):,} {s}" for s in ("ok", "empty", "failed"))
        + "."
    )
    print(f"In all {parcels['dc_kwp'].sum() / 1000:,.1f} MWp and {parcels['energy_mwh'].sum() / 1000:,.1f} GWh a year.")
    if nested := parcels["message"].str.contains("it lies inside ").sum():
        print(f"That counts the land of {nested:,} parcels twice, as they lie inside others.")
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
    print(
        show.plain(
            f"\nPrices are assumptions, not quotations: modules {modules}, rest of the plant {costs.plant_per_kwp:g} "
            f"{money}/kWp,\nland {costs.land_per_m2:g} {money}/m² and {costs.rent_per_m2:g} a year, tariff {tariff}, "
            f"{finance.life_years} years at {finance.discount_rate * 100:g} %. `layoutopt init` lists them all."
        )
    )


def print_summary(layout: Layout) -> None:
    if len(layout.parcels) == 1:
        _side_by_side(layout.parcels.iloc[0], layout.options, layout.settings)
    else:
        _ranking(layout)
    _assumptions(layout.settings)


def print_messages(layout: Layout) -> None:
    """The failures, and then the commonest notes, on standard error."""
    parcels = layout.parcels
    failed = parcels[parcels["status"] == "failed"]
    for name, message in zip(failed["parcel"][:_LISTED], failed["message"][:_LISTED], strict=True):
        show.warn(f"Failed: parcel {name}: {message}")
    handled = parcels.drop(failed.index)
    pairs = [
        (note, name)
        for name, message in zip(handled["parcel"], handled["message"], strict=True)
        for note in message.split("; ")
        if note
    ]
    counts, first = Counter(note for note, _ in pairs), dict(reversed(pairs))
    shown = counts.most_common(None if len(parcels) == 1 else _LISTED)
    for note, count in shown:
        whose = "" if count == len(parcels) else f"parcel {first[note]}: " if count == 1 else f"{count:,} parcels: "
        show.note(whose + note)
    if len(shown) < len(counts) or len(failed) > _LISTED:
        show.note("there is more in the message column of the parcels layer")
