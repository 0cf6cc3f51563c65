"""The report: one page that holds everything, works offline and prints."""

from pathlib import Path
from typing import Any

import pandas as pd

from layoutopt.layoutfile.contents import Contents
from layoutopt.report import headline, overview
from layoutopt.report.assumptions import assumptions, mounts_grid
from layoutopt.report.pages import render
from layoutopt.report.parcel import parcel_values
from layoutopt.report.ranking import best, ranked
from layoutopt.report.worldmap import map_data

MOST_SECTIONS = 10


def _batch(contents: Contents, rows: pd.DataFrame) -> dict[str, Any]:
    settings, leaders = contents.info.settings, best(rows, MOST_SECTIONS)
    notes, own = overview.split_notes(rows, settings)
    remarks, more_remarks = overview.remarks(rows["parcel"].tolist(), notes, own)
    data = overview.ranking_data(rows, settings) | {"notes": notes, "own": own, "sections": len(leaders)}
    chosen = contents.only(leaders["parcel"]) if len(leaders) else contents
    return {
        "cards": headline.batch_cards(rows),
        "counts": {status: int((rows["status"] == status).sum()) for status in ("ok", "empty", "failed")},
        "data": data | {"map": map_data(rows["geometry"].to_numpy(), contents.info.crs)},
        "remarks": remarks,
        "more_remarks": more_remarks,
        "parcels": [parcel_values(chosen.only([row["parcel"]]), row) for _, row in leaders.iterrows()],
    }


def write(contents: Contents, folder: Path, stem: str) -> None:
    """Write `{stem}.html`."""
    info, rows = contents.info, ranked(contents)
    is_batch = len(rows) != 1
    page = render(
        "layoutopt.report",
        "batch.html" if is_batch else "single.html",
        info=info,
        settings=info.settings,
        objective=headline.objective_name(info.settings),
        assumptions=assumptions(info),
        mounts=mounts_grid(info, contents.mounts.values()),
        **(_batch(contents, rows) if is_batch else {"parcel": parcel_values(contents, rows.iloc[0])}),
    )
    (folder / f"{stem}.html").write_text(page, "utf-8", newline="\n")
