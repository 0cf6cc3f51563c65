"""One mount's design on a site: as the settings state it, or the best where they say `best`."""

import math
from dataclasses import replace
from typing import NamedTuple

from layoutopt.designs.search.limits import free_in, limit_notes, pitch_range_m
from layoutopt.designs.search.plot import asked_angles
from layoutopt.designs.search.trial import Candidate, OrientedSite
from layoutopt.designs.site import Site
from layoutopt.model.mount import Mount
from layoutopt.spacing.rule import given_pitch_m

_IN_FULL = 2


class Choice(NamedTuple):
    design: Candidate
    rule: Candidate | None
    """The design with the rule and the defaults in place of `best`, where there was a search."""
    runners_up: tuple[Candidate, ...] = ()
    """The search's other finalists, best first."""


def choose(site: Site, mount: Mount) -> Choice:
    settings, free = site.settings, free_in(mount, site.settings)
    tilt_deg, azimuth_deg = asked_angles(mount, site.lat, settings, site.land.outline, site.grid_north_deg)
    if free.tilt:
        tilt_deg = min(max(tilt_deg, settings.search.min_tilt_deg), settings.search.max_tilt_deg)
        if (given_pitch_m(mount, settings.layout) or math.inf) < mount.footprint_m(tilt_deg):
            tilt_deg = settings.search.max_tilt_deg
    start = OrientedSite(site, mount, tilt_deg, azimuth_deg)
    rule = start.usual()
    if not any(free) or site.land.usable.is_empty:
        return Choice(rule, None)

    from layoutopt.designs.search.angles import AngleSearch
    from layoutopt.designs.search.pitch import best_pitch

    others = []
    if free.tilt or free.azimuth:
        leaders = AngleSearch(site, mount, tilt_deg, azimuth_deg).run(2 if free.pitch or site.relief else 8)
        others = [OrientedSite(site, mount, *angles) for angles in leaders if angles != (tilt_deg, azimuth_deg)]
    least_m, most_m = pitch_range_m(mount, tilt_deg, settings)
    finalists = [rule] if not free.pitch or least_m - 1e-9 <= rule.rows.pitch_m <= most_m + 1e-9 else []
    found = [*map(best_pitch, [start, *others])] if free.pitch else [*map(OrientedSite.usual, others)]
    if free.pitch and site.relief:
        found = [each.plot.at(each.rows.pitch_m) for each in sorted(found, key=lambda each: -each.score)[:_IN_FULL]]
    finalists += found
    best = max(finalists, key=lambda design: design.score)
    if not len(best.placed):
        return Choice(best, None)
    ranked = {own.rows: own for own in sorted(finalists, key=lambda own: -own.score) if own.rows != best.rows}
    best, *runners_up = (
        replace(own, notes=(*own.notes, *limit_notes(own.rows, site.lat, settings)))
        for own in (best, *ranked.values())
        if len(own.placed)
    )
    return Choice(best, rule, tuple(runners_up))
