"""The parcels in order of merit."""

import pandas as pd

from layoutopt.finance.figures import FIGURES
from layoutopt.layoutfile.contents import Contents
from layoutopt.layoutfile.schema import COLUMNS


def ranked(contents: Contents) -> pd.DataFrame:
    """Each parcel with all of its plant's figures: the best by the objective first, and those with no plant last."""
    parcels, options = contents.layer("parcels")[[*COLUMNS["parcels"], "geometry"]], contents.layer("options")
    more = [column for column in COLUMNS["options"] if column not in parcels]
    rows = parcels.merge(options.loc[options["chosen"].astype(bool), ["parcel", *more]], on="parcel", how="left")
    objective = FIGURES[contents.info.settings.layout.objective]
    # As in the search, plants that lack the figure are ordered by their benefit for their cost.
    keys = pd.DataFrame(
        {
            "status": rows["status"].map({"ok": 0, "empty": 1, "failed": 2}),
            "merit": -objective.sense * rows[objective.column],
            "benefit": -rows["ben_cost"],
        }
    )
    return rows.loc[keys.sort_values(list(keys)).index].reset_index(drop=True)


def best(rows: pd.DataFrame, most: int) -> pd.DataFrame:
    """The first of the ranked parcels that have a plant."""
    return rows[rows["status"] == "ok"].head(most)
