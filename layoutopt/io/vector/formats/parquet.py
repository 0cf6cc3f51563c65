"""GeoParquet."""

import functools
from pathlib import Path

import geopandas as gpd
import pandas as pd
from pyproj.exceptions import CRSError
from shapely.errors import ShapelyError

from layoutopt.errors import InputError
from layoutopt.io.vector.formats.frame import frame_layer
from layoutopt.io.vector.layer import Context, Layer, Offer


def offers(path: Path, context: Context) -> list[Offer]:
    return [Offer(path.stem, functools.partial(_load, path))]


def _load(path: Path) -> Layer:
    try:
        import pyarrow as pa
        import pyarrow.parquet as pq
    except ImportError:
        raise InputError(f"{path.name} is Parquet, which needs an extra: pip install 'layoutopt[parquet]'.") from None
    try:
        with path.open("rb") as file:
            frame = gpd.read_parquet(file)
            # Blanks turn integers into floats, which cannot hold a long cadastral number.
            whole = [field.name for field in pq.read_schema(file) if pa.types.is_integer(field.type)]
            for name in (name for name in whole if name in frame and frame[name].dtype.kind == "f"):
                frame[name] = pd.Series(pq.read_table(file, columns=[name])[name].to_pylist(), frame.index, object)
    except (ValueError, LookupError, TypeError, CRSError, pa.ArrowException, ShapelyError) as error:
        cause = str(error).strip().partition("\n")[0][:120].rstrip(".")
        raise InputError(f"{path.name} is not readable GeoParquet ({cause}). Export it again.") from None
    return frame_layer(frame)
