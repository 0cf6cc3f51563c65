"""A design's figures, as the layout file holds them."""

import math

from layoutopt.designs.result import Details, Row
from layoutopt.designs.search.best import Choice
from layoutopt.designs.search.trial import Candidate
from layoutopt.energy import monthly
from layoutopt.finance.figures import FIGURES, missing_notes
from layoutopt.geo.frame import Frame, Link
from layoutopt.model.note import Note, note
from layoutopt.spacing.rule import facing_notes

_LIGHT = ("ghi", "poa_nominal", "poa_shaded", "poa_effective", "rear")


def figures(design: Candidate) -> Row:
    """The geometry and every figure of merit. A design with no tables costs and yields nothing."""
    rows, site = design.rows, design.course.site
    row = {
        "mount": rows.mount.name,
        "pitch_m": rows.pitch_m,
        "gcr": rows.gcr,
        "tilt_deg": rows.tilt_deg,
        "azim_deg": rows.azimuth_deg,
        "tables": len(design.placed) * rows.mount.sides,
    }
    if not len(design.placed):
        return row | dict.fromkeys(("modules", "dc_kwp", "ac_kw", "energy_mwh", "capex"), 0)
    dc_kwp = float(design.money.dc_kwp[0])
    return (
        row
        | {figure.column: design.figure(name) for name, figure in FIGURES.items()}
        | {
            "modules": int(design.money.modules[0]),
            "dc_kwp": dc_kwp,
            "ac_kw": dc_kwp / site.settings.energy.dc_ac_ratio,
        }
        | {"poa_kwh_m2": design.energy.poa_nominal, "capex": float(design.money.capex[0])}
    )


def design_notes(design: Candidate, row: Row) -> list[Note]:
    """What a user should know of one mount's design, whose figures are in `row`."""
    site, notes = design.course.site, [*design.notes, *facing_notes(design.rows, design.course.site.lat)]
    if not len(design.placed):
        return notes
    if site.target_modules and design.room_modules < site.target_modules:
        target_mwp = site.settings.layout.target_mwp
        notes.append(note("target-missed", fits_mwp=row["dc_kwp"] / 1000, target_mwp=target_mwp))
    if design.stance and (shaded := design.shaded).any():
        notes.append(note("tables-shaded", count=shaded.sum(), tables=len(shaded)))
    return notes + missing_notes(lambda name: row[FIGURES[name].column], site.settings.finance.life_years)


def details(choice: Choice, frame: Frame, to_result: Link) -> Details:
    design, rule = choice
    site, money = design.course.site, design.money
    found = Details(
        lat=frame.lat,
        lon=frame.lon,
        transformation=to_result.description,
        accuracy_m=to_result.accuracy_m,
        land_m2=float(money.land_m2[0]),
        tables={table.kind: int(count) for table, count in zip(money.mount.tables, money.counts[0], strict=True)},
        investment={name: float(sums[0]) for name, sums in money.investment.items()},
        yearly_cost=float(money.yearly_cost[0]),
        income=money.income[0].tolist(),
        light={name: getattr(design.energy, name) for name in _LIGHT},
        losses=list(design.energy.losses),
        row_length_m=design.field.row_length_m,
        front_share=design.field.front_share,
    )
    if not site.settings.output.summary_only:
        months = monthly(site.sky, design.rows, site.settings, design.field)
        found["monthly"] = {name: months[name].tolist() for name in months}
    if rule is not None:
        row, value = figures(rule), rule.figure(site.settings.layout.objective)
        found["rule"] = {name: row[name] for name in ("pitch_m", "tilt_deg", "azim_deg", "modules")}
        found["rule"]["value"] = None if math.isnan(value) else value
    return found
