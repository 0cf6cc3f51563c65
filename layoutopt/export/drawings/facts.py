"""What a sheet says of its plant."""

from layoutopt.layoutfile.contents import Contents
from layoutopt.report.facts import Facts, plant_facts


def plant_summary(contents: Contents, parcel: str) -> Facts:
    """The modules and the power, for a layout of just this parcel."""
    return [(label, text) for label, text in layout_facts(contents, parcel) if label in ("Modules", "Power")]


def layout_facts(contents: Contents, parcel: str) -> Facts:
    row = contents.layer("parcels").iloc[0]
    if row["status"] != "ok":
        return [("Land", f"{row['area_ha']:,.2f} ha, with no plant")]
    facts = plant_facts(row, contents.details(parcel), contents.mounts[parcel], contents.info.settings)
    return [("Land", f"{row['area_ha']:,.2f} ha, of which {row['usable_ha']:,.2f} ha usable"), *facts]
