"""Putting the page together."""

from typing import Any, NamedTuple

import pandas as pd
from markupsafe import Markup

from layoutopt.report.pages import chart, number, render, svg
from layoutopt.report.study import marks, tornado
from layoutopt.report.study.contours import contour_map
from layoutopt.report.study.curves import curve
from layoutopt.report.study.polar import THIS_SURFACE, surface_chart
from layoutopt.settings.reference import described
from layoutopt.studies import words
from layoutopt.studies.findings import Findings
from layoutopt.studies.plant import has_pitch
from layoutopt.studies.rectangle import shape
from layoutopt.studies.words import Line

_MAX_LISTED = 12


class PageSection(NamedTuple):
    key: Markup
    charts: list[Markup]


def _key(entries: dict[str, marks.Style]) -> Markup:
    with chart(9, 0.3) as figure:
        marks.key(figure, entries)
        return svg(figure)


def _section(found: Findings, name: str) -> PageSection:
    if name == "surface":
        entries = {"Pitch capped: the rows or the ground are in shade": marks.BARRED}
        entries |= {"This site": THIS_SURFACE} if found.subject.parcel is None else {}
        pitch = surface_chart(found, "ground_pitch_m", "Pitch along the surface, m", -1)
        return PageSection(_key(entries), [pitch, surface_chart(found, "power_kwp_m2", "Power density, kWp/m²", 1)])
    is_tracker = found.mount.is_tracker
    entries = {words.design_titles(found)["optimum"]: marks.OPTIMUM, "Best point of this chart": marks.OWN_BEST}
    if not is_tracker:
        entries["Best tilt"] = marks.RIDGE
    if "gcr" in name:
        entries |= {"Solstice rule": marks.RULE_LINE, "The rule's design": marks.RULE}
    elif has_pitch(found.settings) and not is_tracker:
        entries["Solstice rule"] = marks.RULE_LINE
    draw = curve if is_tracker else contour_map
    return PageSection(
        _key(entries | {"Outside the limits": marks.BARRED}), [draw(found, name, each) for each in found.figures]
    )


def _spread(values: pd.Series) -> float:
    return float(values.max() - values.min()) if values.notna().any() else 0.0


def _sensitivity(found: Findings, objective: Line) -> dict[str, Any]:
    """The inputs in order of what they do to the best pitch, or to the objective where no pitch is sought."""
    if found.sensitivity.empty:
        return {}
    lines = [Line("Best pitch", "m", "pitch_m", ".3f")] * (found.settings.layout.pitch == "best") + [objective]
    runs: dict[str, pd.DataFrame] = dict(
        sorted(
            found.sensitivity.groupby("setting", sort=False),
            key=lambda run: [-_spread(run[1][line.column]) for line in lines],
        )
    )
    key = _key({"Input at its lowest": tornado.LOW, "Input at its highest": tornado.HIGH, "As set": tornado.BASE})
    return {"runs": runs, "lines": lines, "key": key, "chart": tornado.tornado(found, runs, lines)}


def _text(value: Any) -> str:
    if isinstance(value, tuple):
        is_short = len(value) <= _MAX_LISTED and not isinstance(value[0], tuple)
        return ", ".join(map(_text, value)) if is_short else "a profile"
    if isinstance(value, bool):
        return "yes" if value else "no"
    # Of a path only the name: the folders are no business of whoever gets the page.
    return number(value, ",.10g") if isinstance(value, float) else str(value).replace("\\", "/").rpartition("/")[2]


def study_page(found: Findings, files: list[str]) -> str:
    settings = found.settings
    objective = words.figure_line(settings.layout.objective, settings)
    groups = ("costs", "finance", "module", "tracker" if found.mount.is_tracker else "fixed", "energy", "search")
    return render(
        "layoutopt.report.study",
        "study.html",
        found=found,
        subject=found.subject,
        place=words.place(found),
        plant=words.plant_words(found),
        verdict=words.verdict(found),
        objective=objective,
        optimum=found.designs.loc["optimum"],
        shape=shape(found.rows["optimum"], settings) if found.subject.parcel is None else None,
        has_pitch=has_pitch(settings),
        titles=words.design_titles(found),
        lines=words.design_lines(found),
        sections={name: _section(found, name) for name in found.maps},
        sensitivity=_sensitivity(found, objective),
        input_label=words.input_label,
        units={key: unit for key, _, unit, _ in described(settings, (*groups, "layout", "site", "study"))},
        assumptions=[(key, _text(value), unit, text) for key, value, unit, text in described(settings, groups)],
        files=files,
    )
