"""The engine's choices and defaults, with their labels. A test holds them equal to the engine's.

Saved models and scripts hold a choice by its place in the list, so add new ones at the end only.
"""

PRESETS = {
    "reference": "Reference: the plant of the papers",
    "utility": "Utility: a large plant with roads, fence and electrics",
}
MOUNTS = {
    "tracker-1v": "Tracker, one module in portrait (1V)",
    "tracker-2v": "Tracker, two modules in portrait (2V)",
    "fixed-1v": "Fixed, one module in portrait (1V)",
    "fixed-2v": "Fixed, two modules in portrait (2V)",
    "dome-1v": "East–west dome",
}
OBJECTIVES = {
    "lcoe": "Lowest cost of energy (LCOE)",
    "npv": "Highest net present value",
    "irr": "Highest rate of return",
    "payback": "Shortest payback",
    "balance": "Highest balance over the plant's life",
    "yield-per-cost": "Most energy for the investment",
    "energy": "Most energy",
    "modules": "Most modules",
}
SEARCHES = {"pitch": "Pitch", "tilt": "Tilt", "azimuth": "Azimuth"}
ORIENTATIONS = {"equator": "Toward the equator", "edge": "Along the parcel's main edge", "grid": "By the map's north"}
PACKINGS = {"slide": "Tables slide along their rows (most power)", "grid": "Tables line up in one grid"}
FORMATS = {
    "shp": "Shapefiles",
    "dxf": "CAD drawing (DXF)",
    "kmz": "Google Earth (KMZ)",
    "csv": "Lists for a spreadsheet (CSV)",
    "pvc": "PVsyst scene (PVC)",
    "png": "Picture (PNG)",
    "html": "Report (HTML)",
    "xlsx": "Bill of quantities and schedules (XLSX)",
    "sld": "Single-line diagram (SVG, DXF)",
    "pdf": "Drawing sheets (PDF)",
}

USUAL_MOUNTS = ("tracker-1v", "tracker-2v", "fixed-2v")
STUDY_MOUNT = "fixed-2v"
SETBACK_M = 5.0
SHADOW_HEIGHTS = 15
