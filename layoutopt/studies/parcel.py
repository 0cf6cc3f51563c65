"""A plant on a parcel. Every trial is packed, and the best is found by the search that `design` uses."""

import functools
from dataclasses import replace
from typing import cast

from layoutopt.designs.build import build
from layoutopt.designs.search.best import choose
from layoutopt.designs.search.limits import free_in
from layoutopt.designs.search.trial import OrientedSite
from layoutopt.designs.site import Site
from layoutopt.equipment.mounts import one_mount
from layoutopt.finance.market import Sales
from layoutopt.model.mount import Rows
from layoutopt.model.note import Note, note
from layoutopt.spacing.rule import check_pitch
from layoutopt.studies.plant import Trial, with_layout


class Parcel:
    def __init__(self, site: Site) -> None:
        self.settings, self.mount, self.lat, self._site = site.settings, one_mount(site.settings), site.lat, site
        # A plot's own pitch is the rule's only if the settings give no other.
        ruled = replace(site, settings=with_layout(site.settings, pitch="rule", gcr=None))
        self._plot = functools.lru_cache(1)(functools.partial(OrientedSite, ruled))

    def trial(self, rows: Rows, *, in_full: bool = False) -> Trial:
        design = self._plot(rows.mount, rows.tilt_deg, rows.azimuth_deg).at(rows.pitch_m, roughly=not in_full)
        found = build(design).evaluation.in_full() if in_full else None
        money = found.money if found and len(found.plant) else design.money
        return Trial(rows, money.counts[0], float(money.land_m2[0]), cast(Sales, money.sales), money.works)

    def rule_pitch_m(self, rows: Rows) -> float:
        return self._plot(rows.mount, rows.tilt_deg, rows.azimuth_deg).usual_rows()[0].pitch_m

    def chosen(self) -> tuple[Rows, list[Note]]:
        design = choose(self._site, self.mount).design
        rows = design.rows
        # The study words the search's gain and limits itself.
        searched = any(free_in(self.mount, self.settings))
        notes = check_pitch(self.mount, rows.tilt_deg, rows.pitch_m) if searched else list(design.notes)
        if design.room_modules < (self._site.target_modules or 0):
            notes.append(note("study-short-of-target", target_mwp=self.settings.layout.target_mwp))
        return rows, notes
