"""One palette for pages, charts and plans. The style sheet has each colour as a variable of the same name."""

COLOURS = {
    "ink": "#1b2733",
    "muted": "#5f6c7a",
    "line": "#dce1e6",
    "panel": "#f5f7f9",
    "paper": "#ffffff",
    "primary": "#17406d",
    "secondary": "#4a97d2",
    "accent": "#eda21b",
    "good": "#2f8560",
    "bad": "#c0492f",
    "land": "#f4eedb",
    "usable": "#dfeccd",
    "road": "#b5a281",
    "contour": "#94703f",
    "sea": "#e6eff6",
}
SERIES = ("#17406d", "#eda21b", "#2f8560", "#c0492f", "#4a97d2", "#8062a8", "#5f6c7a")
