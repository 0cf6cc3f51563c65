"""The rule's pitch and the power density on any roof or hillside (Copper, Sproul and Bruce 2016)."""

import itertools

import numpy as np
import pandas as pd

from layoutopt.model.mount import Rows
from layoutopt.settings import Settings
from layoutopt.spacing.summary import summarise
from layoutopt.studies.plant import with_layout

_STEEPEST_DEG = 40.0


def surface_map(rows: Rows, lat: float, settings: Settings) -> pd.DataFrame:
    """What `layoutopt spacing` gives for rows of this tilt and azimuth, at each slope and aspect."""
    ruled = with_layout(settings, pitch="rule", gcr=None, tilt=rows.tilt_deg, azimuth=rows.azimuth_deg)
    steps, lines = settings.study.steps, []
    slopes, aspects = (
        np.linspace(0, max(_STEEPEST_DEG, settings.site.slope_deg), steps),
        np.linspace(0, 360, 2 * steps - 1),
    )
    for slope_deg, aspect_deg in itertools.product(slopes.tolist(), aspects.tolist()):
        site = settings.site.model_copy(update={"slope_deg": slope_deg, "aspect_deg": aspect_deg})
        found = summarise(rows.mount, lat, ruled.model_copy(update={"site": site}))
        lines.append(
            {
                "slope_deg": slope_deg,
                "aspect_deg": aspect_deg,
                "pitch_m": found.pitch_m,
                "ground_pitch_m": found.ground_pitch_m,
                "gcr": found.gcr,
                "power_kwp_m2": found.power_kwp_m2,
                "capped": "capped" in found.message,
            }
        )
    return pd.DataFrame(lines)
