"""The result of a study."""

import os
from pathlib import Path

import pandas as pd

from layoutopt.errors import OutputError
from layoutopt.model.note import message
from layoutopt.outputs import staged, write_csv
from layoutopt.studies.findings import Findings
from layoutopt.studies.words import plant_words, verdict


def page_path(path: str | os.PathLike[str]) -> Path:
    page = Path(path).expanduser()
    if page.suffix.lower() not in (".html", ".htm"):
        raise OutputError(f"A study is a web page, so its name cannot be {page.name or path!r}. End it with .html.")
    return page


class Study:
    """The optimum of one mount, the maps about it, and its sensitivity. Get one from `layoutopt.study`.

    Its tables are DataFrames. They have a column for every figure of merit, with the unit in its name.

    Examples
    --------
    >>> quick = {"study.steps": 5, "study.sensitivity": {"costs.land_per_m2": [0.5, 3]}}
    >>> study = layoutopt.study(lat=41.2, lon=-1.3, mount="tracker-1v", set=quick)
    >>> study.mount, study.parcel, study.settings.layout.objective, study.findings.mount.type
    ('tracker-1v', None, 'lcoe', 'tracker')
    >>> list(study.designs.index), list(study.maps), set(study.sensitivity["setting"])
    (['rule', 'optimum'], ['gcr', 'rotation', 'azimuth'], {'costs.land_per_m2'})
    >>> print(study.optimum["lcoe_mwh"] < study.rule["lcoe_mwh"], study.gain > 0, "built-in climate" in study.message)
    True True True
    >>> [path.name for path in study.save("site.html")][:2]
    ['site.html', 'site_azimuth.csv']
    """

    def __init__(self, findings: Findings) -> None:
        self.findings = findings
        """All that the page is drawn from. Its parts are internal: use the other attributes."""
        self.settings = findings.settings
        """The `Settings` that it was made with."""
        self.parcel = findings.subject.parcel
        """The parcel's id, or None for a site with no outline."""
        self.mount = findings.mount.name
        """The mount's name."""
        self.designs = findings.designs
        """`rule`, `optimum` and, where more than the pitch is sought, `best pitch` at the rule's angles."""
        self.gain = findings.gain
        """What the optimum gains in the objective, as a share of the rule's."""
        self.maps = findings.maps
        """One line for each point: `tilt_gcr`, `tilt_azimuth` and `surface`, or `gcr`, `rotation` and `azimuth`."""
        self.sensitivity = findings.sensitivity
        """The best design at each `value` of each `setting`."""
        self.message = message(findings.notes)
        """The notes' texts, joined by semicolons."""

    def __repr__(self) -> str:
        return f"<Study: {plant_words(self.findings)}. {verdict(self.findings)}>"

    @property
    def optimum(self) -> pd.Series:
        """The best design: its `pitch_m`, `gcr`, `tilt_deg` and `azim_deg`, its size, and every figure of merit."""
        return self.designs.loc["optimum"]

    @property
    def rule(self) -> pd.Series:
        """The design at the solstice rule's pitch, with the default in place of each angle that is sought."""
        return self.designs.loc["rule"]

    def save(self, path: str | os.PathLike[str]) -> list[Path]:
        """Write the page, and each table beside it as NAME_TABLE.csv. Gives their paths, the page first.

        Parameters
        ----------
        path
            The page, ending in .html.
        """
        from layoutopt.report.study import study_page

        page, written = page_path(path), list[Path]()
        tables = {"designs": self.designs.reset_index(), **self.maps, "sensitivity": self.sensitivity}
        files = {f"{page.stem}_{name}.csv": table for name, table in tables.items() if len(table)}
        with staged(page.parent, written) as scratch:
            (scratch / page.name).write_text(study_page(self.findings, list(files)), "utf-8")
            for name, table in files.items():
                write_csv(table.round(6), scratch / name)
        return sorted(written, key=lambda file: file.name != page.name)
