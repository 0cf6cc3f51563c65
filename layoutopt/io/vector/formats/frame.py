"""A GeoDataFrame or a GeoSeries."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from layoutopt.errors import InputError
from layoutopt.io.vector.layer import Layer, stated_crs


def frame_layer(source: Any) -> Layer:
    """A copy of a frame's shapes and columns. A named index counts as a column, and so does one of labels."""
    if not isinstance(source, pd.DataFrame | pd.Series) or not hasattr(source, "to_crs"):
        raise InputError(
            f"A {type(source).__name__} cannot be read as land. Give a path, a GeoDataFrame or a GeoSeries, "
            "such as geopandas.GeoSeries([polygon], crs='EPSG:25830')."
        )
    try:
        geometry = source.geometry
    except AttributeError:
        raise InputError("The GeoDataFrame has no active geometry column. Call set_geometry on it.") from None
    is_series = isinstance(source, pd.Series)
    values = pd.DataFrame(index=source.index) if is_series else pd.DataFrame(source.drop(columns=geometry.name))
    has_id = any(str(name).lower() in ("parcel", "id", "name") for name in values.columns)
    if source.index.names == [None] and pd.api.types.is_string_dtype(source.index) and not has_id:
        values = values.rename_axis("id")
    named = [name for name in values.index.names if name is not None and name not in values.columns]
    values = (values.reset_index(level=named) if named else values).reset_index(drop=True)
    return Layer(flat(np.array(geometry.array, object)), values, stated_crs(geometry.crs))


def flat(shapes: Any) -> Any:
    """Drop Z and M values in place, copying only the shapes that have them."""
    raised = shapely.get_coordinate_dimension(shapes) > 2
    shapes[raised] = shapely.force_2d(shapes[raised])
    return shapes
