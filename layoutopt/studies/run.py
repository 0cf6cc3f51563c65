"""A whole study: the rule's design and the optimum, the maps about it, and its sensitivity."""

from typing import NamedTuple

import pandas as pd

from layoutopt.designs.search.limits import free_in, limit_notes
from layoutopt.errors import InputError
from layoutopt.finance.figures import FIGURES, missing_notes
from layoutopt.model.mount import Rows
from layoutopt.model.note import Note, note
from layoutopt.progress import Report
from layoutopt.settings import Settings
from layoutopt.studies.findings import Findings
from layoutopt.studies.maps import grids, survey_map, within_limits
from layoutopt.studies.plant import Subject, has_pitch, with_layout
from layoutopt.studies.points import table
from layoutopt.studies.sensitivity import cases, sweep
from layoutopt.studies.surface import surface_map


class _Effort(NamedTuple):
    values: int
    """How many values of each input are tried."""
    search_points: int
    """About how many points of a map cost as much as one search, so that the time left is fair."""


_RECTANGLE, _PARCEL, _RELIEF = _Effort(5, 100), _Effort(3, 60), _Effort(2, 10)


def _designs(subject: Subject, settings: Settings) -> tuple[dict[str, Rows], list[Note]]:
    """The rule's rows and the optimum, and between them the best pitch alone where more than that is sought."""
    layout, plant = settings.layout, subject.build(settings)
    free = free_in(plant.mount, settings)
    stated = with_layout(
        settings,
        tilt="latitude" if layout.tilt == "best" else layout.tilt,
        azimuth="equator" if layout.azimuth == "best" else layout.azimuth,
    )
    rule, rule_notes = subject.build(with_layout(stated, pitch="rule", gcr=None)).chosen()
    designs = {"rule": rule}
    if free.pitch and (free.tilt or free.azimuth):
        designs["best pitch"] = subject.build(stated).chosen()[0]
    designs["optimum"], notes = plant.chosen()
    notes += limit_notes(designs["optimum"], plant.lat, settings)
    notes += [note("in-rule-design", text=each.text) for each in rule_notes if each not in notes]
    return designs, notes


def _money_notes(optimum: pd.Series, rule: pd.Series, settings: Settings) -> list[Note]:
    lacks = missing_notes(lambda name: optimum[FIGURES[name].column], settings.finance.life_years)
    notes = [note("at-optimum", text=each.text) for each in lacks]
    is_smaller = optimum["modules"] < 0.99 * rule["modules"] and 0 < optimum["npv"] < rule["npv"]
    if is_smaller and settings.layout.pitch == "best" and settings.layout.objective != "npv":
        notes.append(note("optimum-smaller"))
    return notes


def run_study(subject: Subject, settings: Settings, report: Report) -> Findings:
    plant = subject.build(settings)
    rows, notes = _designs(subject, settings)
    designs = (
        table([plant.trial(each, in_full=True) for each in rows.values()], settings)
        .set_axis(list(rows))
        .rename_axis("design")
    )
    if not designs.loc["optimum", "modules"]:
        raise InputError(
            f"No table of {plant.mount.name} fits on parcel {subject.parcel}, so there is nothing to study. "
            "Try a smaller --setback, another --mount or another --parcel."
        )
    notes += _money_notes(designs.loc["optimum"], designs.loc["rule"], settings)
    if settings.layout.pitch == "best" and not within_limits(rows["rule"], plant):
        notes.append(note("rule-outside-limits"))

    effort = _RECTANGLE if subject.parcel is None else _RELIEF if settings.terrain.dem else _PARCEL
    runs = cases(settings, rows["optimum"], effort.values)
    points = grids(plant, rows["optimum"])
    done, total = 0, len(runs) * effort.search_points + sum(map(len, points.values()))

    def advance(steps: int = effort.search_points) -> None:
        nonlocal done
        done += steps
        report(done, total)

    advance(0)
    sensitivity = sweep(runs, subject.build, advance)  # first, as a bad range should not wait for the maps
    maps = {name: survey_map(plant, grid, advance) for name, grid in points.items()}
    if has_pitch(settings) and not plant.mount.is_tracker:
        maps["surface"] = surface_map(rows["rule"], plant.lat, settings)
    return Findings(subject, settings, rows, designs, maps, sensitivity, [*notes, *subject.notes])
